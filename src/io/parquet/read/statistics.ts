// Which of a chunk's statistics can be trusted, and what they say in our types. A wrong bound would
// lose rows, so anything doubtful is unknown.
import { floorDivide } from '../../../engine/functions/numbers/exact.js';
import type { Value } from '../../../engine/plan/expressions.js';
import type { ChunkStatistics } from './layout.js';
import type { Leaf } from './schema.js';
import {
  FIELDS,
  Physical,
  type Struct,
  asBytes,
  asCount,
  asList,
  asStruct,
  asText,
} from './thrift.js';

/** Longer bounds are not worth keeping for every chunk of a table. */
const LONGEST_BOUND = 256;
/** No UTF-8 text has this byte, so a prefix with it appended is above all text that starts so. */
const ABOVE_ALL_TEXT = Uint8Array.of(0xff);

/** Arrow's C++ writer misordered decimals stored as bytes before its version 4. */
const MISORDERS_DECIMALS = /^parquet-cpp(-arrow)? version [0-3]\./;

export function statisticsReader(
  footer: Struct,
  leaves: readonly Leaf[],
): (statistics: Struct, leaf: number) => ChunkStatistics {
  const orders = asList(footer[FIELDS.file.columnOrders]);
  const writer = asText(footer[FIELDS.file.createdBy]) ?? '';
  const fields = FIELDS.statistics;
  return (statistics, index) => {
    const leaf = leaves[index]!;
    const nulls = asCount(statistics[fields.nulls]);
    let min: Uint8Array | undefined;
    let max: Uint8Array | undefined;
    if (sortsAsSigned(leaf)) {
      // The old fields were always ordered as signed, which is right for these types alone.
      const isNew = fields.min in statistics;
      min = asBytes(statistics[isNew ? fields.min : fields.oldMin]);
      max = asBytes(statistics[isNew ? fields.max : fields.oldMax]);
    } else if (FIELDS.columnOrder.ofType in asStruct(orders[index])) {
      const isMisordered = leaf.annotation.kind === 'decimal' && MISORDERS_DECIMALS.test(writer);
      min = isMisordered ? undefined : asBytes(statistics[fields.min]);
      max = asBytes(statistics[fields.max]);
    }
    if (!min || !max || Math.max(min.length, max.length) > LONGEST_BOUND) {
      return { nulls, bounds: undefined };
    }
    // A writer that cuts a long maximum short should raise its last byte, but may not have.
    if (leaf.annotation.kind === 'text' && statistics[fields.maxIsExact] !== true) {
      max = Buffer.concat([max, ABOVE_ALL_TEXT]);
    }
    return { nulls, bounds: [min, max] };
  };
}

function sortsAsSigned({ physical, annotation }: Leaf): boolean {
  if (annotation.kind === 'integer') return annotation.signed;
  return physical !== Physical.Int96 && physical < Physical.ByteArray;
}

/** A bound as a value of the leaf's type, with strings as bytes. Nothing if it has no use. */
export function boundValue(stored: Uint8Array, leaf: Leaf): Value | undefined {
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
