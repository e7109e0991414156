import { DuckDBInstance } from '@duckdb/node-api';
import { formatDecimal } from '../../src/engine/functions/numbers/exact.js';

const instance = await DuckDBInstance.create(':memory:', {
  threads: '1',
  autoinstall_known_extensions: 'false',
  autoload_known_extensions: 'false',
});

/** The independent engine that results are checked against. It works in UTC. */
export const duckdb = await instance.connect();
await duckdb.run("SET TimeZone = 'UTC'");

const NAMES = {
  null: 'integer',
  int8: 'tinyint',
  int16: 'smallint',
  int32: 'integer',
  int64: 'bigint',
  float32: 'float',
  float64: 'double',
  string: 'varchar',
  binary: 'blob',
};

export function sqlType(type) {
  switch (type.kind) {
    case 'decimal':
      return `decimal(${type.precision},${type.scale})`;
    case 'list':
      return `${sqlType(type.item)}[]`;
    case 'map':
      return `map(${sqlType(type.key)}, ${sqlType(type.value)})`;
    case 'struct':
      return `struct(${type.fields.map((field) => `"${field.name}" ${sqlType(field.type)}`)})`;
    default:
      return NAMES[type.kind] ?? type.kind;
  }
}

/** A value as the engine stores it, as a DuckDB literal. */
export function sqlValue(value, type) {
  const typed = (text) => `${text}::${sqlType(type)}`;
  if (value === null) return typed('null');
  switch (type.kind) {
    case 'binary':
      return `unhex('${Buffer.from(value).toString('hex')}')`;
    case 'string':
      return `decode(${sqlValue(value, { kind: 'binary' })})`;
    case 'date':
      return `(date '1970-01-01' + ${value})`;
    case 'timestamp':
      return `make_timestamp(${value})`;
    case 'decimal':
      return typed(`'${formatDecimal(value, type.scale)}'`);
    case 'list':
      return typed(`[${value.map((item) => sqlValue(item, type.item))}]`);
    case 'map':
      return typed(
        `(map {${value.map(([key, item]) => `${sqlValue(key, type.key)}: ${sqlValue(item, type.value)}`)}})`,
      );
    case 'struct':
      return `{${type.fields.map((field, index) => `'${field.name}': ${sqlValue(value[index], field.type)}`)}}`;
    default:
      return typed(`'${Object.is(value, -0) ? '-0' : value}'`);
  }
}

/** DuckDB's value as the engine stores it. */
export function stored(value) {
  if (value === null || typeof value !== 'object') return value;
  if ('bytes' in value) return new Uint8Array(value.bytes);
  if ('items' in value) return value.items.map(stored);
  if (!('entries' in value)) return value.days ?? value.micros ?? value.value;
  if (!Array.isArray(value.entries)) return Object.values(value.entries).map(stored);
  return value.entries.map((entry) => [stored(entry.key), stored(entry.value)]);
}

/** A query's rows, as arrays of values as the engine stores them. */
export async function duckRows(sql, parameters) {
  return (await duckdb.runAndReadAll(sql, parameters)).getRows().map((row) => row.map(stored));
}
