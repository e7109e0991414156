// Comparisons. All six come from "equal" and "less", by swapping the sides or inverting the result.
import { Slot } from '../../slots';
import { get, lengthOf, set, startOf } from '../inline/access';
import { compareBytes, equalBytes } from '../inline/bytes';
import { orderedBits } from '../inline/floats';
import { highAt, isLess, lowAt } from './inline/wide';

/** Ones in the lanes that pass. NaN equals NaN, and is above every number. @inline */
function testLanes<T>(less: bool, leftAt: usize, rightAt: usize): v128 {
  const left = v128.load(leftAt);
  const right = v128.load(rightAt);
  const plain = less ? v128.lt<T>(left, right) : v128.eq<T>(left, right);
  if (!isFloat<T>()) return plain;
  const leftDecides = less ? f64x2.eq(left, left) : f64x2.ne(left, left);
  return v128.or(plain, v128.and(leftDecides, f64x2.ne(right, right)));
}

/** Four rows as 32-bit lanes. @inline */
function testFour<T>(less: bool, left: usize, right: usize): v128 {
  const first = testLanes<T>(less, left, right);
  if (sizeof<T>() == 4) return first;
  return v128.shuffle<i32>(first, testLanes<T>(less, left + 16, right + 16), 0, 2, 4, 6);
}

function compareNumbers<T>(
  less: bool,
  invert: i32,
  left: usize,
  right: usize,
  count: i32,
  target: usize,
): void {
  const FOUR_ROWS = sizeof<T>() * 4;
  const ones = i8x16.splat(1);
  const flip = i8x16.splat(<i8>invert);
  for (let row = 0; row < count; row += 8) {
    const first = testFour<T>(less, left, right);
    const second = testFour<T>(less, left + FOUR_ROWS, right + FOUR_ROWS);
    const words = i16x8.narrow_i32x4_s(first, second);
    const bytes = v128.and(i8x16.narrow_i16x8_s(words, words), ones);
    v128.store64_lane(target + row, v128.xor(bytes, flip), 0);
    left += FOUR_ROWS * 2;
    right += FOUR_ROWS * 2;
  }
}

/** @inline */
function testWide(less: bool, left: usize, right: usize, row: i32): bool {
  const leftLow = lowAt(left, 16, row);
  const leftHigh = highAt(left, 16, row);
  const rightLow = lowAt(right, 16, row);
  const rightHigh = highAt(right, 16, row);
  if (less) return isLess(leftLow, leftHigh, rightLow, rightHigh);
  return ((leftLow ^ rightLow) | (leftHigh ^ rightHigh)) == 0;
}

/** @inline */
function testSlices(less: bool, left: usize, right: usize, row: i32): bool {
  const leftStart = startOf(left, row);
  const rightStart = startOf(right, row);
  if (less)
    return compareBytes(leftStart, lengthOf(left, row), rightStart, lengthOf(right, row)) < 0;
  return equalBytes(leftStart, lengthOf(left, row), rightStart, lengthOf(right, row));
}

/** Writes the mask of `left < right` if `less`, or else of `left == right`; inverted if `invert` is 1. */
export function compareRows(
  slot: Slot,
  less: i32,
  invert: i32,
  left: usize,
  right: usize,
  count: i32,
  target: usize,
): void {
  const ordered = less != 0;
  if (slot == Slot.Int32) compareNumbers<i32>(ordered, invert, left, right, count, target);
  else if (slot == Slot.Int64) compareNumbers<i64>(ordered, invert, left, right, count, target);
  else if (slot == Slot.Float64) compareNumbers<f64>(ordered, invert, left, right, count, target);
  else if (slot == Slot.Slice) {
    for (let row = 0; row < count; row++) {
      set<u8>(target, row, <u8>((<i32>testSlices(ordered, left, right, row)) ^ invert));
    }
  } else if (slot == Slot.Int128) {
    for (let row = 0; row < count; row++) {
      set<u8>(target, row, <u8>((<i32>testWide(ordered, left, right, row)) ^ invert));
    }
  } else {
    for (let row = 0; row < count; row++) {
      const difference = <i32>get<u8>(left, row) - <i32>get<u8>(right, row);
      set<u8>(target, row, <u8>((<i32>(ordered ? difference < 0 : difference == 0)) ^ invert));
    }
  }
}

/** Writes the mask of the slices that equal the one slice at `constant`; inverted if `invert` is 1. */
export function equalToSlice(
  slices: usize,
  constant: usize,
  invert: i32,
  count: i32,
  target: usize,
): void {
  const start = startOf(constant, 0);
  const length = lengthOf(constant, 0);
  // The length and the first eight bytes are tested with no branch, and nearly always decide.
  const headBits: u64 = length < 8 ? ((<u64>1) << (length * 8)) - 1 : u64.MAX_VALUE;
  const head = load<u64>(start);
  for (let row = 0; row < count; row++) {
    const other = startOf(slices, row);
    let equal = (((load<u64>(other) ^ head) & headBits) | (lengthOf(slices, row) ^ length)) == 0;
    if (length > 8 && equal) equal = equalBytes(other, length, start, length);
    set<u8>(target, row, <u8>((<i32>equal) ^ invert));
  }
}

/** Negative, zero or positive, for row `row` of `values` against row `other` of `others`. */
function orderOf(slot: Slot, values: usize, row: i32, others: usize, other: i32): i32 {
  if (slot == Slot.Slice) {
    return compareBytes(
      startOf(values, row),
      lengthOf(values, row),
      startOf(others, other),
      lengthOf(others, other),
    );
  }
  let left: i64;
  let right: i64;
  if (slot == Slot.Int32) {
    left = get<i32>(values, row);
    right = get<i32>(others, other);
  } else if (slot == Slot.Int64) {
    left = get<i64>(values, row);
    right = get<i64>(others, other);
  } else {
    left = orderedBits(get<f64>(values, row));
    right = orderedBits(get<f64>(others, other));
  }
  return <i32>(left > right) - <i32>(left < right);
}

/** Writes the mask of the values that are among `sorted`. Slots are of 4 or 8 bytes. */
export function findInSorted(
  slot: Slot,
  values: usize,
  count: i32,
  sorted: usize,
  sortedCount: i32,
  target: usize,
): void {
  for (let row = 0; row < count; row++) {
    let first = 0;
    for (let span = sortedCount; span > 1; span -= span >> 1) {
      const middle = first + (span >> 1);
      first = select<i32>(middle, first, orderOf(slot, values, row, sorted, middle) >= 0);
    }
    set<u8>(target, row, <u8>(orderOf(slot, values, row, sorted, first) == 0));
  }
}
