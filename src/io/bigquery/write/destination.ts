// The destination behind `writeBigQuery`, and behind a `writeAll` that has a BigQuery table in it.
//
//   target     options + the table that is there -> its schema and layout        (main thread)
//   sink       conform rows to that schema, fingerprint them, write Parquet      (workers)
//   staging    files -> one load for the table, or one for each day              (main thread)
//   loads      jobs, which `history` names so that none is made twice
import type { PendingWrite, QueryContext } from '../../../engine/connectors.js';
import type { BigQueryTarget } from '../../../engine/frame/bigquery-outputs.js';
import type { WriteSummary, WriteTarget } from '../../../engine/frame/outputs.js';
import { invalid } from '../../../engine/options.js';
import type { Schema } from '../../../engine/plan/types.js';
import { outputs } from '../../table/write/outputs.js';
import type { BigQueryOptions } from '../options.js';
import { loadStaged } from './loads.js';
import { type Staged, type Staging, beginStaging } from './staging.js';
import { type Target, checkTarget } from './target.js';

/** Everything is staged first. Then the files are committed, and then each table is loaded. */
export async function begin(
  given: readonly (WriteTarget | BigQueryTarget)[],
  schemas: readonly Schema[],
  bigquery: BigQueryOptions,
  query: QueryContext,
): Promise<PendingWrite<WriteSummary[]>> {
  const tables = new Map<number, Staging & { target: Target }>();
  for (const [at, write] of given.entries()) {
    if (write.format !== 'bigquery') continue;
    const target = await checkTarget(write, schemas[at]!, bigquery, query);
    if ([...tables.values()].some((other) => other.target.path === target.path))
      throw invalid(`Two frames go to ${target.path}. Give each its own table, or unite them.`);
    warnOfChanges(target, query);
    tables.set(at, { target, ...(await beginStaging(target, query)) });
  }
  const ofFiles = <Item>(all: readonly Item[]): Item[] => all.filter((_, at) => !tables.has(at));
  const files = await outputs
    .destination(ofFiles(given) as WriteTarget[])
    .begin(ofFiles(schemas), query);
  const fileSinks = [...files.sinks];
  const fileTerms = [...(files.copyTerms ?? [])];

  return {
    sinks: given.map((_, at) => tables.get(at)?.sink ?? fileSinks.shift()!),
    copyTerms: given.map((_, at) => (tables.has(at) ? undefined : fileTerms.shift())),
    async commit(results) {
      const staged = new Map<number, Staged>();
      for (const [at, { finish }] of tables) staged.set(at, await finish(results[at]!));
      const fileSummaries = await files.commit(ofFiles(results));
      const summaries: WriteSummary[] = [];
      for (const at of given.keys()) {
        const target = tables.get(at)?.target;
        summaries.push(
          target ? await loadStaged(target, staged.get(at)!, query) : fileSummaries.shift()!,
        );
      }
      return summaries;
    },
  };
}

export function warnOfChanges({ path, renamed, fields }: Target, query: QueryContext): void {
  const changes = Object.entries(renamed).map(([from, to]) => `"${from}" is "${to}"`);
  if (changes.length > 0)
    query.warn(`BigQuery forbids some names, so in ${path} ${changes.join(', ')}.`);
  const local = fields.find(({ type }) => type === 'DATETIME');
  if (local && query.settings.timeZone !== 'UTC')
    query.warn(
      `The DATETIME column "${local.name}" gets its times in UTC, not in ${query.settings.timeZone}.`,
    );
}
