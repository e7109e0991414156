// Upsert by key in BigQuery. The frame is loaded into a staging table, and one statement picks the
// newest staged row of each key and merges it. That is atomic, and safe to repeat.
import { randomBytes } from 'node:crypto';
import type { PendingWrite } from '../../../engine/connectors.js';
import { OutputError, QueryError } from '../../../engine/errors.js';
import { splitOptions } from '../../../engine/frame/actions.js';
import { names } from '../../../engine/frame/arguments.js';
import { DataFrame } from '../../../engine/frame/data-frame.js';
import { lit } from '../../../engine/frame/expressions/constructors.js';
import type { MergeOptions, MergeSummary } from '../../../engine/frame/outputs.js';
import type { Recipe } from '../../../engine/frame/recipe.js';
import { checkOptionNames, invalid } from '../../../engine/options.js';
import { findField, namesOf } from '../../../engine/plan/names.js';
import { schemaOf } from '../../../engine/plan/nodes.js';
import { type Field, type Schema, isNested } from '../../../engine/plan/types.js';
import type { ActionOptions } from '../../../engine/scheduler/events.js';
import type { Query } from '../../../engine/scheduler/query.js';
import { checkTieBreaker, countKeys } from '../../table/write/merge.js';
import { addressOf, nameOf, parseAddress } from '../address.js';
import { Client } from '../client.js';
import { queryWork, runOnce } from '../jobs.js';
import type { BigQueryOptions } from '../options.js';
import { mergeStatement } from '../statements.js';
import { warnOfChanges } from './destination.js';
import { canBeKey, pseudoColumnOf, unfit } from './layout.js';
import { loadStaged, prepareTable } from './loads.js';
import { allowedName, namedAs } from './names.js';
import { type Staged, beginStaging } from './staging.js';
import { TABLE_OPTIONS, type Target, checkTarget } from './target.js';

const OPTIONS = ['key', 'newestBy', 'tieBreaker', ...TABLE_OPTIONS, 'stagingTable', 'keepStaging'];
/** In a staging table that is kept, this makes a later run win a tie with an earlier one. */
const STAGED_AT = '_staged_at';
/** BigQuery drops a temporary table after this long, should the process be killed. */
const TEMPORARY_MS = 24 * 3_600_000;

type KeyedOptions = Omit<MergeOptions, 'key'> & { readonly key: readonly string[] };

export async function merge(
  recipe: Recipe,
  path: string,
  all: MergeOptions & ActionOptions,
  bigquery: BigQueryOptions,
): Promise<MergeSummary> {
  const [action, options] = splitOptions(all ?? {});
  const key = checkOptions(path, options);
  const { newestBy, tieBreaker, keepStaging } = options;
  const given = new DataFrame(recipe.derive((plan) => plan));
  const frame = (
    keepStaging ? given.withColumns(() => ({ [STAGED_AT]: lit(new Date()) })) : given
  ).persist();
  try {
    await countKeys(frame, { key, newestBy: newestBy ?? tieBreaker, action });
    const { scheduler } = recipe.runtime;
    return await scheduler.act(action, async (query) => {
      const plan = await frame.recipe.plan(query);
      const target = await checkMergeTarget(
        path,
        schemaOf(plan),
        { ...options, key },
        bigquery,
        query,
      );
      const staging = await checkStagingTarget(target, schemaOf(plan), options, query);
      const { sink, finish } = await beginStaging(staging, query);
      const pending: PendingWrite<Staged> = { sinks: [sink], commit: ([all]) => finish(all!) };
      const destination = { label: staging.path, begin: () => Promise.resolve(pending) };
      const staged = await scheduler.write([plan], destination, query);
      const summary = await mergeStaged({ target, staging, staged }, { ...options, key }, query);
      query.trace?.wrote([summary]);
      return summary;
    });
  } finally {
    await frame.unpersist();
  }
}

async function mergeStaged(
  { target, staging, staged }: { target: Target; staging: Target; staged: Staged },
  { key, newestBy, tieBreaker, stagingTable, keepStaging }: KeyedOptions,
  query: Query,
): Promise<MergeSummary> {
  const { client, place, path, table } = target;
  if (stagingTable === undefined) await createTemporary(staging, query);
  const loaded = await loadStaged(staging, staged, query);
  // Another run that empties the same staging table would take this one's rows away.
  const isShared = stagingTable !== undefined && !keepStaging;
  const version = async (): Promise<unknown> =>
    isShared && (await client.getTable(staging.table))?.lastModifiedTime;
  const before = await version();

  await prepareTable(target);
  const stagedName = (name: string): string => allowedName(findField(staging.schema, name).name);
  const statement = mergeStatement({
    target: table,
    staging: staging.table,
    columns: namesOf(target.fields),
    key: key.map(stagedName),
    newestBy: newestBy === undefined ? undefined : stagedName(newestBy),
    order: [newestBy ?? [], keepStaging ? STAGED_AT : [], tieBreaker ?? []].flat().map(stagedName),
    only: keepStaging ? { column: stagedName(staging.day!.name), days: staged.days } : undefined,
  });
  const work = queryWork(`merge ${nameOf(staging.table)} into ${nameOf(table)}`, statement);
  const { jobReference, statistics } = await runOnce(client, place, work);
  if ((await version()) !== before) {
    const message = `${staging.path} changed during the merge, so rows may be missing from ${path}. Merge them again.`;
    throw new OutputError('WRITE_CONFLICT', message, { file: staging.path });
  }

  const { insertedRowCount = 0, updatedRowCount = 0 } = statistics?.query?.dmlStats ?? {};
  const [inserted, updated] = [Number(insertedRowCount), Number(updatedRowCount)];
  const bigquery = {
    ...loaded.bigquery!,
    jobIds: [...loaded.bigquery!.jobIds, jobReference.jobId],
  };
  return { ...loaded, path, rows: inserted + updated, inserted, updated, bigquery };
}

function checkOptions(path: string, options: MergeOptions): string[] {
  checkOptionNames(options, OPTIONS, 'a merge into BigQuery');
  const { stagingTable, keepStaging = false, partitionByDay } = options;
  const key = names([options.key ?? []], "A merge's key");
  if (key.length === 0) throw invalid('mergeInto needs { key }: the columns that identify a row.');
  checkTieBreaker(key, options);
  if (typeof keepStaging !== 'boolean')
    throw invalid('The keepStaging option must be true or false.');
  if (keepStaging && (stagingTable === undefined || partitionByDay === undefined))
    throw invalid(
      'keepStaging needs stagingTable and partitionByDay: which table to keep, and by what days.',
    );
  const target = nameOf(parseAddress(path));
  if (stagingTable !== undefined && nameOf(parseAddress(stagingTable)) === target)
    throw invalid(`${path} cannot be its own staging table. Name another.`);
  return key;
}

async function checkMergeTarget(
  path: string,
  schema: Schema,
  options: KeyedOptions,
  bigquery: BigQueryOptions,
  query: Query,
): Promise<Target> {
  const { key, newestBy, tieBreaker, keepStaging, partitionByDay, clusterBy, schemaFile } = options;
  const fieldsNamed = (...all: (string | undefined)[]): Field[] =>
    all.filter((name) => name !== undefined).map((name) => findField(schema, name));
  const wrong =
    fieldsNamed(...key).find((field) => !canBeKey(field)) ??
    fieldsNamed(newestBy, tieBreaker).find(({ type }) => isNested(type));
  if (wrong) throw unfit(wrong, 'tell rows apart in a merge. Choose another');
  if (pseudoColumnOf(schema))
    throw invalid('A merge cannot set _PARTITIONTIME. Drop or rename that column.');
  const unstored = fieldsNamed(tieBreaker, keepStaging ? STAGED_AT : undefined);
  const stored = schema.filter((field) => !unstored.includes(field));
  for (const name of [key, newestBy ?? []].flat()) findField(stored, name);
  const settings = {
    mode: 'append',
    partitionByDay,
    clusterBy,
    schemaFile,
    schema: options.schema,
  } as const;
  const target = await checkTarget({ path, options: settings }, stored, bigquery, query);
  const column = target.fields.find(({ name }) => !namedAs(stored, name))?.name;
  if (column !== undefined) {
    const message = `A merge replaces whole rows, but the frame lacks the column "${column}" of ${path}. Add it.`;
    throw new QueryError('UNKNOWN_COLUMN', message, { column });
  }
  warnOfChanges(target, query);
  return target;
}

/** The staging table takes the target's types, so that the statement needs no casts. */
function checkStagingTarget(
  { table, fields, client }: Target,
  schema: Schema,
  { stagingTable, keepStaging, partitionByDay }: MergeOptions,
  query: Query,
): Promise<Target> {
  const tableId = `_heddle_staging_${randomBytes(8).toString('hex')}`;
  const path = stagingTable ?? addressOf({ ...table, tableId });
  const layout = keepStaging
    ? ({ mode: 'append', partitionByDay } as const)
    : ({ mode: 'overwrite' } as const);
  const options = { ...layout, schema: JSON.stringify(fields) };
  return checkTarget({ path, options }, schema, client.options, query);
}

async function createTemporary({ client, table, fields }: Target, query: Query): Promise<void> {
  query.onEnd(async () => {
    // This must go on after an abort, but not for long.
    const tidier = new Client(client.options, client.purpose, AbortSignal.timeout(10_000));
    await tidier
      .deleteTable(table)
      .catch(() => query.warn(`${addressOf(table)} is left until it expires.`));
  });
  const expirationTime = String(Date.now() + TEMPORARY_MS);
  await client.createTable({ tableReference: table, schema: { fields }, expirationTime });
}
