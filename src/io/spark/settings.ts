import { sessionSettings } from './sql/settings.js';

/** What the compiled SQL needs, and what makes Spark's readers and writers agree with ours. */
export function settingsFor(timeZone: string): Record<string, string> {
  return {
    ...sessionSettings(timeZone),
    'spark.sql.files.ignoreMissingFiles': 'false',
    'spark.sql.files.ignoreCorruptFiles': 'false',
    // A row's fields are counted only if all of them are split.
    'spark.sql.csv.parser.columnPruning.enabled': 'false',
    'spark.sql.legacy.javaCharsets': 'true',
    'spark.sql.parquet.outputTimestampType': 'TIMESTAMP_MICROS',
    'spark.sql.parquet.writeLegacyFormat': 'false',
    'spark.sql.parquet.datetimeRebaseModeInRead': 'CORRECTED',
    'spark.sql.parquet.datetimeRebaseModeInWrite': 'CORRECTED',
    'spark.sql.parquet.int96RebaseModeInRead': 'CORRECTED',
    // A cached frame must outlive the views that it was made from.
    'spark.sql.legacy.storeAnalyzedPlanForView': 'true',
  };
}
