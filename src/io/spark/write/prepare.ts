// Chooses who does a sink's work: Spark, or this machine with the rows that Spark sends back.
import type { PluginStep, Source } from '../../../engine/connectors.js';
import { SPOOL_READER, planRuns } from '../../../engine/operators/exchange/block-runs.js';
import type { Schema } from '../../../engine/plan/types.js';
import type { BigQuerySinkSettings } from '../../bigquery/write/sink.js';
import { schemeOf } from '../../storage/paths.js';
import type { StagingSettings } from '../../table/write/file-series.js';
import type { CheckedTarget } from '../../table/write/target.js';
import type { SparkRun } from '../run.js';
import type { Translation } from '../translate.js';
import { stageForBigQuery } from './bigquery.js';
import { DIRECT_SINK, writeDirectly } from './direct.js';
import { stageOnSpark } from './staged.js';

/** Refuses now what cannot be written. The function gives what the sink's consumers would. */
export function prepareWrite(
  translation: Translation,
  schema: Schema,
  sink: PluginStep,
  run: SparkRun,
): () => Promise<unknown[]> {
  const write = writerOnSpark(translation, sink, run);
  return write ? async () => [await write()] : () => writeHere(translation, schema, sink, run);
}

function writerOnSpark(
  translation: Translation,
  { plugin, settings }: PluginStep,
  run: SparkRun,
): (() => Promise<unknown>) | undefined {
  if (plugin === DIRECT_SINK) return writeDirectly(translation, settings as CheckedTarget, run);
  if (plugin === 'table') {
    const staging = settings as StagingSettings;
    return staging.target.singleFile ? undefined : stageOnSpark(translation, staging, run);
  }
  if (plugin !== 'bigquery') return undefined;
  const load = settings as BigQuerySinkSettings;
  const isInBucket = schemeOf(load.staging.prefix) !== undefined;
  const stage = isInBucket ? stageForBigQuery(translation, load, run) : undefined;
  if (stage) return stage;
  const reason = isInBucket
    ? "Spark cannot write that table's types"
    : 'they are not staged in a bucket';
  run.query.warn(`The rows for ${load.path} pass through this machine, because ${reason}.`);
  return undefined;
}

/** The rows wait in a spool, which goes on to disk beyond the memory budget. */
async function writeHere(
  translation: Translation,
  schema: Schema,
  step: PluginStep,
  run: SparkRun,
): Promise<unknown[]> {
  const { query, openHere } = run.action;
  const writer = query.createSpool();
  let rows = 0;
  for await (const batch of run.batches(translation, schema)) {
    writer.write(batch);
    rows += batch.length;
  }
  const settings = { spools: [writer.finish()], types: schema.map(({ type }) => type) };
  const morsels = planRuns(settings.spools, { mostBytes: query.settings.morselBytes });
  const source: Source = {
    label: 'rows from Spark',
    schema,
    scan: () => Promise.resolve({ reader: { plugin: SPOOL_READER, settings }, morsels }),
  };
  const { results } = await (
    await openHere(query.scanOf(source))
  ).run({ kind: 'plugin', step }, 'write');
  // The scan above has counted them as input.
  query.count('rowsRead', -rows);
  return [...results];
}
