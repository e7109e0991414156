// Loaded into every timed process. At exit it writes the peak resident bytes to descriptor 3.
const { readFileSync, writeSync } = process.getBuiltinModule('node:fs');

function peakKibibytes() {
  // On Linux `maxRSS` starts from the size of the parent process, and this figure does not.
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]);
}

if (process.getBuiltinModule('node:worker_threads').isMainThread) {
  process.on('exit', () => writeSync(3, String(1024 * peakKibibytes())));
}
