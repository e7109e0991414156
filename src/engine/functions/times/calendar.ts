// The proleptic Gregorian calendar, for single values.
import { DataError } from '../../errors.js';
import type { DataType } from '../../plan/types.js';
import { floorDivide } from '../numbers/exact.js';

export const MICROS_A_SECOND = 1_000_000n;
export const SECONDS_A_DAY = 86_400;
export const MICROS_A_DAY = 86_400_000_000n;

const MILLISECONDS_A_DAY = 86_400_000;
/** The calendar repeats every 400 years, which brings any day within the range of `Date`. */
const DAYS_IN_400_YEARS = 146_097;

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

/** A timestamp in parts that are each a safe integer. */
export interface Moment {
  readonly days: number;
  readonly secondOfDay: number;
  readonly micros: number;
}

export function isTime({ kind }: DataType): boolean {
  return kind === 'date' || kind === 'timestamp';
}

export function civilOf(days: number): CivilDate {
  const cycles = Math.floor(days / DAYS_IN_400_YEARS);
  const date = new Date((days - cycles * DAYS_IN_400_YEARS) * MILLISECONDS_A_DAY);
  return {
    year: date.getUTCFullYear() + cycles * 400,
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
  };
}

/** The days from 1970 of a date, or undefined if there is no such date. */
export function daysOf({ year, month, day }: CivilDate): number | undefined {
  const cycles = Math.floor((year - 2000) / 400);
  const date = new Date(Date.UTC(year - cycles * 400, month - 1, day));
  if (date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day) return undefined;
  return date.getTime() / MILLISECONDS_A_DAY + cycles * DAYS_IN_400_YEARS;
}

export function momentOf(timestamp: bigint): Moment {
  const seconds = floorDivide(timestamp, MICROS_A_SECOND);
  const days = Math.floor(Number(seconds) / SECONDS_A_DAY);
  return {
    days,
    secondOfDay: Number(seconds) - days * SECONDS_A_DAY,
    micros: Number(timestamp - seconds * MICROS_A_SECOND),
  };
}

/** The exact form of a kernel that declines only what no date or timestamp can hold. */
export function outOfTime(): never {
  throw new DataError(
    'OVERFLOW',
    'A date or timestamp is out of range: dates reach a million years from 1970, and timestamps 290,000.',
  );
}
