// The proleptic Gregorian calendar, by the method of Neri and Schneider. It counts in years that
// start on 1 March, so that the leap day comes last, from a year so early that no count is negative.

export const MICROS_A_DAY: i64 = 86_400_000_000;

export const DAYS_IN_400_YEARS: u32 = 146097;
const DAYS_IN_4_YEARS: u32 = 1461;
const CYCLES_BEFORE_YEAR_0: u32 = 3000;
const YEARS_BEFORE_YEAR_0: u32 = CYCLES_BEFORE_YEAR_0 * 400;
const DAYS_BEFORE_1970: u32 = 719468 + CYCLES_BEFORE_YEAR_0 * DAYS_IN_400_YEARS;
const MARCH_TO_JANUARY: u32 = 306;

/** True for days within about a million years of 1970, for which the functions here hold. @inline */
export function isInCalendar(days: i32): bool {
  return <u32>(days + 400_000_000) <= 800_000_000;
}

/** A date packed as `year << 9 | month << 5 | day`. @inline */
export function civilOf(days: i32): i32 {
  const quarterDays = (<u32>days + DAYS_BEFORE_1970) * 4 + 3;
  const century = quarterDays / DAYS_IN_400_YEARS;
  const inCentury = (quarterDays - century * DAYS_IN_400_YEARS) | 3;
  const yearOfCentury = inCentury / DAYS_IN_4_YEARS;
  const sinceMarch = (inCentury - yearOfCentury * DAYS_IN_4_YEARS) >> 2;
  // A line whose whole part is the month and whose 16-bit fraction is the way through it.
  const months = sinceMarch * 2141 + 197913;
  const isNextYear = <u32>(sinceMarch >= MARCH_TO_JANUARY);
  const year = century * 100 + yearOfCentury + isNextYear - YEARS_BEFORE_YEAR_0;
  const month = (months >> 16) - isNextYear * 12;
  return <i32>((year << 9) | (month << 5) | ((months & 0xffff) / 2141 + 1));
}

/** @inline */
export function yearOf(civil: i32): i32 {
  return civil >> 9;
}

/** @inline */
export function monthOf(civil: i32): i32 {
  return (civil >> 5) & 15;
}

/** @inline */
export function dayOf(civil: i32): i32 {
  return civil & 31;
}

/** The day on which a month starts. Month 13 is the next year's January. */
export function firstOfMonth(year: i32, month: i32): i32 {
  const isEarly = <u32>(month < 3);
  const years = <u32>year + YEARS_BEFORE_YEAR_0 - isEarly;
  const century = years / 100;
  const beforeYear = (years * DAYS_IN_4_YEARS) / 4 - century + century / 4;
  const beforeMonth = ((<u32>month + isEarly * 12) * 979 - 2919) / 32;
  return <i32>(beforeYear + beforeMonth - DAYS_BEFORE_1970);
}

/** @inline */
export function daysInMonth(year: i32, month: i32): i32 {
  return firstOfMonth(year, month + 1) - firstOfMonth(year, month);
}

/** The days from 1970 of the years 1 to 9999, which need no sign and at most four digits. @inline */
export function hasPlainYear(days: i64): bool {
  return days >= -719162 && days < 2932897;
}

/** From 0 for Monday. @inline */
export function weekdayOf(days: i32): i32 {
  return <i32>((<u32>days + DAYS_BEFORE_1970 + 2) % 7);
}

/** The divisor must be positive. @inline */
export function floorDivide(value: i64, divisor: i64): i64 {
  const sign = value >> 63;
  return (<i64>(<u64>(value ^ sign) / <u64>divisor)) ^ sign;
}
