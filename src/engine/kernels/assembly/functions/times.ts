// Arithmetic on dates and timestamps, all in UTC.
import { DayBoundary } from '../../operations';
import { get, set } from '../inline/access';
import {
  MICROS_A_DAY,
  civilOf,
  dayOf,
  daysInMonth,
  firstOfMonth,
  floorDivide,
  isInCalendar,
  monthOf,
  weekdayOf,
  yearOf,
} from './inline/calendar';
import { decline } from './inline/declined';

const MOST_YEARS = 1_000_000;
const SECONDS_A_DAY = 86_400;

/** Whole seconds as floats, which JavaScript can read without making a BigInt a row. */
export function timestampsToSeconds(micros: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    set<f64>(target, row, <f64>floorDivide(get<i64>(micros, row), 1_000_000));
  }
}

export function shiftTimestamps(micros: usize, seconds: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    set<i64>(target, row, get<i64>(micros, row) + <i64>get<i32>(seconds, row) * 1_000_000);
  }
}

/** Rounds towards negative infinity. The divisor must be positive. */
export function floorDivideInt64s(values: usize, divisor: i64, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    set<i64>(target, row, floorDivide(get<i64>(values, row), divisor));
  }
}

export function dayBoundaries(
  boundary: DayBoundary,
  values: usize,
  count: i32,
  target: usize,
): void {
  for (let row = 0; row < count; row++) {
    const days = get<i32>(values, row);
    if (!isInCalendar(days)) decline(row);
    const civil = civilOf(days);
    const year = yearOf(civil);
    const month = monthOf(civil);
    let result = days - weekdayOf(days);
    if (boundary == DayBoundary.MonthStart) result = days - dayOf(civil) + 1;
    else if (boundary == DayBoundary.MonthEnd) result = firstOfMonth(year, month + 1) - 1;
    else if (boundary == DayBoundary.YearStart) result = firstOfMonth(year, 1);
    else if (boundary == DayBoundary.QuarterStart)
      result = firstOfMonth(year, month - ((month - 1) % 3));
    set<i32>(target, row, result);
  }
}

/** Months since January of the year 0. @inline */
function monthNumberOf(civil: i32): i32 {
  return yearOf(civil) * 12 + monthOf(civil) - 1;
}

/** Adds int64 months to days. A day that the new month lacks becomes its last. */
export function addMonthsToDays(values: usize, months: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    const days = get<i32>(values, row);
    const civil = civilOf(days);
    const number = <i64>monthNumberOf(civil) + get<i64>(months, row);
    const year = floorDivide(number, 12);
    if (!isInCalendar(days) || abs(year) > MOST_YEARS) decline(row);
    const month = <i32>(number - year * 12) + 1;
    const day = min(dayOf(civil), daysInMonth(<i32>year, month));
    set<i32>(target, row, firstOfMonth(<i32>year, month) + day - 1);
  }
}

/** Declines a year, month and day that name no date. */
export function makeDates(
  years: usize,
  months: usize,
  days: usize,
  count: i32,
  target: usize,
): void {
  for (let row = 0; row < count; row++) {
    const year = get<i32>(years, row);
    const month = get<i32>(months, row);
    const day = get<i32>(days, row);
    const hasMonth = abs(<i64>year) <= MOST_YEARS && month >= 1 && month <= 12;
    if (!hasMonth || day < 1 || day > daysInMonth(year, month)) decline(row);
    set<i32>(target, row, firstOfMonth(year, month) + day - 1);
  }
}

/** @inline */
function isMonthEnd(civil: i32): bool {
  return dayOf(civil) == daysInMonth(yearOf(civil), monthOf(civil));
}

/** A date as 32 times its month's number, plus its day. @inline */
function monthAndDayOf(days: i64): i64 {
  const civil = civilOf(<i32>days);
  return <i64>monthNumberOf(civil) * 32 + dayOf(civil);
}

/** The whole months, as int64, in the whole days from one timestamp to another. */
export function wholeMonthsBetween(ends: usize, starts: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    const start = get<i64>(starts, row);
    const end = get<i64>(ends, row);
    if (((end ^ start) & (end ^ (end - start))) < 0) decline(row);
    const first = floorDivide(start, MICROS_A_DAY);
    const last = first + (end - start) / MICROS_A_DAY;
    set<i64>(target, row, (monthAndDayOf(last) - monthAndDayOf(first)) / 32);
  }
}

/** The whole seconds since the start of a timestamp's month. @inline */
function secondsIntoMonth(micros: i64, days: i64, civil: i32): i64 {
  return (micros - (days - dayOf(civil) + 1) * MICROS_A_DAY) / 1_000_000;
}

/** The months from one timestamp to another, to eight places, with a fraction of 31 days. */
export function monthsBetween(ends: usize, starts: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    const end = get<i64>(ends, row);
    const start = get<i64>(starts, row);
    const endDays = floorDivide(end, MICROS_A_DAY);
    const startDays = floorDivide(start, MICROS_A_DAY);
    const endDate = civilOf(<i32>endDays);
    const startDate = civilOf(<i32>startDays);
    let months = <f64>(monthNumberOf(endDate) - monthNumberOf(startDate));
    if (dayOf(endDate) != dayOf(startDate) && !(isMonthEnd(endDate) && isMonthEnd(startDate))) {
      const seconds =
        secondsIntoMonth(end, endDays, endDate) - secondsIntoMonth(start, startDays, startDate);
      months += <f64>seconds / <f64>(31 * SECONDS_A_DAY);
    }
    set<f64>(target, row, floor(months * 1e8 + 0.5) / 1e8);
  }
}

/** How many of `unit` microseconds have passed within the current `period` of them, as int32. */
export function clockParts(micros: usize, unit: i64, period: i64, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    const rest = get<i64>(micros, row) % period;
    set<i32>(target, row, <i32>((rest + (period & (rest >> 63))) / unit));
  }
}
