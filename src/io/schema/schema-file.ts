import type { QueryContext } from '../../engine/connectors.js';
import { InputError } from '../../engine/errors.js';
import { storeFor } from '../storage/stores.js';

/** The bytes of the file that a read's or a write's `schemaFile` option names. */
export async function readSchemaFile(path: string, query: QueryContext): Promise<Uint8Array> {
  const found = await (await storeFor(path, query.settings)).readSmall(path);
  if (found) return found.bytes;
  throw new InputError('INPUT_NOT_FOUND', `The schema file ${path} does not exist.`, {
    file: path,
  });
}
