// The queries and the data of TPC-H, for the benchmark and the tests.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cached } from '../inputs.js';

const GENERATOR = 'tpchgen-cli==4.0.0';

const TABLES = [
  'customer',
  'lineitem',
  'nation',
  'orders',
  'part',
  'partsupp',
  'region',
  'supplier',
];

/** Query n is at index n - 1. */
export const QUERIES: readonly string[] = readFileSync(
  new URL('queries.sql', import.meta.url),
  'utf8',
)
  .split(/^-- \d+$/m)
  .slice(1)
  .map((text) => text.trim().replace(/;$/, ''));

/** The path of each table's Parquet file, by its name. Making them needs Python. */
export function tpchTables(scale: number): Record<string, string> {
  const folder = cached(`tpch-${scale}`, (path, environment) => {
    const program = (name: string): string =>
      join(environment, process.platform === 'win32' ? 'Scripts' : 'bin', name);
    execFileSync('python3', ['-m', 'venv', environment]);
    execFileSync(program('pip'), ['install', '-q', GENERATOR]);
    execFileSync(program('tpchgen-cli'), ['parquet', '-s', String(scale), '--output-dir', path]);
  });
  return Object.fromEntries(TABLES.map((name) => [name, join(folder, `${name}.parquet`)]));
}
