// Text to dates and timestamps. `integers.ts` describes what is done with other forms.
import { DayPlace } from '../../text-rules';
import { get, isValid, lengthOf, set, startOf } from '../inline/access';
import {
  LOWER_CASE,
  MINUS,
  PLUS,
  ZERO,
  countDigits,
  digitsBefore,
  isDigit,
  nonDigits,
  powerOfTen,
  valueOfDigits,
} from './inline/digits';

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
/** Whether it ended in AM or PM. */
let hasHalfDay = false;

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

/** Reads a time in any form that the kernels know, such as 1/13/2018 9:05 PM. */
function scanTime(start: usize, length: u32, dayPlace: i32): i64 {
  cursor = start;
  textEnd = start + length;
  if (length >= TAIL_OFFSET) {
    const usual = scanUsualTime(start);
    if (usual != NO_TIME) return usual;
    cursor = start;
  }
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
  hasHalfDay = dayPlace != DayPlace.Nowhere && textEnd - cursor == 3 && peek() == SPACE;
  if (hasHalfDay) {
    const half = (<u32>load<u16>(cursor, 1)) | LOWER_CASE | (LOWER_CASE << 8);
    if ((half != AM && half != PM) || hour - 1 >= 12) return NO_TIME;
    hour = (hour % 12) + (half == PM ? 12 : 0);
    cursor = textEnd;
  }
  if (hour >= 24 || minute >= 60 || second >= 60 || fraction < 0) return NO_TIME;
  return takeZone(midnight + <i64>(hour * 3600 + minute * 60 + second) * MICROSECONDS + fraction);
}

// The usual form has every part in a fixed place, and the rows of a column usually share a tail:
//
//   2 0 1 9 - 1 0 - 0 1 _ 1 2 : 3 4 : 5 6 . 7 8 9 + 0 2 : 0 0
//   |----- date ------|   |--- clock ---| |------ tail -----|
//
// Exclusive-or with a template turns digits into 0 to 9 and separators into 0. Adding a byte's
// headroom then sets its top bit unless it is in range. The first byte is the lowest.
const DATE_LENGTH: u32 = 10;
const CLOCK_OFFSET: u32 = 11;
const TAIL_OFFSET: u32 = 19;
const TOP_BITS: u64 = 0x8080808080808080;
const MONTH_TEMPLATE: u64 = 0x2d30302d30303030;
const MONTH_HEADROOM: u64 = 0x7f76767f76767676;
const CLOCK_TEMPLATE: u64 = 0x30303a30303a3030;
/** The tens of minutes and of seconds go up to 5. */
const CLOCK_HEADROOM: u64 = 0x767a7f767a7f7676;

/** @inline */
function faultsOf(digits: u64, headroom: u64): u64 {
  return ((digits + headroom) | digits) & TOP_BITS;
}

/** Each byte becomes ten times itself plus the next. @inline */
function pairUp(digits: u64): u64 {
  return digits * 10 + (digits >> 8);
}

/** @inline */
function byteOf(word: u64, index: u64): u32 {
  return u32(word >> (index * 8)) & 0xff;
}

/** The first ten bytes of a text as a day, if they have the usual form. @inline */
function usualDayAt(start: usize): i32 {
  const digits = load<u64>(start) ^ MONTH_TEMPLATE;
  const dayDigits = u64(load<u16>(start, 8)) ^ (CLOCK_TEMPLATE & 0xffff);
  if ((faultsOf(digits, MONTH_HEADROOM) | faultsOf(dayDigits, CLOCK_HEADROOM)) != 0) return NO_DAY;
  const pairs = pairUp(digits);
  const year = byteOf(pairs, 0) * 100 + byteOf(pairs, 2);
  return dayNumber(year, byteOf(pairs, 5), byteOf(pairUp(dayDigits), 0));
}

/** The second of the day, or a number beyond the day if the clock has not the usual form. @inline */
function usualClockAt(start: usize): u64 {
  const digits = load<u64>(start, CLOCK_OFFSET) ^ CLOCK_TEMPLATE;
  const pairs = pairUp(digits);
  const seconds = (byteOf(pairs, 0) * 60 + byteOf(pairs, 3)) * 60 + byteOf(pairs, 6);
  return u64(seconds) | (u64(faultsOf(digits, CLOCK_HEADROOM) != 0) << 32);
}

/** Reads the usual form with any tail. */
function scanUsualTime(start: usize): i64 {
  const day = usualDayAt(start);
  const clock = usualClockAt(start);
  const gap = <u32>load<u8>(start, DATE_LENGTH);
  if (day == NO_DAY || clock >= u64(SECONDS_IN_DAY)) return NO_TIME;
  if (gap != SPACE && gap != LETTER_T) return NO_TIME;
  cursor = start + TAIL_OFFSET;
  hasHalfDay = false;
  const fraction = takeFraction();
  if (fraction < 0) return NO_TIME;
  return takeZone((i64(day) * SECONDS_IN_DAY + i64(clock)) * MICROSECONDS + fraction);
}

/**
 * Reads the rows after `model`, which has been read, for as long as they have the usual form and its
 * tail, apart from the digits of a fraction. Returns the first row that does not.
 */
function readAlike(slices: usize, validity: usize, model: i32, count: i32, target: usize): i32 {
  const modelStart = startOf(slices, model);
  const length = lengthOf(slices, model);
  if (length - TAIL_OFFSET > 16 || model + 1 == count) return model + 1;
  if (lengthOf(slices, model + 1) != length) return model + 1;
  const hasFraction = length > TAIL_OFFSET && load<u8>(modelStart, TAIL_OFFSET) == POINT;
  const places = hasFraction ? countDigits(modelStart + TAIL_OFFSET + 1, modelStart + length) : 0;
  const modelClock = usualClockAt(modelStart);
  let day = usualDayAt(modelStart);
  if (day == NO_DAY || modelClock >= u64(SECONDS_IN_DAY) || places > 6) return model + 1;

  const tail = v128.load(modelStart, TAIL_OFFSET);
  const fractionLanes = ((1 << places) - 1) << 1;
  const fixedLanes = ((1 << (length - TAIL_OFFSET)) - 1) & ~fractionLanes;
  const fractionEnd = TAIL_OFFSET + 1 + places;
  const fractionUnit = i64(powerOfTen(6 - places));
  const modelFraction = i64(valueOfDigits(digitsBefore(modelStart + fractionEnd, places)));
  const modelSeconds = i64(day) * SECONDS_IN_DAY + i64(modelClock);
  // What the tail's zone adds.
  const shift =
    get<i64>(target, model) - modelSeconds * MICROSECONDS - modelFraction * fractionUnit;
  let dateStart = load<u64>(modelStart);
  let dateEnd = load<u32>(modelStart, CLOCK_OFFSET - 4);
  let midnight = i64(day) * SECONDS_IN_DAY * MICROSECONDS + shift;

  let row = model + 1;
  for (; row < count; row++) {
    const start = startOf(slices, row);
    if (lengthOf(slices, row) != length) {
      // A null is usually empty, and need not end the run.
      if (lengthOf(slices, row) != 0 || isValid(validity, row)) break;
      set<i64>(target, row, 0);
      continue;
    }
    const sameLanes = i8x16.bitmask(i8x16.eq(v128.load(start, TAIL_OFFSET), tail));
    const clock = usualClockAt(start) | (u64(fixedLanes & ~sameLanes) << 32);
    if (clock >= u64(SECONDS_IN_DAY)) break;
    const nextEnd = load<u32>(start, CLOCK_OFFSET - 4);
    if (((load<u64>(start) ^ dateStart) | u64(nextEnd ^ dateEnd)) != 0) {
      day = usualDayAt(start);
      if (day == NO_DAY || (nextEnd ^ dateEnd) >> 24 != 0) break;
      dateStart = load<u64>(start);
      dateEnd = nextEnd;
      midnight = i64(day) * SECONDS_IN_DAY * MICROSECONDS + shift;
    }
    let time = midnight + i64(clock) * MICROSECONDS;
    if (places != 0) {
      const digits = digitsBefore(start + fractionEnd, places);
      if (nonDigits(digits) != 0) break;
      time += i64(valueOfDigits(digits)) * fractionUnit;
    }
    set<i64>(target, row, time);
  }
  return row;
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
  for (let row = 0; row < count;) {
    const time = scanTime(startOf(slices, row), lengthOf(slices, row), dayPlace);
    const isRead = time != NO_TIME;
    set<i64>(target, row, isRead ? time : 0);
    if (!isRead && isValid(validity, row)) set<i32>(unread, unreadCount++, row);
    const next = isRead && !hasHalfDay ? readAlike(slices, validity, row, count, target) : row + 1;
    const marks = i8x16.splat(i8(isRead && !hasZone));
    for (; row < next; row += 16) v128.store(zoneless + row, marks);
    row = next;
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
    let day = length == DATE_LENGTH ? usualDayAt(start) : NO_DAY;
    if (day == NO_DAY) {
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
