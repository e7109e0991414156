import { QueryError } from '../../engine/errors.js';
import { parseBigQuerySchema } from './bigquery.js';
import { parseDdl } from './ddl.js';
import type { DeclaredSchema } from './declared.js';

/** Reads a schema that is written as Spark DDL or as BigQuery's JSON. `file` is for messages. */
export function parseSchema(text: string, file?: string): DeclaredSchema {
  const unmarked = text.replace(/^\uFEFF/, '');
  if (!/^\s*[[{]/.test(unmarked)) return parseDdl(unmarked, file);
  return { ...parseBigQuerySchema(unmarked, file), requiresItems: true };
}

/** As `parseSchema`, from the bytes of a file. */
export function parseSchemaFile(bytes: Uint8Array, file: string): DeclaredSchema {
  return parseSchema(schemaText(bytes, file), file);
}

/** From UTF-8, or from the UTF-16 that `bq show > file` leaves in PowerShell. */
export function schemaText(bytes: Uint8Array, file: string): string {
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    const message = `The schema in ${file} is not Unicode text. Save it as UTF-8.`;
    throw new QueryError('INVALID_ARGUMENT', message, { file, cause });
  }
}
