// DuckDB writes the Parquet inputs and checks the results. It always runs as a child process, so
// that the harness stays small and holds no threads while it times others.
import { execFileSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const DUCKDB_PROGRAM = fileURLToPath(new URL('programs/duckdb.js', import.meta.url));

/** Runs statements, untimed, and returns the rows of the last. */
export function queryDuckDb(...statements: readonly string[]): unknown[][] {
  const printed = execFileSync(process.execPath, [DUCKDB_PROGRAM, String(availableParallelism())], {
    input: statements.join(';\n'),
    encoding: 'utf8',
  });
  return JSON.parse(printed) as unknown[][];
}

export function sqlText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

export function sqlName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** A CSV file with a header, read with the given types and no detection. */
export function sqlReadCsv(path: string, types: Readonly<Record<string, string>>): string {
  const columns = Object.entries(types).map(([name, type]) => `${sqlText(name)}: ${sqlText(type)}`);
  return `read_csv(${sqlText(path)}, header = true, auto_detect = false, columns = {${columns.join(', ')}})`;
}

/** Every Parquet file under a folder, with the columns that its sub-folders name. */
export function sqlReadFolder(folder: string): string {
  return `read_parquet(${sqlText(`${folder}/**/*.parquet`)})`;
}

/** Writes into a folder. A file for each thread is quickest, but would lose a query's own order. */
export function sqlWriteResult(query: string, folder: string): string {
  return /order by[^)]*$/i.test(query)
    ? `COPY (${query}) TO ${sqlText(join(folder, 'result.parquet'))} (FORMAT parquet)`
    : `COPY (${query}) TO ${sqlText(folder)} (FORMAT parquet, PER_THREAD_OUTPUT)`;
}
