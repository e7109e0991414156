// Which of a chunk's statistics can be trusted, and what they say in our types. A wrong bound would
// lose rows, so anything doubtful is unknown.
import { floorDivide } from '../../../engine/functions/numbers/exact.js';
import { ChunkField } from '../../../engine/kernels/parquet-footer.js';
import type { Value } from '../../../engine/plan/expressions.js';
import { type ParquetLayout, bytesOf, fieldsOf } from './layout.js';
import type { Leaf } from './schema.js';
import { Physical } from './thrift.js';

export interface ChunkStatistics {
  /** NaN if unknown. */
  readonly nulls: number;
  /** Values of the leaf's type, with strings as bytes. */
  readonly min?: Value;
  readonly max?: Value;
}

/** No UTF-8 text has this byte, so a prefix with it appended is above all text that starts so. */
const ABOVE_ALL_TEXT = Uint8Array.of(0xff);

/** Arrow's C++ writer misordered decimals stored as bytes before its version 4. */
const MISORDERS_DECIMALS = /^parquet-cpp(-arrow)? version [0-3]\./;

export function statisticsOf(layout: ParquetLayout, group: number, leaf: Leaf): ChunkStatistics {
  const field = fieldsOf(layout, group, leaf.index);
  const nulls = field(ChunkField.Nulls);
  // The old fields were always ordered as signed, which is right for some types alone.
  const isOld = Number.isNaN(field(ChunkField.Min));
  if (!sortsAsSigned(leaf)) {
    const isMisordered =
      leaf.annotation.kind === 'decimal' && MISORDERS_DECIMALS.test(layout.writer);
    if (isOld || isMisordered || !layout.isOrderedByType[leaf.index]) return { nulls };
  }
  const min = bytesOf(layout, field(isOld ? ChunkField.OldMin : ChunkField.Min));
  let max = bytesOf(layout, field(isOld ? ChunkField.OldMax : ChunkField.Max));
  if (!min || !max) return { nulls };
  // A writer that cuts a long maximum short should raise its last byte, but may not have.
  if (leaf.annotation.kind === 'text' && field(ChunkField.MaxIsExact) !== 1) {
    max = Buffer.concat([max, ABOVE_ALL_TEXT]);
  }
  return { nulls, min: boundValue(min, leaf), max: boundValue(max, leaf) };
}

function sortsAsSigned({ physical, annotation }: Leaf): boolean {
  if (annotation.kind === 'integer') return annotation.signed;
  return physical !== Physical.Int96 && physical < Physical.ByteArray;
}

function boundValue(stored: Uint8Array, leaf: Leaf): Value | undefined {
  const { annotation, physical, type } = leaf;
  const bytes = Buffer.from(stored.buffer, stored.byteOffset, stored.length);
  switch (physical) {
    case Physical.Boolean:
      return bytes.length === 1 ? bytes[0] !== 0 : undefined;
    case Physical.Float:
      return bytes.length === 4 ? bytes.readFloatLE() : undefined;
    case Physical.Double:
      return bytes.length === 8 ? bytes.readDoubleLE() : undefined;
    case Physical.Int32:
      return bytes.length === 4 ? integerBound(BigInt(bytes.readInt32LE()), 32, leaf) : undefined;
    case Physical.Int64:
      return bytes.length === 8 ? integerBound(bytes.readBigInt64LE(), 64, leaf) : undefined;
    case Physical.Int96:
      return undefined;
    default: {
      if (annotation.kind === 'text' || type.kind === 'binary') return bytes;
      const isWhole = physical === Physical.ByteArray || bytes.length === leaf.typeLength;
      return type.kind === 'decimal' && isWhole ? fromBigEndian(bytes) : undefined;
    }
  }
}

function integerBound(value: bigint, bits: number, { annotation }: Leaf): bigint | undefined {
  switch (annotation.kind) {
    case 'time':
      return undefined;
    case 'integer':
      return annotation.signed ? value : BigInt.asUintN(bits, value);
    case 'timestamp':
      if (annotation.digits < 9) return value * 10n ** BigInt(6 - annotation.digits);
      return floorDivide(value, 1000n);
    default:
      return value;
  }
}

/** A signed integer of any length. */
export function fromBigEndian(bytes: Uint8Array): bigint {
  return BigInt.asIntN(bytes.length * 8, BigInt(`0x0${Buffer.from(bytes).toString('hex')}`));
}
