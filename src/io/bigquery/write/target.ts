// A write's options, checked against its frame and the table that is there before any row is read.
import type { QueryContext } from '../../../engine/connectors.js';
import { OutputError } from '../../../engine/errors.js';
import type { BigQueryWriteOptions } from '../../../engine/frame/bigquery-outputs.js';
import type { WriteMode } from '../../../engine/frame/outputs.js';
import { checkOptionNames, invalid, oneOf } from '../../../engine/options.js';
import type { Field, Schema } from '../../../engine/plan/types.js';
import { MODES } from '../../table/write/target.js';
import { type TableReference, addressOf, parseAddress } from '../address.js';
import { Client, type Place } from '../client.js';
import type { BigQueryOptions } from '../options.js';
import type { Layout, Table, TableField } from '../resources.js';
import { declaredFields } from './declared-fields.js';
import { checkNoneLacking, extendedBy, withFieldsOf } from './fields.js';
import { layoutFor, partitioningOf, pseudoColumnOf, requestedLayout } from './layout.js';
import { namedAs, renamings } from './names.js';

export const TABLE_OPTIONS = ['partitionByDay', 'clusterBy', 'schema', 'schemaFile'] as const;
const FLAGS = ['partitionTime', 'failIfEmpty'] as const;

export interface Target {
  readonly client: Client;
  readonly place: Place;
  readonly path: string;
  readonly table: TableReference;
  /** As it was when the write began. */
  readonly existing: Table | undefined;
  readonly mode: WriteMode;
  readonly failIfEmpty: boolean;
  readonly writeId: string | undefined;
  /** The frame's columns. */
  readonly schema: Schema;
  /** The table's columns once it is written. */
  readonly fields: readonly TableField[];
  readonly layout: Layout;
  /** The frame's column that holds each row's day. */
  readonly day: Field | undefined;
  /** Whether each day is loaded by a job of its own, into `table$YYYYMMDD`. */
  readonly isRouted: boolean;
  readonly renamed: Readonly<Record<string, string>>;
}

export async function checkTarget(
  { path: given, options }: { readonly path: string; readonly options: BigQueryWriteOptions },
  schema: Schema,
  bigquery: BigQueryOptions,
  query: QueryContext,
): Promise<Target> {
  const table = parseAddress(given);
  const path = addressOf(table);
  const mode = checkOptions(options);
  const stored = schema.filter((field) => field !== pseudoColumnOf(schema));
  if (stored.length === 0) throw invalid(`There is no column to write to ${path}.`);
  const renamed = Object.fromEntries(renamings(stored));
  const requested = requestedLayout(schema, options);
  const wanted = withFieldsOf(stored, await declaredFields(options, query));

  const client = new Client(bigquery, { verb: 'write', path }, query.signal);
  const place = await client.placeFor(table);
  const existing = await client.getTable(table);
  if (existing && (existing.type ?? 'TABLE') !== 'TABLE')
    throw refused(path, `it is of the type ${existing.type}. Write to a table`);
  if (mode === 'error' && (Number(existing?.numRows ?? 0) > 0 || existing?.streamingBuffer)) {
    const message = `${path} already has rows. Choose the mode overwrite, overwrite-partitions or append.`;
    throw new OutputError('OUTPUT_EXISTS', message, { file: path });
  }

  const layout = layoutFor(existing, requested.layout, path);
  const { timePartitioning } = layout;
  const column = timePartitioning?.field;
  const day = requested.day ?? (column === undefined ? undefined : namedAs(stored, column));
  const isRouted = mode === 'overwrite-partitions' || (day !== undefined && column === undefined);
  if (isRouted) checkRoute(path, layout, day, client.isDry);
  // Only a load into the whole table can replace its schema.
  const old = mode === 'overwrite' && !isRouted ? [] : (existing?.schema?.fields ?? []);
  const fields = old.length > 0 ? extendedBy(old, wanted) : wanted;
  checkNoneLacking(stored, fields, path);

  const { failIfEmpty = false, writeId } = options;
  const settings = { mode, failIfEmpty, writeId, schema, fields, layout, day, isRouted, renamed };
  return { client, place, path, table, existing, ...settings };
}

function checkOptions(options: BigQueryWriteOptions): WriteMode {
  checkOptionNames(options, ['mode', ...TABLE_OPTIONS, ...FLAGS, 'writeId'], 'a BigQuery write');
  const mode = oneOf(options.mode ?? 'error', MODES, "A write's mode");
  const flag = FLAGS.find((name) => typeof (options[name] ?? false) !== 'boolean');
  if (flag) throw invalid(`The ${flag} option must be true or false.`);
  const { writeId } = options;
  if (writeId !== undefined && (typeof writeId !== 'string' || writeId === '' || mode !== 'append'))
    throw invalid('writeId is a string that names an append. The other modes are safe to repeat.');
  return mode;
}

function checkRoute(path: string, layout: Layout, day: Field | undefined, isDry: boolean): void {
  const { type, field } = layout.timePartitioning ?? {};
  if (type !== 'DAY') {
    const subject = isDry
      ? 'a dry run does not look at the table'
      : `it is ${partitioningOf(layout)}`;
    throw refused(
      path,
      `${subject}, so it has no days to replace. Give partitionByDay, or another mode`,
    );
  }
  if (field !== undefined && day?.type.kind !== 'date' && day?.type.kind !== 'timestamp')
    throw refused(
      path,
      `the frame lacks the date or timestamp "${field}" that it is partitioned by. Add it`,
    );
}

export function refused(path: string, clauses: string): OutputError {
  return new OutputError('OUTPUT_REFUSED', `Cannot write ${path}: ${clauses}.`, { file: path });
}
