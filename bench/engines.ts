// How each engine is started. All of them run as plain `node` processes, with no TypeScript loader.
import { execSync, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { DUCKDB_PROGRAM } from './duckdb.js';
import peers from './peers/package.json' with { type: 'json' };
import type { Contender } from './workload.js';

const near = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** The built command line, as users run it. */
export function heddle(threads: number, args: readonly string[]): Contender {
  const common = ['--threads', String(threads), '--quiet'];
  return {
    engine: 'heddle',
    command: (output) => ({
      args: [near('../dist/cli.js'), ...args, ...common, '--output', output],
    }),
  };
}

export function duckdb(threads: number, statements: (output: string) => string[]): Contender {
  return {
    engine: 'duckdb',
    command: (output) => ({
      args: [DUCKDB_PROGRAM, String(threads)],
      // No workload asks for an order, and DuckDB is quicker when it need not keep one.
      stdin: ['SET preserve_insertion_order = false', ...statements(output)].join(';\n'),
    }),
  };
}

/** A program in `peers/`, which takes the output and then `args`. */
export function polars(threads: number, program: string, args: readonly string[]): Contender {
  return {
    engine: 'polars',
    install: installPolars,
    command: (output) => ({
      args: [near(`peers/${program}`), output, ...args],
      env: { POLARS_MAX_THREADS: String(threads) },
    }),
  };
}

function installPolars(): string | undefined {
  const cwd = near('peers');
  const loads = (): boolean =>
    spawnSync(process.execPath, ['--require', 'nodejs-polars', '--eval', ''], { cwd }).status === 0;
  if (loads()) return undefined;

  // The binary asks for Node 22, so on Node 20 npm leaves it out unless it is named. It runs there.
  const suffix = { linux: '-gnu', win32: '-msvc' }[process.platform as string] ?? '';
  const binary = `nodejs-polars-${process.platform}-${process.arch}${suffix}`;
  console.error('Installing nodejs-polars');
  try {
    const version = peers.dependencies['nodejs-polars'];
    execSync(`npm install --no-save --no-package-lock --ignore-scripts ${binary}@${version}`, {
      cwd,
      stdio: 'pipe',
    });
  } catch {
    return `npm could not install ${binary}`;
  }
  return loads() ? undefined : 'nodejs-polars does not load here';
}
