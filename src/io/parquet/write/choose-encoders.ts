import type { CompressionCodec } from 'hyparquet';
import type { Schema } from '../../../engine/plan/types.js';
import type { StartColumn } from './file-encoder.js';
import { KernelColumn } from './kernel-column.js';
import { isUnrepeated } from './schema.js';

export { ParquetFileEncoder } from './file-encoder.js';

/** Our kernels take each column that they can, and parquet-wasm is loaded only for the rest. */
export async function chooseEncoders(
  schema: Schema,
  codec: CompressionCodec,
): Promise<StartColumn> {
  const kernelCodec = codec === 'SNAPPY' || codec === 'UNCOMPRESSED' ? codec : undefined;
  const allFit = kernelCodec && schema.every(({ type }) => isUnrepeated(type));
  const General = allFit ? undefined : (await import('./general-column.js')).GeneralColumn;
  return (field, scope, scratch) =>
    kernelCodec && isUnrepeated(field.type)
      ? new KernelColumn(field, kernelCodec, scope, scratch)
      : new General!(field, codec, scope, scratch.column);
}
