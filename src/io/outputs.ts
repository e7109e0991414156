// Sends each write to files or to BigQuery. BigQuery's code is loaded by its first use.
import type { PendingWrite } from '../engine/connectors.js';
import type { Outputs, WriteSummary } from '../engine/frame/outputs.js';
import { type BigQueryOptions, isBigQueryAddress } from './bigquery/options.js';
import { outputs as files } from './table/write/outputs.js';

export function createOutputs(bigquery: BigQueryOptions): Outputs {
  return {
    destination: (targets) =>
      targets.every((target) => target.format !== 'bigquery')
        ? files.destination(targets)
        : {
            label: targets.map(({ format, path }) => `${format} ${path}`).join(', '),
            begin: async (schemas, query): Promise<PendingWrite<WriteSummary[]>> =>
              (await import('./bigquery/write/destination.js')).begin(
                targets,
                schemas,
                bigquery,
                query,
              ),
          },
    merge: async (frame, path, options) =>
      isBigQueryAddress(path)
        ? (await import('./bigquery/write/merge.js')).merge(frame, path, options, bigquery)
        : files.merge(frame, path, options),
  };
}
