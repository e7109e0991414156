import { type FlatVector, widthOf } from '../../../engine/columns/vector.js';
import { kernels } from '../../../engine/kernels/kernels.js';
import type { ByteBuffer } from './byte-buffer.js';
import { type LeafType, physicalTypeOf } from './schema.js';

/** The bytes before each string or binary value. */
export const LENGTH_PREFIX = 4;

/** Appends values, none of them null, in the PLAIN encoding. Booleans still take a byte each. */
export function appendPlain({ type, values, length }: FlatVector, target: ByteBuffer): void {
  const physical = physicalTypeOf(type as LeafType);
  if (physical === 'BYTE_ARRAY') {
    const size = kernels.totalLength(values, length) + length * LENGTH_PREFIX;
    kernels.encodePlainSlices(values, length, target.extend(size));
  } else if (physical === 'FLOAT') {
    kernels.encodePlainFloat32(values, length, target.extend(length * 4));
  } else if (physical === 'FIXED_LEN_BYTE_ARRAY') {
    kernels.encodePlainDecimal128(values, length, target.extend(length * 16));
  } else if (physical === 'INT32' && type.kind === 'decimal') {
    kernels.encodePlainDecimal32(values, length, target.extend(length * 4));
  } else {
    target.append(values, length * widthOf(type));
  }
}
