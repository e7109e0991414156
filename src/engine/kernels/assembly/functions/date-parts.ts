import { DatePart } from '../../operations';
import { get, set } from '../inline/access';
import {
  DAYS_IN_400_YEARS,
  MICROS_A_DAY,
  civilOf,
  dayOf,
  firstOfMonth,
  floorDivide,
  hasPlainYear,
  isInCalendar,
  monthOf,
  weekdayOf,
  yearOf,
} from './inline/calendar';
import { SHIFTER, allWithin } from './inline/surveys';

/** A day is 2^13 times this many microseconds. */
const ODD_PART_OF_A_DAY: f64 = 10546875;

/** The days of two timestamps, in the low halves of the lanes. SIMD cannot divide integers. @inline */
function daysOfTwo(micros: v128): v128 {
  const shifter = f64x2.splat(SHIFTER);
  const ticks = f64x2.sub(i64x2.add(i64x2.shr_s(micros, 13), shifter), shifter);
  // Half a tick keeps the product further from a whole number than its rounding error.
  const days = f64x2.mul(f64x2.add(ticks, f64x2.splat(0.5)), f64x2.splat(1 / ODD_PART_OF_A_DAY));
  return f64x2.add(f64x2.floor(days), shifter);
}

export function timestampsToDays(micros: usize, count: i32, target: usize): void {
  for (let row: usize = 0; row < <usize>count; row += 4) {
    const first = daysOfTwo(v128.load(micros + row * 8));
    const second = daysOfTwo(v128.load(micros + row * 8, 16));
    v128.store(target + row * 4, v128.shuffle<i32>(first, second, 0, 2, 4, 6));
  }
}

function partOf(part: DatePart, days: i32): i32 {
  if (!isInCalendar(days)) {
    // The calendar repeats every 400 years, weekdays included.
    const years = part == DatePart.Year ? (days / <i32>DAYS_IN_400_YEARS) * 400 : 0;
    return years + partOf(part, days % <i32>DAYS_IN_400_YEARS);
  }
  if (part == DatePart.Weekday) return weekdayOf(days);
  if (part == DatePart.DayOfWeek) return weekdayOf(days + 1) + 1;
  // An ISO week belongs to the year of its Thursday.
  if (part == DatePart.WeekOfYear) days += 3 - weekdayOf(days);
  const civil = civilOf(days);
  if (part == DatePart.Year) return yearOf(civil);
  if (part == DatePart.Month) return monthOf(civil);
  if (part == DatePart.Day) return dayOf(civil);
  if (part == DatePart.Quarter) return (monthOf(civil) + 2) / 3;
  const sinceNewYear = days - firstOfMonth(yearOf(civil), 1);
  return (part == DatePart.DayOfYear ? sinceNewYear : sinceNewYear / 7) + 1;
}

/** A batch's dates usually lie close together, so each day's answer is worked out only once. */
const TABLE_DAYS = 4096;
const TABLE = memory.data(TABLE_DAYS * 4, 16);
let tablePart = -1;
let tableStart = 0;
let tableEnd = 0;

/** Makes the table cover the days, if there are few enough. */
function tabulate(part: DatePart, days: usize, count: i32): bool {
  let lows = v128.load32_splat(days);
  let highs = lows;
  for (let row = 0; row < count; row += 4) {
    const four = v128.load(days + <usize>min(row, count - 4) * 4);
    lows = i32x4.min_s(lows, four);
    highs = i32x4.max_s(highs, four);
  }
  lows = i32x4.min_s(lows, v128.shuffle<i32>(lows, lows, 2, 3, 0, 1));
  highs = i32x4.max_s(highs, v128.shuffle<i32>(highs, highs, 2, 3, 0, 1));
  const first = min(i32x4.extract_lane(lows, 0), i32x4.extract_lane(lows, 1));
  const last = max(i32x4.extract_lane(highs, 0), i32x4.extract_lane(highs, 1));
  if (part == tablePart && first >= tableStart && last < tableEnd) return true;
  if (!isInCalendar(first) || !isInCalendar(last)) return false;
  if (last - first >= min(count, TABLE_DAYS)) return false;
  for (let day = first; day <= last; day++) set<i32>(TABLE, day - first, partOf(part, day));
  tablePart = part;
  tableStart = first;
  tableEnd = last + 1;
  return true;
}

export function dateParts(part: DatePart, days: usize, count: i32, target: usize): void {
  if (count < 4 || !tabulate(part, days, count)) {
    for (let row = 0; row < count; row++) set<i32>(target, row, partOf(part, get<i32>(days, row)));
    return;
  }
  const dayZero = TABLE - <usize>tableStart * 4;
  for (let row = 0; row < count; row += 4) {
    const offset = <usize>min(row, count - 4) * 4;
    store<i32>(target + offset, get<i32>(dayZero, load<i32>(days + offset)));
    store<i32>(target + offset, get<i32>(dayZero, load<i32>(days + offset, 4)), 4);
    store<i32>(target + offset, get<i32>(dayZero, load<i32>(days + offset, 8)), 8);
    store<i32>(target + offset, get<i32>(dayZero, load<i32>(days + offset, 12)), 12);
  }
}

/**
 * The year, quarter or month of timestamps if they all have the same, as a batch of events nearly
 * always does, and otherwise 0.
 */
export function sharedDatePart(part: DatePart, micros: usize, count: i32): i32 {
  if (count == 0 || part > DatePart.Month) return 0;
  const days = floorDivide(load<i64>(micros), MICROS_A_DAY);
  if (!hasPlainYear(days)) return 0;
  const civil = civilOf(<i32>days);
  const month = part == DatePart.Year ? 1 : monthOf(civil);
  const start = <i64>firstOfMonth(yearOf(civil), month) * MICROS_A_DAY;
  const end =
    <i64>firstOfMonth(yearOf(civil), part == DatePart.Year ? 13 : month + 1) * MICROS_A_DAY;
  return allWithin(micros, count, start, end - 1) ? partOf(part, <i32>days) : 0;
}
