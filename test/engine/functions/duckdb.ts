import { DuckDBInstance } from '@duckdb/node-api';
import { expect } from 'vitest';
import { parseSchema } from '../../../src/engine/frame/type-spec.js';
import { formatDecimal } from '../../../src/engine/functions/numbers/exact.js';
import { FAILS, outcomes, resolved } from './evaluating.js';
import { sampleRows } from './samples.js';

const instance = await DuckDBInstance.create(':memory:', {
  threads: '1',
  autoinstall_known_extensions: 'false',
  autoload_known_extensions: 'false',
});
const connection = await instance.connect();

const NAMES = {
  int8: 'tinyint',
  int16: 'smallint',
  int32: 'integer',
  int64: 'bigint',
  float32: 'float',
  float64: 'double',
  string: 'varchar',
  binary: 'blob',
};

function sqlType(type) {
  if (type.kind === 'decimal') return `decimal(${type.precision},${type.scale})`;
  return type.kind === 'list' ? `${sqlType(type.item)}[]` : (NAMES[type.kind] ?? type.kind);
}

function sqlValue(value, type) {
  if (value === null) return `null::${sqlType(type)}`;
  if (type.kind === 'binary') return `unhex('${Buffer.from(value).toString('hex')}')`;
  if (type.kind === 'string') return `decode(${sqlValue(value, { kind: 'binary' })})`;
  if (type.kind === 'date') return `(date '1970-01-01' + ${value})`;
  if (type.kind === 'timestamp') return `make_timestamp(${value})`;
  if (type.kind === 'list')
    return `[${value.map((item) => sqlValue(item, type.item))}]::${sqlType(type)}`;
  const text =
    type.kind === 'decimal'
      ? formatDecimal(value, type.scale)
      : Object.is(value, -0)
        ? '-0'
        : value;
  return `'${text}'::${sqlType(type)}`;
}

function stored(value) {
  if (typeof value !== 'object' || value === null) return value;
  return (
    value.items?.map(stored) ??
    (value.bytes && new Uint8Array(value.bytes)) ??
    value.days ??
    value.micros ??
    value.value
  );
}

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
  const answer = await connection.runAndReadAll(
    `select try((${sql})::${type}) from ${table} order by id`,
  );
  const ours = outcomes(schemaSpec, build, rows);
  answer.getRows().forEach(([theirs], index) => {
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
      result: stored(theirs),
    });
  });
}
