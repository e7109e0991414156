// What a profile's second scan measures of keys: how many lie between cuts, and their moments.
import { Slot } from '../../slots';
import { get, isValid, set } from '../inline/access';
import { INFINITE, highOf, lowOf } from './inline/key';

const TWO_TO_32: f64 = 4294967296.0;

/** The last cut that is at most the key, found with no branch that depends on the key. @inline */
function segmentOf(cuts: usize, cutCount: i32, low: u64, high: i64, isWide: bool): i32 {
  let base = 0;
  for (let left = cutCount; left > 1; left -= left >> 1) {
    const probe = base + (left >> 1);
    let isPast = i32(highOf(cuts, probe) <= high);
    if (isWide) isPast &= i32(highOf(cuts, probe) != high) | i32(lowOf(cuts, probe) <= low);
    base += (left >> 1) & -isPast;
  }
  return base;
}

/**
 * Counts keys by segment, each of which runs from one sorted cut to the next. The first cut is never
 * read. Copies the keys of the segments that `wanted` marks to `picked`, and returns how many.
 */
export function countSegments(
  keys: usize,
  count: i32,
  isWide: bool,
  cuts: usize,
  cutCount: i32,
  counts: usize,
  wanted: usize,
  picked: usize,
): i32 {
  let listed = 0;
  for (let row = 0; row < count; row++) {
    const segment = isWide
      ? segmentOf(cuts, cutCount, lowOf(keys, row), highOf(keys, row), true)
      : segmentOf(cuts, cutCount, 0, highOf(keys, row), false);
    set<f64>(counts, segment, get<f64>(counts, segment) + 1);
    set<v128>(picked, listed, get<v128>(keys, row));
    listed += get<u8>(wanted, segment);
  }
  return listed;
}

/** Subtracts before it rounds, and cannot overflow. @inline */
function difference(left: i64, right: i64): f64 {
  return <f64>((left >> 32) - (right >> 32)) * TWO_TO_32 + <f64>(<i64>(<u32>left) - <u32>right);
}

/** @inline */
function wideDifference(keys: usize, row: i32, origin: usize): f64 {
  const low = <i64>(lowOf(keys, row) - lowOf(origin, 0));
  const carry = i32(low < 0) - i32(lowOf(keys, row) < lowOf(origin, 0));
  const high = difference(highOf(keys, row) + carry, highOf(origin, 0));
  return high * TWO_TO_32 * TWO_TO_32 + <f64>low;
}

/** @inline */
function floatOf(high: i64): f64 {
  return reinterpret<f64>(high ^ ((high >> 63) & i64.MAX_VALUE));
}

/**
 * Each value's distance from the key at `origin`, times `factor`. It is NaN for a value that is null
 * or not finite. Ids near 2^63 differ in digits that a float would lose, but their distances do not.
 */
export function offsetsOfKeys(
  slot: Slot,
  keys: usize,
  validity: usize,
  count: i32,
  origin: usize,
  factor: f64,
  offsets: usize,
): void {
  const start = highOf(origin, 0);
  for (let row = 0; row < count; row++) {
    const high = highOf(keys, row);
    let offset: f64;
    if (slot == Slot.Float64) {
      const isFinite = high > ~INFINITE && high < INFINITE;
      offset = isFinite ? floatOf(high) * factor - floatOf(start) * factor : NaN;
    } else if (slot == Slot.Int128) {
      offset = wideDifference(keys, row, origin) * factor;
    } else {
      offset = difference(high, start) * factor;
    }
    set<f64>(offsets, row, select<f64>(offset, NaN, isValid(validity, row)));
  }
}

/** @inline */
function sumOfLanes(lanes: v128): f64 {
  return f64x2.extract_lane(lanes, 0) + f64x2.extract_lane(lanes, 1);
}

/** For two rows. @inline */
function deviationProducts(xs: usize, ys: usize, pair: i32, meanX: f64, meanY: f64): v128 {
  const x = f64x2.sub(get<v128>(xs, pair), f64x2.splat(meanX));
  return f64x2.mul(x, f64x2.sub(get<v128>(ys, pair), f64x2.splat(meanY)));
}

/** The sum of the products of two columns' deviations from their means. */
export function sumProducts(xs: usize, ys: usize, count: i32, meanX: f64, meanY: f64): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  for (let pair = 0; pair < (count >> 2) * 2; pair += 2) {
    even = f64x2.add(even, deviationProducts(xs, ys, pair, meanX, meanY));
    odd = f64x2.add(odd, deviationProducts(xs, ys, pair + 1, meanX, meanY));
  }
  let sum = sumOfLanes(f64x2.add(even, odd));
  for (let row = count & ~3; row < count; row++)
    sum += (get<f64>(xs, row) - meanX) * (get<f64>(ys, row) - meanY);
  return sum;
}

/**
 * Writes the state of `aggregate/co-moments.ts` for the rows where neither value is NaN. It measures
 * from the first such row, so values that never change have no spread at all.
 */
export function measurePairs(xs: usize, ys: usize, count: i32, state: usize): void {
  let first = 0;
  while (first < count && isNaN(get<f64>(xs, first) + get<f64>(ys, first))) first++;
  memory.fill(state, 0, 48);
  if (first == count) return;

  const startX = get<f64>(xs, first);
  const startY = get<f64>(ys, first);
  const zeros = f64x2.splat(0);
  let pairs = zeros;
  let sumsX = zeros;
  let sumsY = zeros;
  let squaresX = zeros;
  let squaresY = zeros;
  let products = zeros;
  for (let row = first; row < count; row += 2) {
    let x = f64x2.sub(v128.load(xs + <usize>row * 8), f64x2.splat(startX));
    let y = f64x2.sub(v128.load(ys + <usize>row * 8), f64x2.splat(startY));
    let both = v128.and(f64x2.eq(x, x), f64x2.eq(y, y));
    if (row + 1 == count) both = i64x2.replace_lane(both, 1, 0);
    x = v128.and(x, both);
    y = v128.and(y, both);
    pairs = i64x2.sub(pairs, both);
    sumsX = f64x2.add(sumsX, x);
    sumsY = f64x2.add(sumsY, y);
    squaresX = f64x2.add(squaresX, f64x2.mul(x, x));
    squaresY = f64x2.add(squaresY, f64x2.mul(y, y));
    products = f64x2.add(products, f64x2.mul(x, y));
  }

  const total = <f64>(i64x2.extract_lane(pairs, 0) + i64x2.extract_lane(pairs, 1));
  const meanX = sumOfLanes(sumsX) / total;
  const meanY = sumOfLanes(sumsY) / total;
  set<f64>(state, 0, total);
  set<f64>(state, 1, startX + meanX);
  set<f64>(state, 2, startY + meanY);
  set<f64>(state, 3, sumOfLanes(squaresX) - total * meanX * meanX);
  set<f64>(state, 4, sumOfLanes(squaresY) - total * meanY * meanY);
  set<f64>(state, 5, sumOfLanes(products) - total * meanX * meanY);
}
