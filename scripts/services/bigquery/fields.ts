// BigQuery's schemas: their rules, their types in DuckDB, and their values in the REST API.
import type { DuckDBValue } from '@duckdb/node-api';
import type { Cell, TableField } from '../../../src/io/bigquery/resources.js';
import { check } from './refusal.js';

const DUCKDB_TYPES: Record<string, string> = {
  STRING: 'VARCHAR',
  GEOGRAPHY: 'VARCHAR',
  JSON: 'VARCHAR',
  BYTES: 'BLOB',
  INTEGER: 'BIGINT',
  INT64: 'BIGINT',
  FLOAT: 'DOUBLE',
  FLOAT64: 'DOUBLE',
  BOOLEAN: 'BOOLEAN',
  BOOL: 'BOOLEAN',
  DATE: 'DATE',
  TIME: 'TIME',
  TIMESTAMP: 'TIMESTAMPTZ',
  DATETIME: 'TIMESTAMP',
  NUMERIC: 'DECIMAL(38,9)',
  BIGNUMERIC: 'DECIMAL(38,18)',
};

export const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`;

export function duckdbType({ type, mode, fields, precision, scale = '0' }: TableField): string {
  const item = fields
    ? `STRUCT(${fields.map((field) => `${quote(field.name)} ${duckdbType(field)}`).join()})`
    : precision
      ? `DECIMAL(${precision},${scale})`
      : DUCKDB_TYPES[type]!;
  return mode === 'REPEATED' ? `${item}[]` : item;
}

export function checkFields(fields: readonly TableField[] | undefined): void {
  check(fields?.length, 'A schema or a record has no fields.');
  const names = fields.map(({ name }) => name.toLowerCase());
  for (const [index, { name, type, fields: inner, precision, scale = 0 }] of fields.entries()) {
    const isReserved = /^_(TABLE_|FILE_|PARTITION|ROW_TIMESTAMP|_ROOT__|COLIDENTIFIER)/i.test(name);
    check(
      !isReserved && /^[^!"$()*,./;?@[\\\]^`{}~\p{Cc}]{1,300}$/u.test(name),
      `Invalid field name "${name}".`,
    );
    check(names.indexOf(name.toLowerCase()) === index, `Field ${name} already exists in schema.`);
    if (type === 'RECORD') checkFields(inner);
    else check(type in DUCKDB_TYPES, `Invalid type ${type}.`);
    if (type === 'NUMERIC' && precision)
      check(
        Number(scale) <= 9 && Number(precision) - Number(scale) <= 29,
        `Invalid digits of ${name}.`,
      );
  }
}

/** A table that keeps its rows can gain only fields that are not required, and lose none. */
export function checkEvolution(
  old: readonly TableField[],
  next: readonly TableField[],
  mayAdd: boolean,
): void {
  for (const { name, mode } of next) {
    const isNew = !old.some((field) => field.name === name);
    check(!isNew || (mayAdd && mode !== 'REQUIRED'), `Cannot add fields (field: ${name}).`);
  }
  for (const field of old) {
    const same = next.find(({ name }) => name === field.name);
    check(same, `Field ${field.name} is missing in new schema.`);
    check(
      same.type === field.type,
      `Field ${field.name} has changed type from ${field.type} to ${same.type}.`,
    );
    check(
      (same.mode ?? 'NULLABLE') === (field.mode ?? 'NULLABLE'),
      `Field ${field.name} has changed mode.`,
    );
    if (field.fields) checkEvolution(field.fields, same.fields!, mayAdd);
  }
}

export function cellOf(value: DuckDBValue, field: TableField): Cell {
  const parts = value as {
    items: DuckDBValue[];
    entries: object;
    bytes: Uint8Array;
    micros: bigint;
  };
  if (field.mode === 'REPEATED')
    return { v: (parts?.items ?? []).map((item) => cellOf(item, { ...field, mode: 'NULLABLE' })) };
  if (value === null) return { v: null };
  if (field.fields) {
    const values = Object.values(parts.entries) as DuckDBValue[];
    return { v: { f: field.fields.map((inner, index) => cellOf(values[index]!, inner)) } };
  }
  if (field.type === 'BYTES') return { v: Buffer.from(parts.bytes).toString('base64') };
  if (field.type === 'TIMESTAMP') return { v: String(parts.micros) };
  if (field.type === 'DATETIME') return { v: String(value).replace(' ', 'T') };
  const isDecimal = field.type.endsWith('NUMERIC') && String(value).includes('.');
  return { v: isDecimal ? String(value).replace(/\.?0*$/, '') : String(value) };
}
