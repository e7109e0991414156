// Text to correctly rounded floats. `integers.ts` describes what is done with other forms.
import { ParseMode } from '../../text-rules';
import { get, isValid, lengthOf, set, startOf } from '../inline/access';
import { MINUS, ZERO, valueOfEight } from './inline/digits';
import {
  exponent,
  hasLeadingZero,
  scanNumber,
  signLength,
  significand,
} from './inline/scan-number';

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
