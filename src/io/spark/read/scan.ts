// A scan of files as SQL. The files are those that a local scan would read, as the last commit left
// them and pruned by partition. Those that are written alike share a view, and the views are united.
import type { QueryContext } from '../../../engine/connectors.js';
import { pathsBelow } from '../../../engine/json/field-path.js';
import { columnsOf } from '../../../engine/plan/expressions.js';
import type { ScanNode } from '../../../engine/plan/nodes.js';
import { STRING, type Schema } from '../../../engine/plan/types.js';
import { withCheckedColumns } from '../../table/read/checks.js';
import { numbersRows } from '../../table/read/file-plan.js';
import { partitionValue, prune } from '../../table/read/partitions.js';
import { escapeGlob, pathOnCluster } from '../paths.js';
import { notOnSpark } from '../refusal.js';
import { expressionSql } from '../sql/expressions.js';
import { literalSql } from '../sql/literals.js';
import { quoteName } from '../sql/spelling.js';
import { cast } from '../sql/syntax.js';
import { type SparkQuery, type View, newViewName } from '../views.js';
import { badRow, unlessBad } from './bad-values.js';
import { converted, requirementsOf } from './conversions.js';
import { csvReader } from './csv.js';
import type { GroupReader, GroupRequest } from './formats.js';
import { type Group, groupFiles } from './groups.js';
import { jsonReader } from './json.js';
import { PLACE_OF_ROW, withOrigins } from './origins.js';
import { parquetReader } from './parquet.js';
import type { Description, SparkTable } from './table.js';

export interface FileScan {
  readonly query: SparkQuery;
  /** How many rows the files say that they have. */
  readonly rows: number | undefined;
  /** Whether Spark is to count them instead. */
  readonly isCounted: boolean;
  readonly paths: readonly string[];
}

/** A file of this size keeps one task busy for minutes. */
const LARGE_FILE_BYTES = 1 << 30;

export async function scanFiles(
  table: SparkTable,
  node: ScanNode,
  query: QueryContext,
): Promise<FileScan> {
  if (table.rejects) throw notOnSpark('The rejects option (--rejects)');
  const wanted = withCheckedColumns(node.schema, table.checks, table.schema);
  const request = { table: table.schema, origins: table.origins, wanted, filters: node.filters };
  const files = prune(table.files, request);
  query.count('filesSkipped', table.files.length - files.length);
  const descriptions = await table.describe(files);
  const groups = groupFiles(files, descriptions, { ...request, filters: [] });

  const originNames = Object.values(table.origins);
  if (
    table.checks.some(({ condition }) => originNames.some((name) => columnsOf(condition).has(name)))
  ) {
    throw notOnSpark('A check of fileColumn, rowNumberColumn or orderColumn');
  }
  const hasOrigins = wanted.some(({ name }) => originNames.includes(name));
  const parts = groups.map((group) => readGroup(group, table, wanted, hasOrigins, query));
  const nulls = wanted.map(({ name, type }) => `${literalSql(null, type)} AS ${quoteName(name)}`);
  const united = parts.map(({ text }) => text).join('\nUNION ALL\n');
  const text =
    parts.length === 0
      ? `SELECT ${[...nulls, 'TRUE AS `#`'].join(', ')} WHERE FALSE`
      : hasOrigins
        ? withOrigins(united, files, table.origins, numbersRows(request))
        : united;

  const areStated = descriptions.every(({ rows }) => rows !== undefined);
  return {
    query: { text, views: parts.flatMap(({ views }) => views) },
    rows: areStated ? descriptions.reduce((sum, { rows }) => sum + rows!, 0) : undefined,
    // Spark cannot skip row groups by a filter above a count.
    isCounted:
      !areStated &&
      (node.filters.length === 0 || descriptions.some(({ format }) => format !== 'parquet')),
    paths: files.map(({ file }) => file.path),
  };
}

function readerOf(description: Description, request: GroupRequest): GroupReader {
  if (description.format === 'csv') return csvReader(description, request);
  if (description.format === 'json') return jsonReader(description, request);
  return parquetReader(description, request);
}

function readGroup(
  { description, plan, files, basePath }: Group,
  table: SparkTable,
  wanted: Schema,
  hasOrigins: boolean,
  query: QueryContext,
): SparkQuery {
  const first = files[0]!;
  const targets = wanted.filter((_, at) => plan.sources[at]!.kind === 'file');
  const request = { table, columns: plan.request.schema, targets, example: first.name };
  const reader = readerOf(description, request);
  const large = files.find(({ file }) => file.size > LARGE_FILE_BYTES);
  if (large && reader.options.multiLine === 'true') {
    query.warn(
      `Spark reads all of ${large.name} in one task, because a quoted field may hold a line break. ` +
        'If no field is quoted, set the quote option to null (--quote none).',
    );
  }

  const columns = wanted.flatMap((field, at) => {
    const source = plan.sources[at]!;
    const { type } = field;
    if (source.kind === 'missing') return { field, value: literalSql(null, type) };
    if (source.kind === 'file') {
      const { index } = source.conversion;
      const value = reader.values[index]!;
      const isReady = reader.areConverted?.[index];
      return { field, value: isReady ? value : converted(value, source.conversion) };
    }
    if (source.kind !== 'partition') return [];
    if (!basePath)
      return { field, value: literalSql(partitionValue(first, source.index, field), type) };
    const text = quoteName(first.partitions[source.index]!.name);
    return { field, value: cast(type.kind === 'timestamp' ? `concat(${text}, 'Z')` : text, type) };
  });
  const partitions = basePath ? first.partitions.map(({ name }) => ({ name, type: STRING })) : [];
  const view: View = {
    kind: 'files',
    name: newViewName(),
    format: reader.format,
    columns: [...reader.viewColumns, ...partitions],
    options: { ...reader.options, ...(basePath ? { basePath } : { recursiveFileLookup: 'true' }) },
    paths: files.map(({ file }) => escapeGlob(pathOnCluster(file.path))),
  };

  const items = [
    ...columns.map(({ field, value }) => `${value} AS ${quoteName(field.name)}`),
    ...(hasOrigins ? PLACE_OF_ROW : []),
  ];
  const from =
    (reader.prepare?.(view.name) ?? view.name) + (reader.isRow ? ` WHERE ${reader.isRow}` : '');
  const rows = `SELECT\n  ${items.join(',\n  ') || 'TRUE AS `#`'}\nFROM ${from}`;
  const conditions = soundnessOf(
    columns.map(({ field }) => field),
    table,
  );
  const text =
    conditions.length === 0
      ? rows
      : `SELECT * FROM (${rows})\nWHERE ${conditions.join('\n  AND ')}`;
  return { text, views: [view] };
}

/** Conditions that raise at a null in a required field, and at a row that fails a check. */
function soundnessOf(columns: Schema, { reading: { declared }, checks }: SparkTable): string[] {
  const { required = [], requiresItems = false } = declared ?? {};
  return [
    ...columns.flatMap(({ name, type }) =>
      requirementsOf(quoteName(name), type, name, {
        paths: pathsBelow(required, name),
        requiresItems,
      }),
    ),
    ...checks.map(({ condition, column, reason }) =>
      unlessBad(`NOT ${expressionSql(condition)}`, badRow(column, reason)),
    ),
  ];
}
