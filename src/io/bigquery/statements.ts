// All of the GoogleSQL that is sent. Names are quoted and values are bound, so no text becomes code.
import { type TableReference, nameOf } from './address.js';
import { type Parameter, parameter } from './parameters.js';

export interface Statement {
  readonly sql: string;
  readonly parameters: readonly Parameter[];
}

export const PARTITION_TIME = '_PARTITIONTIME';
/** A query's result may not have a column with the pseudo-column's own name. */
export const PARTITION_TIME_ALIAS = '_heddle_partition_time';

function quoted(text: string, mark: '`' | "'"): string {
  const escape = (character: string): string =>
    `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return mark + text.replace(/[\\`'\p{Cc}]/gu, escape) + mark;
}

function name(text: string): string {
  return quoted(text, '`');
}

function daysParameter(days: readonly string[]): Parameter {
  return parameter('days', days, 'DATE');
}

export interface Merge {
  readonly target: TableReference;
  readonly staging: TableReference;
  readonly columns: readonly string[];
  readonly key: readonly string[];
  readonly newestBy: string | undefined;
  /** Of the staged rows of one key, the one that is greatest in these columns wins. */
  readonly order: readonly string[];
  /** Limits the staged rows to some days, as `2019-11-30`, and maybe those with no day. */
  readonly only?:
    { readonly column: string; readonly days: readonly (string | null)[] } | undefined;
}

export function mergeStatement(merge: Merge): Statement {
  const { target, staging, columns, key, newestBy, order, only } = merge;
  const list = (names: readonly string[], form = name, joint = ', '): string =>
    names.map((each) => form(each)).join(joint);
  // The aliases are unlike any column's name, which they would hide.
  const stored = (column: string): string => `_heddle_table.${name(column)}`;
  const staged = (column: string): string => `_heddle_staged.${name(column)}`;
  const equal = (column: string): string => `${stored(column)} = ${staged(column)}`;
  const newestFirst =
    order.length > 0 ? ` ORDER BY ${list(order, (each) => `${name(each)} DESC`)}` : '';
  const isNotOlder =
    newestBy === undefined
      ? ''
      : ` AND (${stored(newestBy)} IS NULL OR ${staged(newestBy)} >= ${stored(newestBy)})`;
  const orNoDay = only?.days.includes(null) ? ` OR ${name(only.column)} IS NULL` : '';
  const lines = [
    `MERGE ${name(nameOf(target))} AS _heddle_table`,
    'USING (',
    `  SELECT ${list(columns)}`,
    '  FROM (',
    `    SELECT *, ROW_NUMBER() OVER (PARTITION BY ${list(key)}${newestFirst}) AS _heddle_rank`,
    `    FROM ${name(nameOf(staging))} AS _heddle_all`,
    ...(only ? [`    WHERE DATE(${name(only.column)}) IN UNNEST(@days)${orNoDay}`] : []),
    '  )',
    '  WHERE _heddle_rank = 1',
    ') AS _heddle_staged',
    `ON ${list(key, equal, ' AND ')}`,
    `WHEN MATCHED${isNotOlder} THEN`,
    `  UPDATE SET ${list(columns, (column) => `${name(column)} = ${staged(column)}`)}`,
    'WHEN NOT MATCHED THEN',
    `  INSERT (${list(columns)})`,
    `  VALUES (${list(columns, staged)})`,
  ];
  const parameters = only ? [daysParameter(only.days.filter((day) => day !== null))] : [];
  return { sql: lines.join('\n'), parameters };
}

/** For a table that is partitioned by ingestion time. */
export function deleteOtherDaysStatement(
  table: TableReference,
  days: readonly string[],
): Statement {
  return {
    sql: `DELETE FROM ${name(nameOf(table))} WHERE DATE(${PARTITION_TIME}) NOT IN UNNEST(@days)`,
    parameters: [daysParameter(days)],
  };
}

/** Does nothing. The job's id is what is wanted. */
export const MARKER_STATEMENT: Statement = { sql: 'SELECT 1', parameters: [] };

export interface Selection {
  readonly table: TableReference;
  /** `asText` is the BigQuery type of a column that is wanted as a string. */
  readonly columns: readonly { readonly name: string; readonly asText?: string | undefined }[];
  readonly comparisons: readonly Comparison[];
}

export interface Comparison {
  readonly column: string;
  readonly operator: '=' | '<' | '<=' | '>' | '>=';
  readonly value: Parameter;
}

export function selectStatement({ table, columns, comparisons }: Selection): Statement {
  const reference = (column: string): string => (column === PARTITION_TIME ? column : name(column));
  const items = columns.map(({ name: column, asText }) => {
    if (column === PARTITION_TIME) return `${column} AS ${PARTITION_TIME_ALIAS}`;
    return asText ? `${textOf(name(column), asText)} AS ${name(column)}` : name(column);
  });
  const conditions = comparisons.map(
    ({ column, operator, value }) => `${reference(column)} ${operator} @${value.name}`,
  );
  const where = conditions.length > 0 ? ` WHERE ${conditions.join(' AND ')}` : '';
  return {
    sql: `SELECT ${items.join(', ')} FROM ${name(nameOf(table))} AS _heddle_table${where}`,
    parameters: comparisons.map(({ value }) => value),
  };
}

function textOf(column: string, type: string): string {
  if (type === 'JSON') return `IF(${column} IS NULL, NULL, TO_JSON_STRING(${column}))`;
  return type === 'GEOGRAPHY' ? `ST_ASTEXT(${column})` : `CAST(${column} AS STRING)`;
}

export function exportStatement(pattern: string, { sql, parameters }: Statement): Statement {
  const options = `uri = ${quoted(pattern, "'")}, format = 'PARQUET', compression = 'SNAPPY', overwrite = true`;
  return { sql: `EXPORT DATA OPTIONS (${options}) AS\n${sql}`, parameters };
}
