// A BigQuery table or query as the engine sees it. Opening it only learns its columns. A scan brings
// the wanted columns into Parquet files, which are then read as any others are, with the same
// conversions, checks and rejects.
//
//   relation   a table or a query -> its columns, and later its rows as a table or an export
//   pages      a table -> local files, by fetching ranges of rows side by side
import type { QueryContext, Scan, ScanRequest, Source } from '../../../engine/connectors.js';
import { InputError, QueryError } from '../../../engine/errors.js';
import { type Expression, rewrite } from '../../../engine/plan/expressions.js';
import { findField, matchName, namesOf, suggestName } from '../../../engine/plan/names.js';
import { type Schema, TIMESTAMP } from '../../../engine/plan/types.js';
import { bigQuerySchema } from '../../schema/bigquery.js';
import { normalizePath } from '../../storage/paths.js';
import { resolveChecks, withCheckedColumns } from '../../table/read/checks.js';
import type { ReadRequest } from '../../table/read/options.js';
import { TableFiles } from '../../table/read/scan.js';
import { declaredSchema, withOriginColumns } from '../../table/read/table-schema.js';
import type { BigQueryOptions, BigQueryQuery } from '../options.js';
import { PARTITION_TIME, PARTITION_TIME_ALIAS } from '../statements.js';
import { comparisonsOf } from './filters.js';
import { type Relation, openQuery, openTable } from './relation.js';
import { rowCountScan } from './row-count.js';

export interface BigQueryRead {
  readonly source: string | BigQueryQuery;
  readonly partitionTime: boolean;
  /** Its paths are not used. */
  readonly read: ReadRequest;
}

export async function openBigQuery(
  { source, partitionTime, read }: BigQueryRead,
  options: BigQueryOptions,
  query: QueryContext,
): Promise<Source> {
  const declared = await declaredSchema(read, query);
  const relation = await (typeof source === 'string'
    ? openTable(source, options, query)
    : openQuery(source, options, query));
  const isDeclared = matchName(namesOf(declared?.schema ?? []), PARTITION_TIME) !== undefined;
  const own = columnsOf(relation, partitionTime || isDeclared);
  if (declared && !read.allowMissingColumns) checkNoneMissing(declared.schema, own, relation.path);
  if (!declared) checkNoJsonText(own, read);
  const pseudo = partitionTime && !isDeclared ? own.slice(-1) : [];
  const columns = declared ? [...declared.schema, ...pseudo] : own;
  const schema = withOriginColumns(columns, read);
  const checks = resolveChecks(read.checks, schema, query.settings);
  const rejects =
    read.rejects === undefined
      ? undefined
      : { path: normalizePath(read.rejects), most: read.maxRejects ?? Infinity };

  async function scan(request: ScanRequest, context: QueryContext): Promise<Scan> {
    const wanted = withCheckedColumns(request.schema, checks, schema);
    if (wanted.length === 0) return rowCountScan(await relation.count());
    const isWanted = ({ name }: { name: string }): boolean => namesOf(wanted).includes(name);
    const fetched = own.filter(({ name }) => matchName(namesOf(wanted), name) !== undefined);
    const comparisons = comparisonsOf(request.filters, fetched, relation.prunedBy);
    const found = await relation.fetch(fetched.length > 0 ? fetched : own.slice(0, 1), comparisons);
    const entries = found.map((file, index) => ({
      file,
      name: relation.path,
      index,
      partitions: [],
    }));
    const {
      allowMissingColumns = false,
      jsonColumns,
      fileColumn,
      rowNumberColumn,
      orderColumn,
    } = read;
    const files = new TableFiles(entries, {
      format: 'parquet',
      formatOptions: {},
      declared: { required: [], ...declared, schema: inFiles(columns.filter(isWanted)) },
      allowMissingColumns,
      jsonColumns,
    });
    const checking = checks.length > 0 && {
      checks: checks.map((check) => ({ ...check, condition: overFiles(check.condition) })),
      given: inFiles(request.schema),
    };
    const origins = { fileColumn, rowNumberColumn, orderColumn };
    const [table, filters] = [inFiles(schema.filter(isWanted)), request.filters.map(overFiles)];
    return files.scan(
      { table, origins, wanted: inFiles(wanted), filters, ...checking },
      rejects,
      context,
    );
  }

  return { label: `bigquery ${relation.path}`, schema, ...relation.size, scan };
}

function columnsOf(
  { fields, path, hasPartitionTime }: Relation,
  withPartitionTime: boolean,
): Schema {
  const { schema } = bigQuerySchema(fields);
  if (!withPartitionTime) return schema;
  if (hasPartitionTime) return [...schema, { name: PARTITION_TIME, type: TIMESTAMP }];
  const message = `${path} has no ${PARTITION_TIME}, as only a table that is partitioned by ingestion time does.`;
  throw new InputError('MISSING_COLUMN', message, { file: path, column: PARTITION_TIME });
}

function checkNoneMissing(declared: Schema, own: Schema, file: string): void {
  const column = namesOf(declared).find((name) => matchName(namesOf(own), name) === undefined);
  if (column === undefined) return;
  const message = `${file} has no column "${column}". ${suggestName(column, namesOf(own))}`;
  throw new InputError('MISSING_COLUMN', message, { file, column });
}

function checkNoJsonText(own: Schema, { jsonColumns = [] }: ReadRequest): void {
  const column = jsonColumns.find((name) => findField(own, name).type.kind === 'string');
  if (column === undefined) return;
  const message = `The type of the JSON in "${column}" is not inferred from BigQuery. Declare it in a schema.`;
  throw new QueryError('UNSUPPORTED', message, { column });
}

function nameInFiles(name: string): string {
  return name.toUpperCase() === PARTITION_TIME ? PARTITION_TIME_ALIAS : name;
}

function inFiles(schema: Schema): Schema {
  return schema.map(({ name, type }) => ({ name: nameInFiles(name), type }));
}

function overFiles(expression: Expression): Expression {
  return rewrite(expression, (node) =>
    node.kind === 'column' ? { ...node, name: nameInFiles(node.name) } : node,
  );
}
