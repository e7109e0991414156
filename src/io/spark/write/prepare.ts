// Chooses who does a sink's work: Spark, or this machine with the rows that Spark sends back.
import type { PluginStep, Source } from '../../../engine/connectors.js';
import { SPOOL_READER, planRuns } from '../../../engine/operators/exchange/block-runs.js';
import type { Schema } from '../../../engine/plan/types.js';
import type { StagingSettings } from '../../table/write/file-series.js';
import type { SinkResult } from '../../table/write/sink.js';
import { indexByPartition } from '../../table/write/spooled-rows.js';
import type { CheckedTarget } from '../../table/write/target.js';
import type { SparkRun } from '../run.js';
import type { Translation } from '../translate.js';
import { DIRECT_SINK, writeDirectly } from './direct.js';
import { stageOnSpark } from './staged.js';

/** Refuses now what cannot be written. The function gives what the sink's consumers would. */
export function prepareWrite(
  translation: Translation,
  schema: Schema,
  sink: PluginStep,
  run: SparkRun,
): () => Promise<unknown[]> {
  if (sink.plugin === DIRECT_SINK) {
    const write = writeDirectly(translation, sink.settings as CheckedTarget, run);
    return async () => [await write()];
  }
  const settings = sink.settings as StagingSettings;
  if (sink.plugin !== 'table' || settings.target.singleFile) {
    return () => writeHere(translation, schema, sink, run);
  }
  const stage = stageOnSpark(translation, settings, run);
  return async (): Promise<SinkResult[]> => [
    { files: await stage(), spooled: indexByPartition(run.query.createSpool().finish(), [], []) },
  ];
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
