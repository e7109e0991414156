import type { CompressionCodec } from 'hyparquet';
import type { Field, Schema } from '../../../engine/plan/types.js';
import type { FieldNote } from './field-notes.js';
import type { StartColumn } from './file-encoder.js';
import { KernelColumn } from './kernel-column.js';
import { isUnrepeated } from './schema.js';

export { ParquetFileEncoder } from './file-encoder.js';

/** Our kernels take each column that they can, and parquet-wasm is loaded only for the rest. */
export async function chooseEncoders(
  schema: Schema,
  codec: CompressionCodec,
  notes: readonly FieldNote[] = [],
): Promise<StartColumn> {
  const kernelCodec = codec === 'SNAPPY' || codec === 'UNCOMPRESSED' ? codec : undefined;
  const fits = ({ name, type }: Field): boolean =>
    isUnrepeated(type) && !notes.some(({ path }) => path[0] === name);
  const allFit = kernelCodec && schema.every(fits);
  const General = allFit ? undefined : (await import('./general-column.js')).GeneralColumn;
  return (field, scope, scratch) =>
    kernelCodec && fits(field)
      ? new KernelColumn(field, kernelCodec, scope, scratch)
      : new General!(field, codec, scope, scratch.column, notes);
}
