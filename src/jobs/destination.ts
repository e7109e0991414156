// A job's table is a folder of Parquet files or a BigQuery table. The rows are the same in both.
import type { DataFrame, WriteMode, WriteSummary } from '../api.js';
import type { LoadOptions } from './declared-columns.js';
import type { Intake } from './intake.js';
import { isBigQuery } from './job.js';

interface Layout {
  /** The mode, unless the options give one or the run is incremental. */
  readonly defaultMode: WriteMode;
  /** For files. */
  readonly partitionBy?: readonly string[];
}

/** Writes rows that come straight from the input, which is counted on the way. */
export async function writeTable(
  rows: DataFrame,
  { output, mode: given, compression, schema, schemaFile }: LoadOptions,
  { increment, counted }: Intake,
  { defaultMode, partitionBy }: Layout,
): Promise<WriteSummary[]> {
  const mode = increment ? 'append' : (given ?? defaultMode);
  const written = isBigQuery(output)
    ? rows.writeBigQuery(output, { mode, schema, schemaFile, ...counted })
    : rows.writeParquet(output, { mode, partitionBy, compression, increment, ...counted });
  return [await written];
}
