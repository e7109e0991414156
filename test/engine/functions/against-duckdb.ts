import { expect } from 'vitest';
import { parseSchema } from '../../../src/engine/frame/type-spec.js';
import { duckRows, sqlType, sqlValue } from '../../support/duckdb.js';
import { FAILS, outcomes, resolved } from './evaluating.js';
import { sampleRows } from './samples.js';

/**
 * Expects an expression to give what `sql` gives in DuckDB, on sampled rows. Where ours fails,
 * DuckDB's must fail or be null. `close` allows floats to differ in their last bits.
 */
export async function expectAsDuckDb(schemaSpec, build, sql, { values, close } = {}) {
  const schema = parseSchema(schemaSpec);
  const rows = sampleRows(schemaSpec, values);
  const tuples = rows.map(
    (row, id) => `(${id}, ${row.map((value, at) => sqlValue(value, schema[at].type))})`,
  );
  const type = sqlType(resolved(schemaSpec, build).type);
  const table = `(values ${tuples}) t(id, ${schema.map(({ name }) => name)})`;
  const answer = await duckRows(`select try((${sql})::${type}) from ${table} order by id`);
  const ours = outcomes(schemaSpec, build, rows);
  answer.forEach(([theirs], index) => {
    const result = ours[index] === FAILS ? null : ours[index];
    // DuckDB refuses what is outside a function's domain, where Spark gives NaN.
    if (close && theirs === null && Number.isNaN(result)) return;
    if (
      close &&
      theirs !== null &&
      result !== null &&
      Math.abs(result - theirs) <= Math.abs(theirs) * 1e-13
    )
      return;
    expect({ sql, row: rows[index], result }).toEqual({
      sql,
      row: rows[index],
      result: theirs,
    });
  });
}
