// Runs the tests in `test/services/` against servers on loopback. Arguments choose files, as
// vitest's do, and the others go on to it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { installChromium } from './services/chromium.js';
import {
  OFFLINE_ENVIRONMENT,
  SERVER_NAMES,
  installServers,
  startServer,
} from './services/servers.js';
import { hasJava, startSpark } from './services/spark.js';

// Leaving by `exit` stops the servers, which a signal's default action would not.
process.once('SIGINT', () => process.exit(130));
process.once('SIGTERM', () => process.exit(143));

const args = process.argv.slice(2);
const all = readdirSync('test/services')
  .filter((name) => name.endsWith('.test.ts'))
  .map((name) => `test/services/${name}`);
const filesOf = (arg: string): string[] =>
  all.filter((file) => file.includes(arg.replace('./', '')));
// The word after a flag is its value.
const choosesFiles = (arg: string, index: number): boolean =>
  !arg.startsWith('-') && !args[index - 1]?.startsWith('-') && filesOf(arg).length > 0;
const chosen = args.filter(choosesFiles).flatMap(filesOf);
const flags = args.filter((arg, index) => !choosesFiles(arg, index));
const files = chosen.length > 0 ? chosen : all;
const needsSpark = (file: string): boolean => file.includes('/spark-');

installChromium();
installServers();
// Nothing waits for it here: its tests do.
const spark =
  !process.env.HEDDLE_TEST_SPARK && files.some(needsSpark) && hasJava()
    ? await startSpark()
    : undefined;
const servers = await Promise.all(SERVER_NAMES.map((name) => startServer(name)));
const endpoints = Object.fromEntries(SERVER_NAMES.map((name, at) => [name, servers[at]!.endpoint]));
const env = {
  ...process.env,
  ...OFFLINE_ENVIRONMENT,
  HEDDLE_TEST_SERVERS: JSON.stringify(endpoints),
  ...(spark && { HEDDLE_TEST_SPARK: spark.address, HEDDLE_TEST_SPARK_LOG: spark.log }),
};

/** Runs some files, one at a time. */
async function pass(some: readonly string[]): Promise<boolean> {
  if (some.length === 0) return true;
  const command = [
    'vitest',
    'run',
    '--config',
    'test/services/vitest.config.ts',
    ...some,
    ...flags,
  ];
  const [code] = (await once(spawn('npx', command, { stdio: 'inherit', env }), 'exit')) as [
    unknown,
  ];
  return code === 0;
}

// Each group mostly waits for its servers, so the two run side by side.
const passed = await Promise.all([
  pass(files.filter(needsSpark)),
  pass(files.filter((file) => !needsSpark(file))),
]);
spark?.stop();
await Promise.all(servers.map((server) => server.stop()));
process.exitCode = passed.every(Boolean) ? 0 : 1;
