import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';

const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

/** Starts the built command. `printed` grows as it runs, and `ended` adds its exit status. */
export function startHeddle(args, { env, cwd } = {}) {
  const child = spawn(process.execPath, [CLI, ...args.map(String)], {
    cwd,
    env: { ...process.env, ...env },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => (printed[name] += text));
  }
  const ended = once(child, 'close').then(([status]) => ({ status, ...printed }));
  return { child, printed, ended };
}

export function heddle(args, options) {
  return startHeddle(args, options).ended;
}

/** Runs a job that must succeed, on one thread unless told otherwise, and returns its summary. */
export async function runJob(job, input, output, flags = [], options = {}) {
  const paths = ['--input', ...[input].flat(), '--output', output];
  const { status, stdout, stderr } = await heddle(
    ['run', job, ...paths, '--threads', 1, '--json', ...flags],
    options,
  );
  if (status !== 0) throw new Error(`The job ended with ${status}: ${stderr}`);
  return JSON.parse(stdout);
}

/** Starts an incremental run, and kills it some milliseconds after it first touches the output. */
export async function killWhileWriting(job, input, output, milliseconds) {
  const names = () => {
    try {
      return readdirSync(output, { recursive: true }).join();
    } catch {
      // The output is not there yet, or a folder went while it was being listed.
      return undefined;
    }
  };
  const before = names();
  const { child, ended } = startHeddle([
    'run',
    job,
    '--incremental',
    '--input',
    input,
    '--output',
    output,
    '--threads',
    1,
  ]);
  await until(() => child.exitCode !== null || names() !== before);
  await sleep(milliseconds);
  child.kill('SIGKILL');
  await ended;
}

/** A hash of every file under a folder, hidden ones included, to show that nothing changed. */
export function contentsOf(folder) {
  if (!existsSync(folder)) return undefined;
  const files = readdirSync(folder, { recursive: true }).filter((name) =>
    statSync(join(folder, name)).isFile(),
  );
  const hashOf = (name) =>
    createHash('sha1')
      .update(readFileSync(join(folder, name)))
      .digest('hex');
  return Object.fromEntries(files.map((name) => [name, hashOf(name)]));
}

export function until(condition) {
  return vi.waitUntil(condition, { timeout: 90_000, interval: 5 });
}
