// Quick passes over a whole vector that tell a kernel whether it can do without a check a row.
import { bitLength } from './wide';

/** 1.5 * 2^52. Adding it to a float below 2^51 leaves the nearest integer in the low bits. */
export const SHIFTER: f64 = 6755399441055744.0;

/** Two int64 rows, or the last one twice, since what follows a vector is arbitrary. @inline */
export function pairAt(values: usize, row: i32, count: i32): v128 {
  const at = values + <usize>row * 8;
  return row + 1 < count ? v128.load(at) : v128.load64_splat(at);
}

/** Each 64-bit lane filled with its sign. @inline */
export function signsOf(lanes: v128): v128 {
  return i32x4.shr_s(v128.shuffle<i32>(lanes, lanes, 1, 1, 3, 3), 31);
}

/** A sign bit in each lane that is outside the bounds. @inline */
function outside(lanes: v128, least: v128, most: v128): v128 {
  return v128.or(i64x2.sub(lanes, least), i64x2.sub(most, lanes));
}

/** True if every int64 is within the bounds, which must be less than 2^63 apart. */
export function allWithin(values: usize, count: i32, least: i64, most: i64): bool {
  const low = i64x2.splat(least);
  const high = i64x2.splat(most);
  let row = 0;
  for (; row + 8 <= count; row += 8) {
    const at = values + <usize>row * 8;
    const first = v128.or(outside(v128.load(at), low, high), outside(v128.load(at, 16), low, high));
    const second = v128.or(
      outside(v128.load(at, 32), low, high),
      outside(v128.load(at, 48), low, high),
    );
    if (i64x2.bitmask(v128.or(first, second)) != 0) return false;
  }
  for (; row < count; row += 2) {
    if (i64x2.bitmask(outside(pairAt(values, row, count), low, high)) != 0) return false;
  }
  return true;
}

/** The least n for which every integer, in slots of 8 or 16 bytes, is within ±2^n. */
export function widestBits(values: usize, width: usize, count: i32): i64 {
  let bits = i64x2.splat(0);
  if (width == 8) {
    for (let row = 0; row < count; row += 2) {
      const pair = pairAt(values, row, count);
      bits = v128.or(bits, v128.xor(pair, signsOf(pair)));
    }
    return bitLength(i64x2.extract_lane(bits, 0) | i64x2.extract_lane(bits, 1), 0);
  }
  for (let at = values; at < values + <usize>count * 16; at += 16) {
    const halves = v128.load(at);
    const sign = i32x4.shr_s(v128.shuffle<i32>(halves, halves, 3, 3, 3, 3), 31);
    bits = v128.or(bits, v128.xor(halves, sign));
  }
  return bitLength(i64x2.extract_lane(bits, 0), i64x2.extract_lane(bits, 1));
}
