// From values as they are stored to values of the column's type. Both paths end here.
import {
  type Complaints,
  NANOSECONDS_DROPPED,
  checkUtf8,
  newSlots,
  spellDecimal,
  spellInterval,
  spellTimesOfDay,
  toMicroseconds,
} from '../../../engine/columns/foreign-values.js';
import { readValues, vectorOf } from '../../../engine/columns/values.js';
import { flatVector, widthOf } from '../../../engine/columns/vector.js';
import { kernels } from '../../../engine/kernels/kernels.js';
import type { Arena } from '../../../engine/memory/arena.js';
import type { Address } from '../../../engine/memory/heap.js';
import { BINARY, STRING } from '../../../engine/plan/types.js';
import type { Leaf } from './schema.js';
import { fromBigEndian } from './statistics.js';
import { Physical } from './thrift.js';

const UUID_LENGTH = 36;

/** Takes `count` slots of the leaf's physical type, none null, and may return the same ones. */
export function convertSlots(
  leaf: Leaf,
  stored: Address,
  count: number,
  arena: Arena,
  complaints: Complaints,
): Address {
  const { annotation, physical, type } = leaf;
  const width = widthOf(type);
  const converted = (fill: (target: Address) => unknown): Address =>
    newSlots(count, width, arena, fill);
  const widened = (toWidth: number, signed: boolean): Address => {
    const int64s =
      physical === Physical.Int64
        ? stored
        : newSlots(count, 8, arena, (to) => kernels.extendInt32s(stored, count, signed, to));
    if (toWidth === 8) return int64s;
    return converted((to) => kernels.extendInt64s(int64s, count, signed, to));
  };
  /** For rare types only: it makes a string for each row. */
  const spelt = (spell: (bytes: Buffer) => string): Address => {
    const values = readValues(flatVector(BINARY, count, stored), arena) as Uint8Array[];
    const texts = values.map((bytes) => spell(Buffer.from(bytes)));
    return vectorOf(STRING, texts, arena).values;
  };

  if (annotation.kind === 'null') {
    if (count > 0) complaints.refuse('has values, though its type says that all are null');
    return stored;
  }
  if (physical === Physical.Int96) {
    return converted((to) => {
      if (!kernels.int96sToMicroseconds(stored, count, to)) complaints.warn(NANOSECONDS_DROPPED);
    });
  }
  switch (annotation.kind) {
    case 'text':
      return checkUtf8(stored, count, complaints);
    case 'integer': {
      const { bits, signed } = annotation;
      if (bits >= 32) return signed ? stored : widened(width, false);
      const least = signed ? -(2 ** (bits - 1)) : 0;
      if (!kernels.int32sWithin(stored, count, least, least + 2 ** bits - 1)) {
        complaints.refuse(`has a value that does not fit its ${bits} bits`);
      }
      return stored;
    }
    case 'decimal':
      if (physical === Physical.Int32 || physical === Physical.Int64) return widened(width, true);
      if (type.kind === 'string') {
        return spelt((bytes) => spellDecimal(fromBigEndian(bytes), annotation.scale));
      }
      return converted((to) => {
        if (kernels.bigEndianToSlots(stored, count, width, to)) return;
        complaints.refuse(`has a value of more than its ${annotation.precision} digits`);
      });
    case 'timestamp':
      return toMicroseconds(stored, count, annotation.digits, arena, complaints);
    case 'time':
      return spellTimesOfDay(widened(8, true), count, annotation.digits, arena, complaints);
    case 'float16':
      return converted((to) => kernels.extendFloat16s(stored, count, to));
    case 'uuid': {
      const text = arena.allocate(count * UUID_LENGTH);
      return converted((to) => kernels.spellUuids(stored, count, text, to));
    }
    case 'interval':
      return spelt((bytes) => {
        const milliseconds = BigInt(bytes.readUInt32LE(8));
        return spellInterval(bytes.readUInt32LE(0), bytes.readUInt32LE(4), milliseconds, 3);
      });
    default:
      return stored;
  }
}
