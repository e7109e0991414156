// What is read, and by which way its rows come.
//
//                                       whole rows of a table     otherwise
//   small, or with no staging folder    pages, which are free     a query, then its result's pages
//   large                               an extract job, free      EXPORT DATA
import type { QueryContext } from '../../../engine/connectors.js';
import { InputError } from '../../../engine/errors.js';
import { checkOptionNames, invalid } from '../../../engine/options.js';
import { namesOf } from '../../../engine/plan/names.js';
import type { Schema } from '../../../engine/plan/types.js';
import { bigQuerySchema } from '../../schema/bigquery.js';
import type { FileInfo } from '../../storage/store.js';
import { storeFor } from '../../storage/stores.js';
import { addressOf, nameOf, parseAddress } from '../address.js';
import { Client, type Place } from '../client.js';
import { type Work, queryWork, runOnce } from '../jobs.js';
import type { BigQueryOptions, BigQueryQuery } from '../options.js';
import { parameterOf } from '../parameters.js';
import type { Table, TableField } from '../resources.js';
import { bucketScratch } from '../scratch.js';
import {
  type Comparison,
  PARTITION_TIME,
  type Statement,
  exportStatement,
  selectStatement,
} from '../statements.js';
import { fetchPages } from './pages.js';

export interface Relation {
  /** For messages. */
  readonly path: string;
  readonly fields: readonly TableField[];
  readonly size: { readonly rows?: number | undefined };
  readonly hasPartitionTime: boolean;
  /** The column that it is partitioned by. */
  readonly prunedBy: TableField | undefined;
  count(): Promise<number>;
  /** Parquet files with these columns, and at least the rows that meet the comparisons. */
  fetch(columns: Schema, comparisons: readonly Comparison[]): Promise<FileInfo[]>;
}

/** Below this many rows, a job takes longer than fetching them does. */
const LEAST_EXPORTED_ROWS = 100_000;

export async function openTable(
  address: string,
  options: BigQueryOptions,
  query: QueryContext,
): Promise<Relation> {
  const reference = parseAddress(address);
  const path = addressOf(reference);
  const client = new Client(options, { verb: 'read', path }, query.signal);
  const table = await client.getTable(reference);
  if (!table?.schema?.fields?.length) {
    const message = table ? `${path} has no columns.` : `The table ${path} does not exist.`;
    throw new InputError(table ? 'INPUT_UNREADABLE' : 'INPUT_NOT_FOUND', message, { file: path });
  }
  return relationOf(table, client, () => client.placeFor(reference), query);
}

export async function openQuery(
  given: BigQueryQuery,
  options: BigQueryOptions,
  query: QueryContext,
): Promise<Relation> {
  if (typeof given?.query !== 'string')
    throw invalid('readBigQuery takes a bq:// address, or { query } with the text of a SELECT.');
  checkOptionNames(given, ['query', 'parameters'], 'a BigQuery query');
  const parameters = Object.entries(given.parameters ?? {}).map((pair) => parameterOf(...pair));
  const statement = { sql: given.query, parameters };
  const path = 'the query';
  const client = new Client(options, { verb: 'read', path }, query.signal);
  const projectId = await client.defaultProject();
  if (!projectId)
    throw invalid('A query needs a project to run in. Give the option bigquery.projectId.');

  // BigQuery's own dry run gives the columns, the location and the kind of statement at no cost.
  const configuration = { ...queryWork('', statement).configuration, dryRun: true };
  const trial = (await client.insertJob({
    jobReference: { projectId, location: options.location },
    configuration,
  }))!;
  const { statementType, schema } = trial.statistics?.query ?? {};
  if (statementType !== 'SELECT')
    throw invalid(
      `readBigQuery runs one SELECT and nothing else, but this is of the type ${statementType}.`,
    );
  const place = { projectId, location: trial.jobReference.location };
  let result: Promise<Relation> | undefined;
  const run = (): Promise<Relation> =>
    (result ??= resultOf(statement, client, place).then((table) =>
      relationOf(table, client, async () => place, query),
    ));
  return {
    path,
    fields: schema?.fields ?? [],
    size: {},
    hasPartitionTime: false,
    prunedBy: undefined,
    count: async () => (await run()).count(),
    fetch: async (columns) => (await run()).fetch(columns, []),
  };
}

/** BigQuery keeps a query's result in a table of its own for a day. */
async function resultOf(statement: Statement, client: Client, place: Place): Promise<Table> {
  const job = await runOnce(client, place, queryWork(`read ${client.purpose.path}`, statement));
  const table = await client.getTable(job.configuration.query!.destinationTable!);
  if (table) return table;
  const { path: file } = client.purpose;
  throw new InputError('INPUT_CHANGED', `The result of reading ${file} is gone. Try again.`, {
    file,
  });
}

function relationOf(
  table: Table,
  client: Client,
  findPlace: () => Promise<Place>,
  query: QueryContext,
): Relation {
  const { tableReference, timePartitioning, rangePartitioning } = table;
  const fields = table.schema!.fields!;
  const hasPartitionTime = timePartitioning !== undefined && timePartitioning.field === undefined;
  const partitionColumn = (timePartitioning ?? rangePartitioning)?.field;
  // A view has no rows of its own, and streamed rows are found only by a query.
  const isStored = (table.type ?? 'TABLE') === 'TABLE' && !table.streamingBuffer;
  const select = (
    columns: Schema,
    comparisons: readonly Comparison[],
    asTexts = false,
  ): Statement =>
    selectStatement({
      table: tableReference,
      columns: columns.map(({ name }) => {
        const field = fields.find((each) => each.name === name);
        return { name, asText: asTexts && field && isHeldAsText(field) ? field.type : undefined };
      }),
      comparisons,
    });
  const result = async (statement: Statement): Promise<Table> =>
    resultOf(statement, client, await findPlace());

  async function fetch(columns: Schema, comparisons: readonly Comparison[]): Promise<FileInfo[]> {
    const wanted = fields.filter(({ name }) => namesOf(columns).includes(name));
    const needsQuery = !isStored || comparisons.length > 0 || wanted.length < columns.length;
    const { staging } = client.options;
    const isLarge =
      table.numRows === undefined ||
      table.type === 'VIEW' ||
      Number(table.numRows) >= LEAST_EXPORTED_ROWS;
    if (staging === undefined || !isLarge || wanted.some(hasTextWithin)) {
      if (needsQuery)
        return fetchPages(await result(select(columns, comparisons)), undefined, client, query);
      return fetchPages(table, wanted, client, query);
    }
    const folder = bucketScratch(staging, query);
    const pattern = `${folder}/part-*.parquet`;
    const description = `export ${nameOf(tableReference)} to ${folder}`;
    const extract = {
      sourceTable: tableReference,
      destinationUris: [pattern],
      destinationFormat: 'PARQUET',
      compression: 'SNAPPY',
    };
    const work: Work =
      needsQuery || wanted.length < fields.length || wanted.some(isHeldAsText)
        ? queryWork(description, exportStatement(pattern, select(columns, comparisons, true)))
        : { description, configuration: { extract } };
    await runOnce(client, await findPlace(), work);
    return (await storeFor(folder, query.settings)).list(folder, { signal: query.signal });
  }

  return {
    path: client.purpose.path,
    fields,
    size: { rows: isStored ? Number(table.numRows ?? 0) : undefined },
    hasPartitionTime,
    prunedBy: hasPartitionTime
      ? { name: PARTITION_TIME, type: 'TIMESTAMP' }
      : fields.find(({ name }) => name === partitionColumn),
    async count() {
      const counted = isStored
        ? table
        : await result(select(bigQuerySchema(fields).schema.slice(0, 1), []));
      return client.countRows(counted.tableReference);
    },
    fetch,
  };
}

/** Such as JSON and TIME, which an export refuses or writes in some other form. */
function isHeldAsText(field: TableField): boolean {
  return (
    field.type !== 'STRING' &&
    bigQuerySchema([{ ...field, mode: 'NULLABLE' }]).schema[0]!.type.kind === 'string'
  );
}

/** Where no simple expression makes them text. */
function hasTextWithin(field: TableField): boolean {
  const anywhere = (inner: TableField): boolean => isHeldAsText(inner) || hasTextWithin(inner);
  return (field.mode === 'REPEATED' && isHeldAsText(field)) || (field.fields ?? []).some(anywhere);
}
