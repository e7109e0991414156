// A job's table is a folder of Parquet files or a BigQuery table. The rows are the same in both.
import type { DataFrame, WriteMode, WriteSummary } from '../api.js';
import type { LoadOptions } from './declared-columns.js';
import type { Intake } from './intake.js';
import { isBigQuery } from './job.js';

interface Layout {
  /** The mode, unless the options give one or the run is incremental. */
  readonly defaultMode: WriteMode;
  /** If `false`, an overwrite with no rows empties the table. The default is an error. */
  readonly guardsTable?: boolean;
  /** For files. */
  readonly partitionBy?: readonly string[];
}

/** Writes rows that come straight from the input, which is counted on the way. */
export async function writeTable(
  rows: DataFrame,
  { output, mode: given, compression, schema, schemaFile }: LoadOptions,
  { increment, counted }: Intake,
  { defaultMode, partitionBy, guardsTable = true }: Layout,
): Promise<WriteSummary[]> {
  const mode = increment ? 'append' : (given ?? defaultMode);
  // A failed export leaves an empty file, which must not replace a good table.
  const how = { mode, failIfEmpty: mode === 'overwrite' && guardsTable, ...counted };
  const written = isBigQuery(output)
    ? rows.writeBigQuery(output, { ...how, schema, schemaFile })
    : rows.writeParquet(output, { ...how, partitionBy, compression, increment });
  return [await written];
}
