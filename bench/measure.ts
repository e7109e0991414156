import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import type { Sample } from './workload.js';

export interface Command {
  /** The arguments for `node`. */
  readonly args: readonly string[];
  readonly stdin?: string;
  readonly env?: Readonly<Record<string, string>>;
}

const PEAK_MEMORY = fileURLToPath(new URL('programs/peak-memory.cjs', import.meta.url));

/** Times a process from before it starts until it has exited. */
export async function measure({ args, stdin, env }: Command): Promise<Sample> {
  const start = performance.now();
  const child = spawn(process.execPath, ['--require', PEAK_MEMORY, ...args], {
    env: { ...process.env, NODE_OPTIONS: '', ...env },
    stdio: ['pipe', 'ignore', 'pipe', 'pipe'],
  });
  child.stdin!.end(stdin);
  const [[status, signal], errors, peak] = await Promise.all([
    once(child, 'exit'),
    text(child.stderr!),
    text(child.stdio[3] as Readable),
  ]);
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`ended with ${signal ?? status}: ${errors.trim()}`);
  return { seconds, peakBytes: Number(peak) };
}
