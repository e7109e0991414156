// The benchmark's input files. Each is generated when first needed, and then kept.
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { queryDuckDb, sqlReadCsv, sqlText } from './duckdb.js';
import { EVENT_COLUMNS, writeEventsCsv } from './generators/events.js';
import { ordersQuery } from './generators/orders.js';

export const DATA_FOLDER = resolve(
  process.env.HEDDLE_BENCH_DATA ?? fileURLToPath(new URL('data', import.meta.url)),
);

export const RESULTS_FILE = join(DATA_FOLDER, 'results.json');

export function eventsCsv(rows: number, { quoted = false } = {}): string {
  return cached(`events-${abbreviate(rows)}${quoted ? '-quoted' : ''}.csv`, (path) =>
    writeEventsCsv(path, { rows, quoted }),
  );
}

/** Written by DuckDB with its defaults, so that Heddle does not choose its own input. */
export function eventsParquet(rows: number): string {
  return cached(`events-${abbreviate(rows)}.parquet`, (path, scratch) => {
    writeEventsCsv(scratch, { rows });
    queryDuckDb(
      `COPY (FROM ${sqlReadCsv(scratch, EVENT_COLUMNS)}) TO ${sqlText(path)} (FORMAT parquet)`,
    );
  });
}

/** The same events as many small Parquet files, twelve to a folder, as a stream leaves them. */
export function eventsInSmallFiles(files: number, rowsPerFile: number): string {
  return cached(`events-${files}-files-of-${rowsPerFile}`, (folder, scratch) => {
    writeEventsCsv(scratch, { rows: files * rowsPerFile });
    const copies = Array.from({ length: files }, (_, file) => {
      const hour = join(folder, `hour-${Math.floor(file / 12)}`);
      mkdirSync(hour, { recursive: true });
      const rows = `rowid >= ${file * rowsPerFile} AND rowid < ${(file + 1) * rowsPerFile}`;
      return `COPY (FROM events WHERE ${rows}) TO ${sqlText(join(hour, `${file}.parquet`))}`;
    });
    queryDuckDb(`CREATE TABLE events AS FROM ${sqlReadCsv(scratch, EVENT_COLUMNS)}`, ...copies);
  });
}

export function ordersParquet(rows: number): string {
  return parquetOf('orders', rows, ordersQuery(rows));
}

/** The result of a DuckDB query, in a file that is named for its size. */
export function parquetOf(name: string, rows: number, query: string): string {
  return cached(`${name}-${abbreviate(rows)}.parquet`, (path) => {
    queryDuckDb(`COPY (${query}) TO ${sqlText(path)} (FORMAT parquet)`);
  });
}

/** An input gets its name only once complete, so an interrupted run leaves nothing to mistrust. */
export function cached(name: string, generate: (path: string, scratch: string) => void): string {
  const path = join(DATA_FOLDER, name);
  if (existsSync(path)) return path;
  console.error(`Generating ${path}`);
  const unfinished = `${path}.unfinished`;
  rmSync(unfinished, { recursive: true, force: true });
  mkdirSync(unfinished, { recursive: true });
  generate(join(unfinished, name), join(unfinished, 'scratch'));
  renameSync(join(unfinished, name), path);
  rmSync(unfinished, { recursive: true });
  return path;
}

function abbreviate(count: number): string {
  if (count % 1e6 === 0) return `${count / 1e6}m`;
  return count % 1e3 === 0 ? `${count / 1e3}k` : String(count);
}
