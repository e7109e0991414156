// A short summary of a result, which is equal for equal results. It is kept with the figures, so that
// engines can be compared even if they were measured at different times.
import { createHash } from 'node:crypto';
import { queryDuckDb, sqlName } from './duckdb.js';
import type { Tolerance } from './workload.js';

/** For each relation: its row count, and a digest of its column names and the sum of its row hashes. */
export function fingerprint(relations: readonly string[], tolerance: Tolerance): string {
  const described = relations.map(
    (relation) => `(SELECT list([column_name, column_type]) FROM (DESCRIBE FROM ${relation}))`,
  );
  const schemas = queryDuckDb(`SELECT ${described.join(', ')}`)[0] as [string, string][][];
  const summed = relations.map((relation, index) => {
    const values = schemas[index]!.map(([name, type]) => comparable(name, type, tolerance));
    // The outer hash mixes the columns, so that values cannot change rows unnoticed.
    return `(SELECT [count(*), sum(hash(hash(${values.join(', ')})))] FROM ${relation})`;
  });
  const sums = queryDuckDb(`SELECT ${summed.join(', ')}`)[0] as [string, string | null][];
  return sums
    .map(([rows, sum], index) => {
      const names = schemas[index]!.map(([name]) => name);
      const digest = createHash('sha256').update(JSON.stringify([names, sum]));
      return `${rows}:${digest.digest('hex').slice(0, 16)}`;
    })
    .join(' ');
}

/** Engines choose different types for the same number: DuckDB stores a sum of integers as a float. */
function comparable(name: string, type: string, { approximate, quotients }: Tolerance): string {
  const column = sqlName(name);
  // What should be zero comes out as rounding error, which differs in every digit.
  if (approximate?.test(name)) return `if(abs(${column}) < 1e-20, 0, ${column})::FLOAT`;
  if (quotients?.test(name)) return `round(${column}::DOUBLE, 3)`;
  if (type.startsWith('DECIMAL')) return `${column}::DECIMAL(38, 10)`;
  if (!/^(U?(TINY|SMALL|BIG)INT|U?INTEGER|DOUBLE)$/.test(type)) return column;
  // The float keeps a fraction, and the integer keeps the last digits of a long id.
  return `${column}::DOUBLE, TRY_CAST(${column} AS BIGINT)`;
}
