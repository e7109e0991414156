import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { startSpareThreads } from '../engine/scheduler/threads.js';
import { isScriptPath } from './own-copy.js';
import { withoutOptimizing } from './v8-tuning.js';

const COMMANDS_WITH_THREADS = ['run', 'sql', 'profile'];

/**
 * Begins what a call is likely to need, from a glance at its arguments. A wrong guess costs only
 * time. A user's script is left out, since it may set variables that the threads are to inherit.
 */
export async function takeHeadStart(args: readonly string[]): Promise<void> {
  const [command = '', job = ''] = args;
  const options = { threads: { type: 'string' }, help: { type: 'boolean', short: 'h' } } as const;
  const { help, remote, threads } = parseArgs({ args: [...args], options, strict: false }).values;
  const isScript = command === 'run' && isScriptPath(job);
  if (!COMMANDS_WITH_THREADS.includes(command) || isScript || help || remote) return;

  if (command === 'sql') {
    const { loadParser } = await import('../engine/sql/parse/load.js');
    // If it cannot load, the query says so.
    await withoutOptimizing(loadParser).catch(() => undefined);
  }
  const cores = availableParallelism();
  const count = threads === undefined || threads === '*' ? cores : Number(threads);
  if (Number.isInteger(count) && count >= 1 && count <= cores) startSpareThreads(count);
}
