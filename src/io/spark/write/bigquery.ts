// Spark in the place of the sink that stages a load into BigQuery: it brings the columns to the
// table's schema, writes them by day, and then fingerprints each day's rows.
import type { Value } from '../../../engine/plan/expressions.js';
import {
  type DataType,
  type Schema,
  childTypes,
  isNested,
  sameType,
} from '../../../engine/plan/types.js';
import type { TableField } from '../../bigquery/resources.js';
import { fieldNotes } from '../../bigquery/write/conform.js';
import type { Fingerprint } from '../../bigquery/write/fingerprints.js';
import { namedAs } from '../../bigquery/write/names.js';
import type { BigQuerySinkResult, BigQuerySinkSettings } from '../../bigquery/write/sink.js';
import { holdsEvery } from '../../table/read/convert.js';
import type { StagedFile } from '../../table/write/file-series.js';
import { escapeGlob, pathOnCluster } from '../paths.js';
import { overFiles } from '../read/cluster-files.js';
import type { SparkRun } from '../run.js';
import { literalSql } from '../sql/literals.js';
import { quoteName, quoteText } from '../sql/spelling.js';
import { cast, choose, eachItem, fieldOf, isPresent, structOf } from '../sql/syntax.js';
import { type Translation, selectFrom } from '../translate.js';
import { stageOnSpark } from './staged.js';

const MICROSECONDS_A_DAY = 86_400_000_000;

/** Nothing, if the table needs what only our own Parquet writer or conversions can give. */
export function stageForBigQuery(
  translation: Translation,
  settings: BigQuerySinkSettings,
  run: SparkRun,
): (() => Promise<BigQuerySinkResult>) | undefined {
  const { path, schema, fields, dayColumn, allowsNoDay, staging } = settings;
  const { stored, partitionBy } = staging.target;
  const isPlainNote = ({
    path: [name, ...inner],
    meaning,
  }: ReturnType<typeof fieldNotes>[number]): boolean =>
    !meaning && inner.length === 0 && !isNested(namedAs(stored, name!)!.type);
  const values = fieldValues(quoteName, schema, fields, stored, path);
  if (!values || !fieldNotes(fields).every(isPlainNote)) return undefined;

  const columns = stored.map(({ name, type }, at) => {
    // Spark marks a column as required if it can tell that no null is left.
    const value =
      fields[at]!.mode === 'REQUIRED'
        ? `coalesce(${values[at]!}, ${refusal(name, path, 'it is required, but is null')}, ${literalSql(zeroOf(type), type)})`
        : values[at]!;
    return `${value} AS ${quoteName(name)}`;
  });
  const day = dayColumn === undefined ? undefined : schema[dayColumn]!;
  const isRouted = partitionBy.length > 0;
  if (isRouted) {
    const noDay = allowsNoDay
      ? 'NULL'
      : refusal(day!.name, path, 'it chooses the partition, but is null');
    const date = `date_from_unix_date(coalesce(${daysOf(quoteName(day!.name), day!.type)}, ${noDay}))`;
    columns.push(`${date} AS ${quoteName(partitionBy[0]!.name)}`);
  }
  const storedDay = day && namedAs(stored, day.name);
  const days = isRouted
    ? "unix_date(to_date(nullif(regexp_extract(input_file_name(), '=v([^/]+)/[^/]+$', 1), '')))"
    : storedDay
      ? daysOf(quoteName(storedDay.name), storedDay.type)
      : 'CAST(NULL AS INT)';
  const stage = stageOnSpark(selectFrom(translation, columns), staging, run);
  return async () => {
    const result = await stage();
    return { ...result, fingerprints: await fingerprintsOf(result.files, stored, days, run) };
  };
}

function refusal(column: string, path: string, reason: string): string {
  const message = `Cannot write the column "${column}" to ${path}: ${reason}. Drop those rows, or mend them.`;
  return `raise_error(${quoteText(`INVALID_VALUE: ${message}`)})`;
}

function zeroOf({ kind }: DataType): Value {
  if (kind === 'string') return '';
  if (kind === 'binary') return new Uint8Array();
  if (kind === 'boolean') return false;
  return kind === 'date' || kind === 'float64' ? 0 : 0n;
}

/** BigQuery's days are those of UTC, whatever the session's time zone. */
function daysOf(value: string, { kind }: DataType): string {
  if (kind === 'date') return `unix_date(${value})`;
  const micros = `unix_micros(${value})`;
  return `CAST((${micros} - pmod(${micros}, ${MICROSECONDS_A_DAY})) DIV ${MICROSECONDS_A_DAY} AS INT)`;
}

/** The value of each of a record's fields, from those of the frame that have their names. */
function fieldValues(
  valueOf: (name: string) => string,
  from: Schema,
  fields: readonly TableField[],
  to: Schema,
  path: string,
): string[] | undefined {
  const values = to.map(({ name, type }, at) => {
    const own = namedAs(from, name);
    return own
      ? conformed(valueOf(own.name), own.type, fields[at]!, type, path)
      : literalSql(null, type);
  });
  return values.includes(undefined) ? undefined : (values as string[]);
}

function conformed(
  value: string,
  from: DataType,
  field: TableField,
  to: DataType,
  path: string,
): string | undefined {
  if (from.kind === 'null') return literalSql(null, to);
  if (to.kind === 'list') {
    const item = conformed('item', childTypes(from)[0]!, field, to.item, path);
    const noNull = refusal(
      field.name,
      path,
      'it has a list with a null in it, which BigQuery cannot store',
    );
    const items = from.kind === 'map' ? `map_entries(${value})` : value;
    return item && eachItem(items, () => `coalesce(${item}, ${noNull})`);
  }
  if (to.kind === 'struct') {
    if (from.kind !== 'struct') return undefined;
    const values = fieldValues(
      (name) => fieldOf(value, name),
      from.fields,
      field.fields!,
      to.fields,
      path,
    );
    return (
      values &&
      choose(isPresent(value), structOf(to.fields.map(({ name }, at) => [name, values[at]!])))
    );
  }
  if (sameType(from, to)) return value;
  return holdsEvery(to, from) ? cast(value, to) : undefined;
}

/** Loads are named after these, so that a run that is repeated finds the jobs that it made before. */
async function fingerprintsOf(
  files: readonly StagedFile[],
  columns: Schema,
  days: string,
  { cluster, query }: SparkRun,
): Promise<Map<number | null, Fingerprint>> {
  if (files.length === 0) return new Map();
  // A hash of the columns themselves would skip nulls, so a value could change columns unnoticed.
  const hash =
    "xxhash64(to_json(struct(*), map('timestampFormat', 'yyyyMMddHHmmssSSSSSS', 'timeZone', 'UTC')))";
  const sumOf = (half: string): string =>
    `CAST(sum(CAST(${half} AS DECIMAL(20))) % 2147483648 AS INT)`;
  const sums = `${sumOf('hash & 4294967295')} AS low, ${sumOf('shiftrightunsigned(hash, 32)')} AS high`;
  const paths = files.map(({ path }) => escapeGlob(pathOnCluster(path)));
  const summing = overFiles(
    (view) =>
      `SELECT day, count(1) AS size, ${sums} FROM (SELECT ${days} AS day, ${hash} AS hash FROM ${view}) GROUP BY day`,
    { format: 'parquet', columns, paths },
  );
  type Sums = { day: number | null; size: bigint; low: number; high: number };
  const found = await cluster.ask<Sums>(summing, query);
  return new Map(found.map(({ day, size, low, high }) => [day, [Number(size), low, high]]));
}
