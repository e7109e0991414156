// Arrow's values of a fixed width, copied into our slots.
import type * as arrow from 'apache-arrow';
import { kernels } from '../kernels/kernels.js';
import type { Arena } from '../memory/arena.js';
import type { Address } from '../memory/heap.js';
import { bytesAt, int32sAt } from '../memory/views.js';
import { BINARY, type DataType, INT64, STRING } from '../plan/types.js';
import { ARROW_DOUBLE_PRECISION, ArrowKind, kindOf } from './arrow-types.js';
import {
  type Complaints,
  type TimeDigits,
  convertPresent,
  newSlots,
  spellDecimal,
  spellInterval,
  spellTimesOfDay,
  toMicroseconds,
} from './foreign-values.js';
import { readValues, vectorOf } from './values.js';
import { type FlatVector, flatVector, widthOf } from './vector.js';

/** Copies `size` bytes. A buffer may end early where only nulls follow, and the rest is zero. */
export function copyIn(source: ArrayBufferView | undefined, size: number, arena: Arena): Address {
  const held = Math.min(size, source?.byteLength ?? 0);
  const address = held < size ? arena.filled(size, 0) : arena.allocate(size);
  if (source) bytesAt(address, held).set(new Uint8Array(source.buffer, source.byteOffset, held));
  return address;
}

/** Bitmaps are the only buffers that a slice of Arrow data does not cut. */
export function maskFromBits(
  bits: Uint8Array,
  { offset, length }: arrow.Data,
  arena: Arena,
): Address {
  const copy = copyIn(bits.subarray(offset >>> 3), Math.ceil(length / 8) + 1, arena);
  return newSlots(length, 1, arena, (mask) => kernels.bitsToMask(copy, offset & 7, length, mask));
}

const MILLISECONDS_A_DAY = 86_400_000;
const DATE_IN_DAYS = 0;

/** By Arrow's `IntervalUnit`: the bytes in a value, and how to spell them. */
const INTERVALS: readonly (readonly [number, (value: Buffer) => string])[] = [
  [4, (value) => spellInterval(value.readInt32LE(0), 0, 0n, 0)],
  [8, (value) => spellInterval(0, value.readInt32LE(0), BigInt(value.readInt32LE(4)), 3)],
  [
    16,
    (value) =>
      spellInterval(value.readInt32LE(0), value.readInt32LE(4), value.readBigInt64LE(8), 9),
  ],
];

export function scalarsFromArrow(
  data: arrow.Data,
  type: DataType,
  validity: Address,
  arena: Arena,
  complaints: Complaints,
): FlatVector {
  const { length } = data;
  const source = data.type as arrow.DataType;
  const values = data.values as ArrayBufferView | undefined;
  const { bitWidth, unit } = source as unknown as { bitWidth: number; unit: number };
  const digits = (unit * 3) as TimeDigits;

  const copied = (width: number): Address => copyIn(values, length * width, arena);
  const vector = (slots: Address, of: DataType = type): FlatVector =>
    flatVector(of, length, slots, validity);
  const made = (fill: (target: Address) => unknown, of: DataType = type): FlatVector =>
    vector(newSlots(length, widthOf(of), arena, fill), of);
  const slices = (width: number): FlatVector =>
    made((to) => kernels.evenSpans(copied(width), width, length, to), BINARY);
  const int64s = (bits: number, signed: boolean): FlatVector =>
    bits === 64
      ? vector(copied(8), INT64)
      : made((to) => kernels.extendInt32s(copied(4), length, signed, to), INT64);
  /** For rare types only: it makes a string for each row. */
  const spelt = (width: number, spell: (value: Buffer) => string): FlatVector => {
    const rows = readValues(slices(width), arena) as (Uint8Array | null)[];
    return vectorOf(
      STRING,
      rows.map((bytes) => bytes && spell(Buffer.from(bytes))),
      arena,
    );
  };

  switch (kindOf(source)) {
    case ArrowKind.Bool:
      return vector(
        maskFromBits((values as Uint8Array | undefined) ?? new Uint8Array(), data, arena),
      );
    case ArrowKind.Int: {
      const { isSigned } = source as arrow.Int;
      if (bitWidth < 32) {
        const slots = arena.filled(length * 4, 0);
        int32sAt(slots, length).set((values as Int16Array | undefined)?.subarray(0, length) ?? []);
        return vector(slots);
      }
      if (isSigned) return vector(copied(bitWidth / 8));
      if (bitWidth === 32) return int64s(32, false);
      return made((to) => kernels.extendInt64s(copied(8), length, false, to));
    }
    case ArrowKind.Float: {
      const precision: number = (source as arrow.Float).precision;
      if (precision === ARROW_DOUBLE_PRECISION) return vector(copied(8));
      if (precision > 0) return made((to) => kernels.extendFloat32s(copied(4), length, to));
      return made((to) => kernels.extendFloat16s(slices(2).values, length, to));
    }
    case ArrowKind.Decimal:
      if (type.kind === 'string') {
        const { scale } = source as arrow.Decimal;
        return spelt(bitWidth / 8, (value) => {
          const unscaled = BigInt.asIntN(bitWidth, BigInt(`0x${value.reverse().toString('hex')}`));
          return spellDecimal(unscaled, scale);
        });
      }
      return made((to) => {
        const from = copied(bitWidth / 8);
        if (kernels.resizeIntegers(from, bitWidth / 8, validity, length, widthOf(type), to)) return;
        complaints.refuse('has a value with more digits than its type');
      });
    case ArrowKind.Date:
      if (unit === DATE_IN_DAYS) return vector(copied(4));
      return convertPresent(int64s(64, true), type, arena, (slots, count) =>
        daysOf(slots, count, arena, complaints),
      );
    case ArrowKind.Timestamp:
      return convertPresent(int64s(64, true), type, arena, (slots, count) =>
        toMicroseconds(slots, count, digits, arena, complaints),
      );
    case ArrowKind.Time:
      return convertPresent(int64s(bitWidth, true), type, arena, (slots, count) =>
        spellTimesOfDay(slots, count, digits, arena, complaints),
      );
    case ArrowKind.Interval:
      return spelt(...INTERVALS[unit]!);
    case ArrowKind.Duration:
      return int64s(64, true);
    default:
      return slices((source as arrow.FixedSizeBinary).byteWidth);
  }
}

function daysOf(
  milliseconds: Address,
  count: number,
  arena: Arena,
  complaints: Complaints,
): Address {
  const halves = int32sAt(milliseconds, count * 2);
  const target = arena.allocate(count * 4);
  const days = int32sAt(target, count);
  let hasTimes = false;
  for (let row = 0; row < count; row++) {
    const exact = (halves[row * 2 + 1]! * 2 ** 32 + (halves[row * 2]! >>> 0)) / MILLISECONDS_A_DAY;
    days[row] = Math.floor(exact);
    if (days[row] !== Math.floor(exact)) complaints.refuse('has a date that is out of range');
    hasTimes ||= days[row] !== exact;
  }
  if (hasTimes) complaints.warn('has dates with a time of day, which is dropped');
  return target;
}
