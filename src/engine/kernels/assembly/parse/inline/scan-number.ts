// Scanning the sign, digits and exponent of a number.
import { ParseMode } from '../../../text-rules';
import {
  LOWER_CASE,
  MINUS,
  MOST_DIGITS,
  PLUS,
  ZERO,
  asDigits,
  countDigits,
  digitsBefore,
  isDigit,
  lastLanes,
  nonDigits,
  powerOfTen,
  valueOfDigits,
} from './digits';

const LETTER_E: u32 = 0x65;

/** What the last scan that succeeded found: the number is `significand * 10 ** exponent`. */
export let significand: u64 = 0;
export let exponent = 0;

/** Such as 007, which is a code and would lose its zeros as a number. @inline */
export function hasLeadingZero(start: usize, length: u32): bool {
  return load<u8>(start) == ZERO && length > 1 && isDigit(load<u8>(start, 1));
}

/** Scans up to 16 bytes of digits with at most one decimal mark, with no loop. @inline */
function scanShort(end: usize, length: u32, mark: v128): bool {
  if (length - 1 >= 16) return false;
  const bytes = v128.load(end - 16);
  const marks = i8x16.bitmask(v128.and(i8x16.eq(bytes, mark), lastLanes(length)));
  // With no mark this is 16, which leaves every byte in place.
  const afterMark = <u32>clz(marks) - 16;
  const closedUp = v128.bitselect(bytes, v128.load(end - 17), lastLanes(afterMark));
  const count = length - 1 + (afterMark >> 4);
  const digits = v128.and(asDigits(closedUp), lastLanes(count));
  significand = valueOfDigits(digits);
  exponent = -i32(afterMark & 15);
  return (nonDigits(digits) | i32(count == 0)) == 0;
}

/** Appends digits to the significand while they fit, and returns where it stopped. */
function appendDigits(at: usize, end: usize): usize {
  let count: u32 = 16;
  while (count == 16) {
    count = countDigits(at, end);
    if (significand >= powerOfTen(MOST_DIGITS - count)) break;
    at += count;
    significand = significand * powerOfTen(count) + valueOfDigits(digitsBefore(at, count));
  }
  return at;
}

/** Scans up to 19 significant digits, with a decimal mark and an exponent if there are any. */
function scanLong(start: usize, length: u32, mark: u32): bool {
  if (length == 0) return false;
  const end = start + length;
  significand = 0;
  exponent = 0;
  let at = appendDigits(start, end);
  if (at == start) return false;
  if (at < end && load<u8>(at) == mark) {
    const fraction = at + 1;
    at = appendDigits(fraction, end);
    exponent = -(<i32>(at - fraction));
  }
  if (at == end) return true;
  if ((load<u8>(at) | LOWER_CASE) != LETTER_E) return false;
  const sign = <u32>load<u8>(at, 1);
  at += sign == MINUS || sign == PLUS ? 2 : 1;
  const count = <u32>(end - at);
  if (count - 1 >= 3 || countDigits(at, end) != count) return false;
  const written = <i32>valueOfDigits(digitsBefore(end, count));
  exponent += sign == MINUS ? -written : written;
  return true;
}

/** Scans a number whose sign has been taken off. @inline */
export function scanNumber(start: usize, length: u32, mark: u32, mode: i32): bool {
  if (mode == ParseMode.Inferred && hasLeadingZero(start, length)) return false;
  return scanShort(start + length, length, i8x16.splat(<i8>mark)) || scanLong(start, length, mark);
}

/** 1 if a text starts with a minus sign, and otherwise 0. @inline */
export function signLength(start: usize, length: u32): u32 {
  return min(u32(load<u8>(start) == MINUS), length);
}

/** @inline */
export function withSign(magnitude: u64, isNegative: u32): i64 {
  return (i64(magnitude) ^ -i64(isNegative)) + i64(isNegative);
}
