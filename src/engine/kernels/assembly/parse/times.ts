// Text to dates and timestamps. As in `numbers.ts`, rows in other forms are listed in `unread`.
import { DayPlace } from '../../text-rules';
import { get, isValid, lengthOf, set, startOf } from '../inline/access';
import { LOWER_CASE, MINUS, PLUS, ZERO, isDigit, pairsOf, powerOfTen } from './inline/digits';

const SPACE: u32 = 0x20;
const POINT: u32 = 0x2e;
const SLASH: u32 = 0x2f;
const COLON: u32 = 0x3a;
const LETTER_T: u32 = 0x54;
const LETTER_Z: u32 = 0x5a;
const SPACE_UTC: u32 = 0x43545520;
const AM: u32 = 0x6d61;
const PM: u32 = 0x6d70;

const NO_DAY = i32.MIN_VALUE;
const NO_TIME = i64.MIN_VALUE;
const MICROSECONDS: i64 = 1000000;
const SECONDS_IN_DAY: i64 = 86400;

const MONTH_LENGTHS = memory.data<u8>([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]);
/** Years are counted from March, which puts the leap day last. */
const DAYS_SINCE_MARCH = memory.data<u16>([
  0, 306, 337, 0, 31, 61, 92, 122, 153, 184, 214, 245, 275,
]);
/** From the last day of February in the year 0. */
const DAYS_TO_1970 = 719469;

/** Days since 1970, or `NO_DAY`. The 29th of February is checked last, being rare. @inline */
function dayNumber(year: u32, month: u32, day: u32): i32 {
  if (month > 12 || year == 0) return NO_DAY;
  if (day - 1 >= <u32>get<u8>(MONTH_LENGTHS, month)) {
    const isLeapYear = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    if (month != 2 || day != 29 || !isLeapYear) return NO_DAY;
  }
  const years = year - u32(month <= 2);
  const centuries = years / 100;
  const leapDays = (years >> 2) - centuries + (centuries >> 2);
  return <i32>(years * 365 + leapDays + get<u16>(DAYS_SINCE_MARCH, month) + day) - DAYS_TO_1970;
}

// The text that the general scanner is reading.
let cursor: usize = 0;
let textEnd: usize = 0;
/** Whether the last time scanned named its zone. */
let hasZone = false;

/** @inline */
function peek(): u32 {
  return cursor < textEnd ? <u32>load<u8>(cursor) : 0;
}

/** @inline */
function skip(byte: u32): bool {
  const isThere = peek() == byte;
  cursor += usize(isThere);
  return isThere;
}

/** Reads from `least` to `most` digits, or returns -1. */
function takeNumber(least: u32, most: u32): i32 {
  let value = 0;
  let count: u32 = 0;
  for (; count < most && isDigit(peek()); count++) value = value * 10 + load<u8>(cursor++) - ZERO;
  return count < least ? -1 : value;
}

/** Reads 2024-1-31, 2024/1/31 or, if the day's place is known, 31.1.2024 and the like. */
function takeDate(dayPlace: i32): i32 {
  const start = cursor;
  const first = takeNumber(1, 4);
  const firstLength = cursor - start;
  const separator = peek();
  const isLocalStyle = separator == SLASH || separator == POINT;
  if (separator != MINUS && !(isLocalStyle && dayPlace != DayPlace.Nowhere)) return NO_DAY;
  cursor++;
  const second = takeNumber(1, 2);
  if (first < 0 || second < 0 || !skip(separator)) return NO_DAY;
  if (firstLength == 4) return dayNumber(first, second, max(takeNumber(1, 2), 0));
  if (firstLength == 3 || dayPlace < DayPlace.First) return NO_DAY;
  const year = max(takeNumber(4, 4), 0);
  const isDayFirst = dayPlace == DayPlace.First;
  return dayNumber(year, isDayFirst ? second : first, isDayFirst ? first : second);
}

/** Reads .5 and the like as microseconds, or returns -1. Finer digits must be zeros. */
function takeFraction(): i32 {
  if (!skip(POINT)) return 0;
  const start = cursor;
  const digits = takeNumber(1, 6);
  const fraction = digits * <i32>powerOfTen(6 - <i32>(cursor - start));
  return takeNumber(0, 3) == 0 ? fraction : -1;
}

/** Reads the rest of the text as a zone or nothing, and moves a time in that zone to UTC. */
function takeZone(time: i64): i64 {
  hasZone = cursor < textEnd;
  if (!hasZone) return time;
  if (textEnd - cursor == 4 && load<u32>(cursor) == SPACE_UTC) return time;
  if (skip(LETTER_Z)) return cursor == textEnd ? time : NO_TIME;
  skip(SPACE);
  const isWest = skip(MINUS);
  if (!isWest && !skip(PLUS)) return NO_TIME;
  const hours = <u32>takeNumber(2, 2);
  const minutes = skip(COLON) || cursor < textEnd ? <u32>takeNumber(2, 2) : 0;
  if (hours >= 18 || minutes >= 60 || cursor != textEnd) return NO_TIME;
  const offset = <i64>(hours * 3600 + minutes * 60) * MICROSECONDS;
  return isWest ? time + offset : time - offset;
}

/** Reads what follows the whole seconds of a time. */
function finishTime(time: i64, start: usize, end: usize): i64 {
  cursor = start;
  textEnd = end;
  const fraction = takeFraction();
  return fraction < 0 ? NO_TIME : takeZone(time + fraction);
}

/** Reads a time whose parts vary in width, such as 1/13/2018 9:05 PM. */
function scanTime(start: usize, length: u32, dayPlace: i32): i64 {
  cursor = start;
  textEnd = start + length;
  const day = takeDate(dayPlace);
  if (day == NO_DAY) return NO_TIME;
  const midnight = <i64>day * SECONDS_IN_DAY * MICROSECONDS;
  if (cursor == textEnd) return takeZone(midnight);
  if (!skip(SPACE) && !skip(LETTER_T)) return NO_TIME;
  let hour = <u32>takeNumber(1, 2);
  if (!skip(COLON)) return NO_TIME;
  const minute = <u32>takeNumber(2, 2);
  const hasSeconds = skip(COLON);
  const second = hasSeconds ? <u32>takeNumber(2, 2) : 0;
  const fraction = hasSeconds ? takeFraction() : 0;
  if (dayPlace != DayPlace.Nowhere && textEnd - cursor == 3 && peek() == SPACE) {
    const half = (<u32>load<u16>(cursor, 1)) | LOWER_CASE | (LOWER_CASE << 8);
    if ((half != AM && half != PM) || hour - 1 >= 12) return NO_TIME;
    hour = (hour % 12) + (half == PM ? 12 : 0);
    cursor = textEnd;
  }
  if (hour >= 24 || minute >= 60 || second >= 60 || fraction < 0) return NO_TIME;
  return takeZone(midnight + <i64>(hour * 3600 + minute * 60 + second) * MICROSECONDS + fraction);
}

// The usual form has every part in a fixed place. Two loads cover it:
//
//   text     2 0 1 9 - 1 0 - 0 1 _ 1 2 : 3 4 : 5 6
//   date     0 1 2 3 4 5 6 7 8 9                      lanes of the load at the start
//   clock                          8 9 . . . . . 15   lanes of the load three bytes on
//
// Exclusive-or with a template turns digits into 0 to 9 and separators into 0. Adding a lane's
// headroom then sets its top bit unless it is in range.
const DATE_LENGTH: u32 = 10;
const TIME_LENGTH: u32 = 19;
const CLOCK_LOAD = 3;

/** @inline */
function dateDigits(start: usize): v128 {
  return v128.xor(v128.load(start), i64x2(0x2d30302d30303030, 0x3030));
}

/** @inline */
function dateFaults(digits: v128): i32 {
  return i8x16.bitmask(i8x16.add_sat_u(digits, i64x2(0x7f76767f76767676, 0x7676))) & 0x3ff;
}

/** @inline */
function clockDigits(start: usize): v128 {
  return v128.xor(v128.load(start, CLOCK_LOAD), i64x2(0, 0x30303a30303a3030));
}

/** The tens of minutes and of seconds go up to 5. @inline */
function clockFaults(digits: v128): i32 {
  return i8x16.bitmask(i8x16.add_sat_u(digits, i64x2(0, 0x767a7f767a7f7676))) & 0xff00;
}

/** Century, year, month, day, hour, minute and second, in 16-bit lanes. @inline */
function partsOf(date: v128, clock: v128): v128 {
  return pairsOf(i8x16.shuffle(date, clock, 0, 1, 2, 3, 5, 6, 8, 9, 24, 25, 27, 28, 30, 31, 4, 4));
}

/** @inline */
function dayOfParts(parts: v128): i32 {
  const year = <u32>i16x8.extract_lane_u(parts, 0) * 100 + i16x8.extract_lane_u(parts, 1);
  return dayNumber(year, i16x8.extract_lane_u(parts, 2), i16x8.extract_lane_u(parts, 3));
}

/** The first 19 bytes of a text as microseconds, if they have the usual form. @inline */
function usualTimeAt(start: usize): i64 {
  const date = dateDigits(start);
  const clock = clockDigits(start);
  const gap = <u32>load<u8>(start, DATE_LENGTH);
  if ((dateFaults(date) | clockFaults(clock)) != 0) return NO_TIME;
  if (gap != SPACE && gap != LETTER_T) return NO_TIME;
  const parts = partsOf(date, clock);
  const day = dayOfParts(parts);
  const hour = <u32>i16x8.extract_lane_u(parts, 4);
  if (day == NO_DAY || hour >= 24) return NO_TIME;
  const minutes = hour * 60 + i16x8.extract_lane_u(parts, 5);
  const seconds = minutes * 60 + i16x8.extract_lane_u(parts, 6);
  return (<i64>day * SECONDS_IN_DAY + seconds) * MICROSECONDS;
}

/** Reads a time with no zone as UTC, and marks such rows with 1 in the mask `zoneless`. */
export function parseTimestamps(
  slices: usize,
  validity: usize,
  count: i32,
  dayPlace: i32,
  zoneless: usize,
  target: usize,
  unread: usize,
): i32 {
  let unreadCount = 0;
  for (let row = 0; row < count; row++) {
    const start = startOf(slices, row);
    const length = lengthOf(slices, row);
    let time = length >= TIME_LENGTH ? usualTimeAt(start) : NO_TIME;
    let isZoneless = length == TIME_LENGTH;
    const endsInUtc = length == TIME_LENGTH + 4 && load<u32>(start, TIME_LENGTH) == SPACE_UTC;
    if (time == NO_TIME || !(isZoneless || endsInUtc)) {
      if (time != NO_TIME) time = finishTime(time, start + TIME_LENGTH, start + length);
      if (time == NO_TIME) time = scanTime(start, length, dayPlace);
      isZoneless = time != NO_TIME && !hasZone;
      if (time == NO_TIME) {
        time = 0;
        if (isValid(validity, row)) set<i32>(unread, unreadCount++, row);
      }
    }
    set<i64>(target, row, time);
    set<u8>(zoneless, row, u8(isZoneless));
  }
  return unreadCount;
}

export function parseDates(
  slices: usize,
  validity: usize,
  count: i32,
  dayPlace: i32,
  target: usize,
  unread: usize,
): i32 {
  let unreadCount = 0;
  for (let row = 0; row < count; row++) {
    const start = startOf(slices, row);
    const length = lengthOf(slices, row);
    const digits = dateDigits(start);
    let day = NO_DAY;
    if (length == DATE_LENGTH && dateFaults(digits) == 0) day = dayOfParts(partsOf(digits, digits));
    else {
      cursor = start;
      textEnd = start + length;
      day = takeDate(dayPlace);
      if (cursor != textEnd) day = NO_DAY;
    }
    if (day == NO_DAY) {
      day = 0;
      if (isValid(validity, row)) set<i32>(unread, unreadCount++, row);
    }
    set<i32>(target, row, day);
  }
  return unreadCount;
}
