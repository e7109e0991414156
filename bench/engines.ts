// How the engines that run on Node are started: as plain processes, with no TypeScript loader.
import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { DUCKDB_PROGRAM } from './duckdb.js';
import { type Command, measure } from './measure.js';
import { installPeerPackages, PEERS_FOLDER } from './peer-packages.js';
import type { Contender } from './workload.js';

const near = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** The built command line, as users run it. */
export function heddle(threads: number, args: readonly string[], env?: Command['env']): Contender {
  const common = ['--threads', String(threads), '--quiet'];
  return {
    engine: 'heddle',
    run: (output) =>
      measure({ args: [near('../dist/cli.js'), ...args, ...common, '--output', output], env }),
  };
}

export function duckdb(threads: number, statements: (output: string) => string[]): Contender {
  return {
    engine: 'duckdb',
    run(output) {
      // DuckDB makes a table's folder, but not the folder above it.
      mkdirSync(output);
      return measure({
        args: [DUCKDB_PROGRAM, String(threads)],
        // It is quicker when it keeps an order only where a query asks for one.
        stdin: ['SET preserve_insertion_order = false', ...statements(output)].join(';\n'),
      });
    },
  };
}

/** A program in `peers/`, which takes the output and then `args`. */
export function polars(threads: number, program: string, args: readonly string[]): Contender {
  return {
    engine: 'polars',
    install: installPolars,
    run: (output) =>
      measure({
        args: [near(`peers/${program}`), output, ...args],
        env: { POLARS_MAX_THREADS: String(threads) },
      }),
  };
}

/** The least time that a program on worker threads can take. */
export function emptyPool(threads: number): Contender {
  return {
    engine: 'empty-pool',
    standsAlone: true,
    run: () => measure({ args: [near('programs/empty-pool.js'), String(threads)] }),
  };
}

function installPolars(): string | undefined {
  const args = ['--require', 'nodejs-polars', '--eval', ''];
  const loads = (): boolean =>
    spawnSync(process.execPath, args, { cwd: PEERS_FOLDER }).status === 0;
  if (loads()) return undefined;
  if (!installPeerPackages()) return 'npm could not install nodejs-polars';
  return loads() ? undefined : 'nodejs-polars does not load here';
}
