// Arithmetic on two arrays of numbers. Overflow and division by zero are declined.
import { Arithmetic } from '../../operations';
import { get, set } from '../inline/access';
import { decline } from './inline/declined';
import { pairAt, widestBits } from './inline/surveys';
import {
  bitLength,
  divideToLow,
  highAt,
  lowAt,
  multiplyHigh,
  negatedHigh,
  setSigned,
  setWide,
} from './inline/wide';

/** Products within ±2^126 have at most 38 digits. */
const MOST_PRODUCT_BITS = 126;

export function calculateFloats(
  operation: Arithmetic,
  left: usize,
  right: usize,
  count: i32,
  target: usize,
): void {
  for (let row = 0; row < count; row += 2) {
    const offset = <usize>row * 8;
    const first = v128.load(left + offset);
    const second = v128.load(right + offset);
    if (operation == Arithmetic.Multiply) v128.store(target + offset, f64x2.mul(first, second));
    else if (operation == Arithmetic.Add) v128.store(target + offset, f64x2.add(first, second));
    else if (operation == Arithmetic.Subtract)
      v128.store(target + offset, f64x2.sub(first, second));
    else v128.store(target + offset, f64x2.div(first, second));
  }
  if (operation != Arithmetic.Divide) return;
  for (let row = 0; row < count; row++) if (get<f64>(right, row) == 0) decline(row);
}

/** Adds or subtracts, and tells whether no row overflowed. */
function addUnlessOverflow(
  subtract: bool,
  left: usize,
  right: usize,
  count: i32,
  target: usize,
): bool {
  // With the right side's bits inverted, a difference overflows exactly when such a sum would.
  const inversion = i64x2.splat(-(<i64>subtract));
  let overflows = i64x2.splat(0);
  for (let row = 0; row < count; row += 2) {
    const first = pairAt(left, row, count);
    const second = v128.xor(pairAt(right, row, count), inversion);
    const result = i64x2.sub(i64x2.add(first, second), inversion);
    overflows = v128.or(overflows, v128.and(v128.xor(first, result), v128.xor(second, result)));
    v128.store(target + <usize>row * 8, result);
  }
  return i64x2.bitmask(overflows) == 0;
}

/** Multiplies into slots of type `T`, if every product is sure to fit in 64 bits. */
function multiplyIfShort<T>(
  left: usize,
  leftWidth: usize,
  right: usize,
  rightWidth: usize,
  count: i32,
  target: usize,
): bool {
  if (widestBits(left, leftWidth, count) + widestBits(right, rightWidth, count) > 62) return false;
  for (const end = target + <usize>count * sizeof<T>(); target < end; target += sizeof<T>()) {
    const product = load<i64>(left) * load<i64>(right);
    store<i64>(target, product);
    if (sizeof<T>() == 16) store<i64>(target, product >> 63, 8);
    left += leftWidth;
    right += rightWidth;
  }
  return true;
}

/** Division drops the fraction, and a remainder has the sign of the dividend. */
export function calculateInt64s(
  operation: Arithmetic,
  left: usize,
  right: usize,
  count: i32,
  target: usize,
): void {
  if (operation == Arithmetic.Add || operation == Arithmetic.Subtract) {
    if (addUnlessOverflow(operation == Arithmetic.Subtract, left, right, count, target)) return;
  } else if (operation == Arithmetic.Multiply) {
    if (multiplyIfShort<i64>(left, 8, right, 8, count, target)) return;
  }
  for (let row = 0; row < count; row++) {
    const first = get<i64>(left, row);
    const second = get<i64>(right, row);
    let result: i64 = 0;
    if (operation == Arithmetic.Add) {
      result = first + second;
      if (((first ^ result) & (second ^ result)) < 0) decline(row);
    } else if (operation == Arithmetic.Subtract) {
      result = first - second;
      if (((first ^ second) & (first ^ result)) < 0) decline(row);
    } else if (operation == Arithmetic.Multiply) {
      result = first * second;
      if (abs(<f64>first * <f64>second) > 9.2e18) decline(row);
    } else if (second == 0 || first == i64.MIN_VALUE) {
      decline(row);
    } else {
      result = operation == Arithmetic.Divide ? first / second : first % second;
    }
    set<i64>(target, row, result);
  }
}

/** Adds, or subtracts if `negate` is 1. Each side has slots of 8 or 16 bytes. */
export function addToInt128s(
  left: usize,
  leftWidth: usize,
  right: usize,
  rightWidth: usize,
  negate: i32,
  count: i32,
  target: usize,
): void {
  const sign = -(<i64>negate);
  for (let row = 0; row < count; row++) {
    const leftLow = lowAt(left, leftWidth, row);
    const leftHigh = highAt(left, leftWidth, row);
    const rightLow = lowAt(right, rightWidth, row);
    const rightHigh = negatedHigh(rightLow, highAt(right, rightWidth, row), sign);
    const low = leftLow + ((rightLow ^ sign) - sign);
    const high = leftHigh + rightHigh + <i64>(<u64>low < <u64>leftLow);
    if (((leftHigh ^ high) & (rightHigh ^ high)) < 0) decline(row);
    setWide(target, row, low, high);
  }
}

/** Each side has slots of 8 or 16 bytes. */
export function multiplyToInt128s(
  left: usize,
  leftWidth: usize,
  right: usize,
  rightWidth: usize,
  count: i32,
  target: usize,
): void {
  if (multiplyIfShort<v128>(left, leftWidth, right, rightWidth, count, target)) return;
  for (let row = 0; row < count; row++) {
    const leftLow = lowAt(left, leftWidth, row);
    const leftHigh = highAt(left, leftWidth, row);
    const rightLow = lowAt(right, rightWidth, row);
    const rightHigh = highAt(right, rightWidth, row);
    if (bitLength(leftLow, leftHigh) + bitLength(rightLow, rightHigh) > MOST_PRODUCT_BITS)
      decline(row);
    const crossTerms = leftLow * rightHigh + leftHigh * rightLow;
    setWide(target, row, leftLow * rightLow, <i64>multiplyHigh(leftLow, rightLow) + crossTerms);
  }
}

/** Divides slots of 8 or 16 bytes by int64s, rounding half up if `round` is 1 and otherwise down. */
export function divideToInt128s(
  values: usize,
  width: usize,
  divisors: usize,
  round: i32,
  count: i32,
  target: usize,
): void {
  for (let row = 0; row < count; row++) {
    const signedDivisor = get<i64>(divisors, row);
    if (signedDivisor == 0) {
      decline(row);
      continue;
    }
    const divisor = <u64>abs(signedDivisor);
    const signedLow = lowAt(values, width, row);
    const signedHigh = highAt(values, width, row);
    const sign = signedHigh >> 63;
    const half = round ? divisor >> 1 : 0;
    const low = <u64>((signedLow ^ sign) - sign) + half;
    const high = <u64>negatedHigh(signedLow, signedHigh, sign) + <u64>(low < half);
    const quotientHigh = high < divisor ? 0 : high / divisor;
    const quotientLow = divideToLow(low, high - quotientHigh * divisor, divisor);
    setSigned(target, row, quotientLow, quotientHigh, sign ^ (signedDivisor >> 63));
  }
}
