// Conversions between numbers. Integers and decimals are alike here: both are scaled integers.
import { get, set } from '../inline/access';
import { decline } from './inline/declined';
import { highAt, isLess, lowAt, negatedHigh, setWide } from './inline/wide';

const TWO_TO_52: f64 = 4503599627370496.0;
const TWO_TO_53: i64 = 1 << 53;

export function widenInt32s(values: usize, count: i32, target: usize): void {
  for (let row: usize = 0; row < <usize>count; row += 2) {
    v128.store(target + row * 8, v128.load32x2_s(values + row * 4));
  }
}

export function widenInt64s(values: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    const value = get<i64>(values, row);
    setWide(target, row, value, value >> 63);
  }
}

/** Keeps the low 32 bits, so the range must have been checked. */
export function narrowInt64s(values: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) set<i32>(target, row, <i32>get<i64>(values, row));
}

export function narrowInt128s(values: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    const low = lowAt(values, 16, row);
    if (highAt(values, 16, row) != low >> 63) decline(row);
    set<i64>(target, row, low);
  }
}

export function declineInt64sOutside(values: usize, count: i32, least: i64, most: i64): void {
  for (let row = 0; row < count; row++) {
    if (<u64>(get<i64>(values, row) - least) > <u64>(most - least)) decline(row);
  }
}

/** Declines the rows whose magnitude exceeds the given one. */
export function declineInt128sAbove(values: usize, count: i32, mostLow: i64, mostHigh: i64): void {
  for (let row = 0; row < count; row++) {
    const low = lowAt(values, 16, row);
    const high = highAt(values, 16, row);
    const sign = high >> 63;
    const magnitudeHigh = negatedHigh(low, high, sign);
    if (magnitudeHigh < 0 || isLess(mostLow, mostHigh, (low ^ sign) - sign, magnitudeHigh)) {
      decline(row);
    }
  }
}

export function int32sToFloats(values: usize, count: i32, target: usize): void {
  for (let row: usize = 0; row < <usize>count; row += 2) {
    v128.store(target + row * 8, f64x2.convert_low_i32x4_s(v128.load64_zero(values + row * 4)));
  }
}

export function int64sToFloats(values: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) set<f64>(target, row, <f64>get<i64>(values, row));
}

/** One division of two exact floats is correctly rounded, so this declines inexact dividends. */
export function decimalsToFloats(values: usize, count: i32, unit: f64, target: usize): void {
  for (let row = 0; row < count; row++) {
    const value = get<i64>(values, row);
    if (<u64>(value + TWO_TO_53) > <u64>(TWO_TO_53 * 2)) decline(row);
    set<f64>(target, row, <f64>value / unit);
  }
}

/**
 * Rounds each float's shortest decimal form, half up, to a multiple of `1 / unit`.
 *
 * The halfway point between two results has at most 15 digits if `limit` is at most 1e14. So it is
 * the shortest form of the float nearest to it, and comparing with that float decides the rounding.
 */
export function floatsToDecimals(
  values: usize,
  count: i32,
  unit: f64,
  limit: f64,
  target: usize,
): void {
  const units = f64x2.splat(unit);
  const limits = f64x2.splat(limit);
  const half = f64x2.splat(0.5);
  const one = f64x2.splat(1);
  // Adding 2^52 to a whole number leaves that number in the low bits of the float.
  const shifter = f64x2.splat(TWO_TO_52);
  for (let row = 0; row < count; row += 2) {
    const value = v128.load(values + <usize>row * 8);
    const magnitude = f64x2.abs(value);
    const below = f64x2.floor(f64x2.mul(magnitude, units));
    const halfway = f64x2.div(f64x2.add(below, half), units);
    const rounded = f64x2.add(below, v128.and(f64x2.ge(magnitude, halfway), one));
    const integer = i64x2.sub(f64x2.add(rounded, shifter), shifter);
    const sign = f64x2.ne(value, magnitude);
    v128.store(target + <usize>row * 8, i64x2.sub(v128.xor(integer, sign), sign));
    const inRange = i64x2.bitmask(f64x2.lt(rounded, limits));
    if (inRange == 3) continue;
    if ((inRange & 1) == 0) decline(row);
    if ((inRange & 2) == 0 && row + 1 < count) decline(row + 1);
  }
}

/** Drops the fraction. */
export function floatsToInt64s(values: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    const value = get<f64>(values, row);
    if (abs(value) < 9e18) set<i64>(target, row, <i64>value);
    else decline(row);
  }
}

export function roundToFloat32s(values: usize, count: i32, target: usize): void {
  for (let offset: usize = 0; offset < <usize>count * 8; offset += 16) {
    const narrow = f32x4.demote_f64x2_zero(v128.load(values + offset));
    v128.store(target + offset, f64x2.promote_low_f32x4(narrow));
  }
}

export function masksToInt32s(mask: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) set<i32>(target, row, get<u8>(mask, row));
}
