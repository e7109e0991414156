// Conversions between numbers. Integers and decimals are alike here: both are scaled integers.
import { get, set } from '../inline/access';
import { decline } from './inline/declined';
import { SHIFTER, allWithin, pairAt, signsOf, widestBits } from './inline/surveys';
import { bitLength, highAt, isLess, lowAt, negatedHigh } from './inline/wide';

const TWO_TO_50: i64 = 1 << 50;
const TWO_TO_53: i64 = 1 << 53;

/** Keeps the low 32 bits, so the range must have been checked. */
export function narrowInt64s(values: usize, count: i32, target: usize): void {
  for (let row: usize = 0; row < <usize>count; row += 4) {
    const at = values + row * 8;
    v128.store(target + row * 4, v128.shuffle<i32>(v128.load(at), v128.load(at, 16), 0, 2, 4, 6));
  }
}

export function narrowInt128s(values: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row += 2) {
    const first = get<v128>(values, row);
    const second = get<v128>(values, row + 1);
    const lows = v128.shuffle<i64>(first, second, 0, 2);
    v128.store(target + <usize>row * 8, lows);
    const lost = i64x2.bitmask(i64x2.ne(v128.shuffle<i64>(first, second, 1, 3), signsOf(lows)));
    if (lost != 0) declinePair(lost, row, count);
  }
}

/** Declines the two rows from `row` by a bit for each. @inline */
function declinePair(bits: i32, row: i32, count: i32): void {
  if (bits & 1) decline(row);
  if (bits & 2 && row + 1 < count) decline(row + 1);
}

export function declineInt64sOutside(values: usize, count: i32, least: i64, most: i64): void {
  if (allWithin(values, count, least, most)) return;
  for (let row = 0; row < count; row++) {
    if (<u64>(get<i64>(values, row) - least) > <u64>(most - least)) decline(row);
  }
}

/** Declines the rows whose magnitude exceeds the given one. */
export function declineInt128sAbove(values: usize, count: i32, mostLow: i64, mostHigh: i64): void {
  if (widestBits(values, 16, count) < bitLength(mostLow, mostHigh)) return;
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
  if (allWithin(values, count, -TWO_TO_50, TWO_TO_50)) {
    const shifter = f64x2.splat(SHIFTER);
    const units = f64x2.splat(unit);
    for (let offset: usize = 0; offset < <usize>count * 8; offset += 16) {
      const floats = f64x2.sub(i64x2.add(v128.load(values + offset), shifter), shifter);
      v128.store(target + offset, f64x2.div(floats, units));
    }
    return;
  }
  for (let row = 0; row < count; row++) {
    const value = get<i64>(values, row);
    if (<u64>(value + TWO_TO_53) > <u64>(TWO_TO_53 * 2)) decline(row);
    set<f64>(target, row, <f64>value / unit);
  }
}

/**
 * Rounds to the nearest multiples, and tells whether all were below the limit and clear of a tie.
 * Below 1e14 a product is within 0.03 of that of the float's shortest decimal form.
 */
function roundAwayFromTies(values: usize, count: i32, unit: f64, limit: f64, target: usize): bool {
  const units = f64x2.splat(unit);
  const limits = f64x2.splat(limit);
  const margin = f64x2.splat(0.47);
  const shifter = f64x2.splat(SHIFTER);
  let clear = i64x2.splat(-1);
  for (let row = 0; row < count; row += 2) {
    const product = f64x2.mul(pairAt(values, row, count), units);
    const shifted = f64x2.add(product, shifter);
    const rounded = f64x2.sub(shifted, shifter);
    v128.store(target + <usize>row * 8, i64x2.sub(shifted, shifter));
    clear = v128.and(clear, f64x2.lt(f64x2.abs(f64x2.sub(product, rounded)), margin));
    clear = v128.and(clear, f64x2.lt(f64x2.abs(rounded), limits));
  }
  return i64x2.bitmask(clear) == 3;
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
  if (roundAwayFromTies(values, count, unit, limit, target)) return;
  const units = f64x2.splat(unit);
  const limits = f64x2.splat(limit);
  const half = f64x2.splat(0.5);
  const one = f64x2.splat(1);
  const shifter = f64x2.splat(SHIFTER);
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
    if (inRange != 3) declinePair(~inRange, row, count);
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
