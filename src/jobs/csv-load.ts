import type { Engine } from '../api.js';
import { declaredColumns, type LoadOptions, SCHEMA_OPTIONS } from './declared-columns.js';
import { writeTable } from './destination.js';
import { takeInput } from './intake.js';
import { checkJobOptions, type JobSummary } from './job.js';

/** The options of `csvLoad`. Those for the CSV itself, such as `allowJaggedRows`, go in `read`. */
export type CsvLoadOptions = LoadOptions;

/**
 * Loads CSV files into a table under a schema. Columns match by header name, or by position if
 * there is no header or `read.skipRows` is given. The default mode is `overwrite`.
 *
 * @example
 * ```ts
 * await csvLoad(engine, {
 *   input: 'export.csv',
 *   output: 'sales/',
 *   schemaFile: 'sales.json',
 *   read: { encoding: 'cp949', allowJaggedRows: true },
 * });
 * ```
 */
export async function csvLoad(engine: Engine, options: CsvLoadOptions): Promise<JobSummary> {
  checkJobOptions(options, SCHEMA_OPTIONS);
  const { output, schema, schemaFile, read = {} } = options;
  const columns = await declaredColumns(engine, options);
  const columnNames = read.columnNames ?? Object.keys(columns);
  const header = read.header ?? (read.skipRows === undefined ? undefined : false);
  const reading = {
    ...read,
    format: read.format ?? 'csv',
    columnNames,
    header,
    schema,
    schemaFile,
  };

  return takeInput(engine, options, [output], (intake) =>
    writeTable(engine.read(intake.paths, reading), options, intake, { defaultMode: 'overwrite' }),
  );
}
