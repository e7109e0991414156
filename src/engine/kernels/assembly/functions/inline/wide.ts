// 128-bit integers, as a low and a high 64 bits.

const LOW_32_BITS: u64 = 0xffffffff;

/** The low half of an integer in a slot of `width` bytes, 8 or 16. @inline */
export function lowAt(values: usize, width: usize, row: i32): i64 {
  return load<i64>(values + <usize>row * width);
}

/** The high half, which an 8-byte slot implies by its sign. @inline */
export function highAt(values: usize, width: usize, row: i32): i64 {
  const last = load<i64>(values + <usize>row * width + width - 8);
  return select<i64>(last, last >> 63, width == 16);
}

/** @inline */
export function setWide(values: usize, row: i32, low: i64, high: i64): void {
  store<i64>(values + <usize>row * 16, low);
  store<i64>(values + <usize>row * 16, high, 8);
}

/** Writes a magnitude, negated if `sign` is -1 and unchanged if it is 0. @inline */
export function setSigned(values: usize, row: i32, low: i64, high: i64, sign: i64): void {
  setWide(values, row, (low ^ sign) - sign, negatedHigh(low, high, sign));
}

/** The high half of a number that is negated if `sign` is -1. @inline */
export function negatedHigh(low: i64, high: i64, sign: i64): i64 {
  return (high ^ sign) - (sign & -(<i64>(low == 0)));
}

/** @inline */
export function isLess(leftLow: u64, leftHigh: i64, rightLow: u64, rightHigh: i64): bool {
  return select<bool>(leftLow < rightLow, leftHigh < rightHigh, leftHigh == rightHigh);
}

/** The least n for which the number is within ±2^n. @inline */
export function bitLength(low: i64, high: i64): i64 {
  const sign = high >> 63;
  return high == sign ? 64 - clz(low ^ sign) : 128 - clz(high ^ sign);
}

/** The high half of an unsigned product. @inline */
export function multiplyHigh(left: u64, right: u64): u64 {
  const lowest = (left & LOW_32_BITS) * (right & LOW_32_BITS);
  const middle = (left >> 32) * (right & LOW_32_BITS) + (lowest >> 32);
  const other = (left & LOW_32_BITS) * (right >> 32) + (middle & LOW_32_BITS);
  return (left >> 32) * (right >> 32) + (middle >> 32) + (other >> 32);
}

/** One 32-bit digit of long division. The divisor's top bit is set, and exceeds `upper`. */
function quotientDigit(upper: u64, nextDigit: u64, divisor: u64): u64 {
  const leading = divisor >> 32;
  let digit = upper / leading;
  let rest = upper - digit * leading;
  while (digit > LOW_32_BITS || digit * (divisor & LOW_32_BITS) > ((rest << 32) | nextDigit)) {
    digit--;
    rest += leading;
    if (rest > LOW_32_BITS) break;
  }
  return digit;
}

/** An unsigned quotient, which fits in 64 bits because `high` must be below the divisor. */
export function divideToLow(low: u64, high: u64, divisor: u64): u64 {
  if (high == 0) return low / divisor;
  const shift = clz(divisor);
  const normal = divisor << shift;
  const upper = (high << shift) | ((low >> 1) >> (63 - shift));
  const lower = low << shift;
  const first = quotientDigit(upper, lower >> 32, normal);
  const rest = ((upper << 32) | (lower >> 32)) - first * normal;
  return (first << 32) | quotientDigit(rest, lower & LOW_32_BITS, normal);
}
