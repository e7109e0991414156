import type { Engine, SchemaSpec } from '../api.js';
import { type JobOptions, wrongCall } from './job.js';

/** The options of a job that loads a table under a schema. Give one of the two. */
export interface LoadOptions extends JobOptions {
  /** The path of a BigQuery JSON schema, or of Spark DDL: the table's columns, types and modes. */
  readonly schemaFile?: string;
  /** The text of such a file. */
  readonly schema?: string;
}

export const SCHEMA_OPTIONS = ['schemaFile', 'schema'] as const;

/** Reads the schema alone, so a mistake in it shows before any input is opened. */
export async function declaredColumns(
  engine: Engine,
  { schema, schemaFile, signal }: LoadOptions,
): Promise<SchemaSpec> {
  if (typeof (schema ?? schemaFile) !== 'string') {
    throw wrongCall("The job needs the table's columns. Set the schemaFile option.");
  }
  return engine.read([], { schema, schemaFile }).schema({ signal });
}
