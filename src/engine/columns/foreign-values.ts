// What Arrow and Parquet have and we lack, brought to our types in one way for both.
import { formatDecimal, powerOfTen } from '../functions/numbers/exact.js';
import { kernels } from '../kernels/kernels.js';
import type { Arena } from '../memory/arena.js';
import type { Address } from '../memory/heap.js';
import {
  type DataType,
  INT32,
  INT64,
  MAX_DECIMAL_PRECISION,
  STRING,
  decimalType,
} from '../plan/types.js';
import { gatherSlots } from './gather.js';
import { selectionOf } from './masks.js';
import { type FlatVector, flatVector, widthOf } from './vector.js';

/** A unit of time, as the digits that it has after a second's point. */
export type TimeDigits = 0 | 3 | 6 | 9;

/** Where a conversion reports on the values of one column. Both take a clause about "it". */
export interface Complaints {
  refuse(clause: string): never;
  warn(clause: string): void;
}

export const NANOSECONDS_DROPPED =
  'has times with nanoseconds, which are rounded down to microseconds';

/** An unsigned integer takes the next wider type, as in Spark. */
export function integerType(bits: number, signed: boolean): DataType {
  const needed = signed ? bits : bits * 2;
  if (needed <= 16) return { kind: needed === 8 ? 'int8' : 'int16' };
  if (needed <= 64) return needed === 32 ? INT32 : INT64;
  return decimalType(20, 0);
}

/** A decimal that none of ours can hold becomes its exact text. */
export function decimalOrText(precision: number, scale: number): DataType {
  const fits = precision <= MAX_DECIMAL_PRECISION && scale >= 0 && scale <= precision;
  return fits ? decimalType(precision, scale) : STRING;
}

/** Arrow allows a negative scale. */
export function spellDecimal(unscaled: bigint, scale: number): string {
  return scale < 0 ? String(unscaled * powerOfTen(-scale)) : formatDecimal(unscaled, scale);
}

/** An interval in the notation of ISO 8601, such as `P14M3DT0.500S`. */
export function spellInterval(months: number, days: number, time: bigint, digits: number): string {
  return `P${months}M${days}DT${spellDecimal(time, digits)}S`;
}

/** Runs a kernel that fills `count` new slots of `width` bytes. */
export function newSlots(
  count: number,
  width: number,
  arena: Arena,
  fill: (target: Address) => unknown,
): Address {
  const target = arena.allocate(count * width);
  fill(target);
  return target;
}

/** Converts the slots that are not null, so that whatever lies under a null cannot fail it. */
export function convertPresent(
  source: FlatVector,
  type: DataType,
  arena: Arena,
  convert: (slots: Address, count: number) => Address,
): FlatVector {
  const { length, values, validity } = source;
  if (!validity) return flatVector(type, length, convert(values, length));
  const present = selectionOf(validity, length, arena);
  const dense = convert(gatherSlots(widthOf(source.type), values, present, arena), present.count);
  const slots = newSlots(length, widthOf(type), arena, (target) =>
    kernels.spreadOverNulls(widthOf(type), dense, validity, length, 0, target),
  );
  return flatVector(type, length, slots, validity);
}

export function checkUtf8(slices: Address, count: number, complaints: Complaints): Address {
  if (!kernels.slicesAreUtf8(slices, count)) complaints.refuse('has text that is not UTF-8');
  return slices;
}

/** Timestamps from int64 counts of any unit. */
export function toMicroseconds(
  source: Address,
  count: number,
  digits: TimeDigits,
  arena: Arena,
  complaints: Complaints,
): Address {
  if (digits === 6) return source;
  const target = arena.allocate(count * 8);
  if (digits === 9) {
    const exact = kernels.nanosecondsToMicroseconds(source, count, target);
    if (!exact) complaints.warn(NANOSECONDS_DROPPED);
  } else if (!kernels.refineUnits(source, count, 10 ** (6 - digits), target)) {
    complaints.refuse('has a time more than 292,000 years from 1970, which no timestamp can hold');
  }
  return target;
}

/** Strings such as `13:45:00.250` from int64 times of day. They sort as the times do. */
export function spellTimesOfDay(
  source: Address,
  count: number,
  digits: TimeDigits,
  arena: Arena,
  complaints: Complaints,
): Address {
  const text = arena.allocate(count * ('HH:MM:SS.'.length + digits));
  const slices = arena.allocate(count * 8);
  if (!kernels.spellTimesOfDay(source, count, digits, text, slices)) {
    complaints.refuse('has a time of day that is not between 00:00 and 24:00');
  }
  return slices;
}
