// Text to numbers and booleans.
//
// Each kernel converts the forms that it is sure of. It lists every other row that is not null in
// `unread`, for JavaScript to convert or refuse, and returns how many it listed.
// The commonest form has a first pass of its own, because a loop with no calls keeps its registers.
import { ParseMode } from '../../text-rules';
import { get, isValid, lengthOf, set, startOf } from '../inline/access';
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
  valueOfEight,
} from './inline/digits';

const POINT: u32 = 0x2e;
const LETTER_E: u32 = 0x65;

/** What the last scan that succeeded found: the number is `significand * 10 ** exponent`. */
let significand: u64 = 0;
let exponent = 0;

/** Such as 007, which is a code and would lose its zeros as a number. @inline */
function hasLeadingZero(start: usize, length: u32): bool {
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
function scanNumber(start: usize, length: u32, mark: u32, mode: i32): bool {
  if (mode == ParseMode.Inferred && hasLeadingZero(start, length)) return false;
  return scanShort(start + length, length, i8x16.splat(<i8>mark)) || scanLong(start, length, mark);
}

/** 1 if a text starts with a minus sign, and otherwise 0. @inline */
function signLength(start: usize, length: u32): u32 {
  return min(u32(load<u8>(start) == MINUS), length);
}

/** @inline */
function withSign(magnitude: u64, isNegative: u32): i64 {
  return (i64(magnitude) ^ -i64(isNegative)) + i64(isNegative);
}

const NOT_AN_INTEGER: u64 = u64.MAX_VALUE;

/** @inline */
function integerBefore(end: usize, length: u32): u64 {
  if (length - 1 < 16) {
    const digits = digitsBefore(end, length);
    return nonDigits(digits) == 0 ? valueOfDigits(digits) : NOT_AN_INTEGER;
  }
  if (length - 1 >= <u32>MOST_DIGITS) return NOT_AN_INTEGER;
  const low = digitsBefore(end, 16);
  const high = digitsBefore(end - 16, length - 16);
  if ((nonDigits(low) | nonDigits(high)) != 0) return NOT_AN_INTEGER;
  return valueOfDigits(high) * 10000000000000000 + valueOfDigits(low);
}

/** Reads 12.0, which is how pandas saves a column of integers that has nulls. */
function integerWithZeroAt(start: usize, length: u32, mark: u32): u64 {
  if (length < 3 || load<u16>(start + length - 2) != (mark | (ZERO << 8))) return NOT_AN_INTEGER;
  return integerBefore(start + length - 2, length - 2);
}

/** Reads plain digits. The caller passes constants for `isWide` and `isInferred`. @inline */
function parsePlainIntegers(
  slices: usize,
  count: i32,
  largest: u64,
  isWide: bool,
  isInferred: bool,
  target: usize,
  unread: usize,
): i32 {
  let unreadCount = 0;
  for (let row = 0; row < count; row++) {
    // An empty text that seems to have a sign gets a length that nothing accepts.
    const sign = u32(load<u8>(startOf(slices, row)) == MINUS);
    const start = startOf(slices, row) + sign;
    const length = lengthOf(slices, row) - sign;
    let magnitude = integerBefore(startOf(slices, row) + lengthOf(slices, row), length);
    if (isInferred && load<u8>(start) == ZERO && length > 1) magnitude = NOT_AN_INTEGER;
    if (isWide) set<i64>(target, row, withSign(magnitude, sign));
    else set<i32>(target, row, <i32>withSign(magnitude, sign));
    if (magnitude > largest) set<i32>(unread, unreadCount++, row);
  }
  return unreadCount;
}

/** Writes integers of `bits` bits, in slots of 8 bytes if that is 64 and otherwise of 4. */
export function parseIntegers(
  slices: usize,
  validity: usize,
  count: i32,
  mode: i32,
  mark: u32,
  bits: i32,
  target: usize,
  unread: usize,
): i32 {
  const largest: u64 = u64.MAX_VALUE >> (65 - bits);
  const isInferred = mode == ParseMode.Inferred;
  let left: i32;
  if (bits < 64)
    left = parsePlainIntegers(slices, count, largest, false, isInferred, target, unread);
  else if (isInferred)
    left = parsePlainIntegers(slices, count, i64.MAX_VALUE, true, true, target, unread);
  else left = parsePlainIntegers(slices, count, i64.MAX_VALUE, true, false, target, unread);

  let unreadCount = 0;
  for (let index = 0; index < left; index++) {
    const row = get<i32>(unread, index);
    const sign = signLength(startOf(slices, row), lengthOf(slices, row));
    const start = startOf(slices, row) + sign;
    const length = lengthOf(slices, row) - sign;
    let magnitude = integerWithZeroAt(start, length, mark);
    if (magnitude > largest || mode != ParseMode.Declared) {
      magnitude = 0;
      if (isValid(validity, row)) set<i32>(unread, unreadCount++, row);
    }
    if (bits == 64) set<i64>(target, row, withSign(magnitude, sign));
    else set<i32>(target, row, <i32>withSign(magnitude, sign));
  }
  return unreadCount;
}

/** The powers of ten that a double holds exactly. */
const EXACT_POWERS = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17,
  1e18, 1e19, 1e20, 1e21, 1e22,
]);
const LARGEST_EXACT_POWER = 22;
/** Any 15 digits survive the trip to a double and back. */
const SAFE_SIGNIFICANDS: u64 = 1000000000000000;
const UNSURE: f64 = -1;

/** The upper 26 bits of a double, such that products of halves are exact. @inline */
function upperHalf(value: f64): f64 {
  const spread = value * 134217729.0;
  return spread - (spread - value);
}

/**
 * Divides a significand that is too long for one double by an exact power of ten. It finds the
 * quotient's exact remainder (Dekker's product), corrects by that, and answers only if the slight
 * error left in the correction cannot change the rounding.
 */
function divideLong(power: f64, mustKeepDigits: bool): f64 {
  const high = <f64>significand;
  const low = <f64>(<i64>(significand - <u64>high));
  const quotient = high / power;
  const product = quotient * power;
  const quotientUpper = upperHalf(quotient);
  const quotientLower = quotient - quotientUpper;
  const powerUpper = upperHalf(power);
  const powerLower = power - powerUpper;
  let productError = quotientUpper * powerUpper - product;
  productError += quotientUpper * powerLower;
  productError += quotientLower * powerUpper;
  productError += quotientLower * powerLower;
  const correction = (high - product - productError + low) / power;
  const result = quotient + correction * (1 + 1e-12);
  if (result != quotient + correction * (1 - 1e-12)) return UNSURE;
  const lastDigitError = abs(quotient - result + correction) * power;
  return mustKeepDigits && lastDigitError > 0.499 ? UNSURE : result;
}

/** The double nearest to the last number scanned, or `UNSURE`. @inline */
function nearestDouble(mode: i32): f64 {
  const places = -exponent;
  if (<u32>places <= <u32>LARGEST_EXACT_POWER) {
    const power = get<f64>(EXACT_POWERS, places);
    // Both operands are exact, so the one rounding is the right one.
    if (significand < SAFE_SIGNIFICANDS) return <f64>(<i64>significand) / power;
    return divideLong(power, mode == ParseMode.Inferred);
  }
  if (<u32>exponent > <u32>LARGEST_EXACT_POWER || significand >= SAFE_SIGNIFICANDS) return UNSURE;
  return <f64>(<i64>significand) * get<f64>(EXACT_POWERS, exponent);
}

/** Rounding such a double again could go the wrong way. @inline */
function isBetweenSingles(value: f64): bool {
  return (reinterpret<u64>(value) & 0x1fffffff) == 0x10000000;
}

const EACH_BYTE: u64 = 0x0101010101010101;

/**
 * Reads doubles of up to eight bytes after their sign, such as prices. One general register holds
 * that much, and works through it with less delay than a vector.
 */
function parseShortDoubles(
  slices: usize,
  count: i32,
  mode: i32,
  mark: u32,
  target: usize,
  unread: usize,
): i32 {
  const marks = u64(mark ^ ZERO) * EACH_BYTE;
  let unreadCount = 0;
  for (let row = 0; row < count; row++) {
    const sign = u32(load<u8>(startOf(slices, row)) == MINUS);
    const start = startOf(slices, row) + sign;
    const length = lengthOf(slices, row) - sign;
    if (length - 1 < 8) {
      // The text moves to the top, which leaves zeros before it.
      const bytes = (load<u64>(start) ^ (EACH_BYTE * ZERO)) << u64(64 - length * 8);
      const others = bytes ^ marks;
      const markBits = (others - EACH_BYTE) & ~others & (EACH_BYTE << 7);
      const upToMark = select<u64>(markBits ^ (markBits - 1), 0, markBits != 0);
      const digits = (bytes & ~upToMark) | ((bytes << 8) & upToMark);
      const places = (u32(clz(upToMark)) >> 3) & 7;
      const value = <f64>valueOfEight(digits) / load<f64>(places * 8, EXACT_POWERS);
      set<u64>(target, row, reinterpret<u64>(value) | (u64(sign) << 63));
      const faults = ((digits + EACH_BYTE * 0x76) | digits) & (EACH_BYTE << 7);
      const isLoneMark = u64(length == 1) & upToMark;
      if ((faults | isLoneMark) == 0) {
        if (mode != ParseMode.Inferred || !hasLeadingZero(start, length)) continue;
      }
    }
    set<i32>(unread, unreadCount++, row);
  }
  return unreadCount;
}

/** Writes doubles, rounded to single precision if `bits` is 32. */
export function parseFloats(
  slices: usize,
  validity: usize,
  count: i32,
  mode: i32,
  mark: u32,
  bits: i32,
  target: usize,
  unread: usize,
): i32 {
  const left = bits == 64 ? parseShortDoubles(slices, count, mode, mark, target, unread) : count;
  let unreadCount = 0;
  for (let index = 0; index < left; index++) {
    const row = bits == 64 ? get<i32>(unread, index) : index;
    const start = startOf(slices, row);
    const length = lengthOf(slices, row);
    const sign = signLength(start, length);
    let value = scanNumber(start + sign, length - sign, mark, mode) ? nearestDouble(mode) : UNSURE;
    if (bits == 32) value = isBetweenSingles(value) ? UNSURE : <f64>(<f32>value);
    if (value < 0) {
      value = 0;
      if (isValid(validity, row)) set<i32>(unread, unreadCount++, row);
    }
    set<u64>(target, row, reinterpret<u64>(value) | ((<u64>sign) << 63));
  }
  return unreadCount;
}

/** The upper 64 bits of a 128-bit product. */
function upperProduct(left: u64, right: u64): u64 {
  const leftLow = left & 0xffffffff;
  const rightLow = right & 0xffffffff;
  const first = (left >> 32) * rightLow + ((leftLow * rightLow) >> 32);
  const second = leftLow * (right >> 32) + (first & 0xffffffff);
  return (left >> 32) * (right >> 32) + (first >> 32) + (second >> 32);
}

/** Writes unscaled decimals in slots of `width` bytes. Further places round half away from zero. */
export function parseDecimals(
  slices: usize,
  validity: usize,
  count: i32,
  mode: i32,
  mark: u32,
  precision: i32,
  scale: i32,
  width: i32,
  target: usize,
  unread: usize,
): i32 {
  let unreadCount = 0;
  for (let row = 0; row < count; row++) {
    const start = startOf(slices, row);
    const length = lengthOf(slices, row);
    const sign = signLength(start, length);
    const isNumber = scanNumber(start + sign, length - sign, mark, mode);
    let digits = significand;
    let shift = scale + exponent;
    if (shift < 0 && shift >= -MOST_DIGITS && mode != ParseMode.Inferred) {
      digits = (digits / powerOfTen(-shift - 1) + 5) / 10;
      shift = 0;
    }
    const room = precision - shift;
    let low: u64 = 0;
    let high: u64 = 0;
    const isInRange = <u32>shift <= <u32>MOST_DIGITS && room >= 0;
    if (isNumber && isInRange && digits < powerOfTen(min(room, MOST_DIGITS))) {
      low = digits * powerOfTen(shift);
      if (width == 16) high = upperProduct(digits, powerOfTen(shift));
    } else if (isValid(validity, row)) set<i32>(unread, unreadCount++, row);
    const slot = target + <usize>row * width;
    store<i64>(slot, withSign(low, sign));
    if (width == 16) store<u64>(slot, sign ? ~high + u64(low == 0) : high, 8);
  }
  return unreadCount;
}

const TRUE: u64 = 0x65757274;
const FALSE: u64 = 0x65736c6166;
const ALL_LOWER_CASE: u64 = 0x2020202020202020;

/** Reads `true` and `false` in any case, and 1 and 0 unless the type was inferred. */
export function parseBooleans(
  slices: usize,
  validity: usize,
  count: i32,
  mode: i32,
  target: usize,
  unread: usize,
): i32 {
  let unreadCount = 0;
  for (let row = 0; row < count; row++) {
    const length = lengthOf(slices, row);
    const bytes = load<u64>(startOf(slices, row));
    const word = bytes | ALL_LOWER_CASE;
    const digit = select<u32>(<u32>(bytes & 0xff), 0, length == 1 && mode != ParseMode.Inferred);
    const isTrue = (i32(length == 4) & i32((word & 0xffffffff) == TRUE)) | i32(digit == ZERO + 1);
    const isFalse = (i32(length == 5) & i32((word & 0xffffffffff) == FALSE)) | i32(digit == ZERO);
    set<u8>(target, row, <u8>isTrue);
    if ((isTrue | isFalse) == 0 && isValid(validity, row)) set<i32>(unread, unreadCount++, row);
  }
  return unreadCount;
}
