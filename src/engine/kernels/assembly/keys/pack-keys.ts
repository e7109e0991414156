// Packing keys into as few 64-bit words as their values need. Each part of a key is an integer, kept
// as its distance from a base in a few bits of one word:
//
//   word   | unused | product - 1000000: 27 bits | is null: 1 | month - 10: 1 | year - 2019: 0 |
//
// A batch has one array for each word. The arithmetic wraps, so 64 bits hold any value.
import { Slot } from '../../slots';
import { get, isValid, set } from '../inline/access';
import { canonicalBits } from '../inline/floats';

/** @inline */
function maskOfBits(bits: i32): u64 {
  return bits == 64 ? u64.MAX_VALUE : (u64(1) << u64(bits)) - 1;
}

/** @inline */
function integerAt(slot: Slot, values: usize, row: i32): i64 {
  if (slot == Slot.Int64) return get<i64>(values, row);
  return slot == Slot.Int32 ? <i64>get<i32>(values, row) : <i64>get<u8>(values, row);
}

/** Two rows of int32 or int64, as 64-bit lanes. @inline */
function pairAt<T>(values: usize, row: i32): v128 {
  const at = values + <usize>row * sizeof<T>();
  return sizeof<T>() == 8 ? v128.load(at) : v128.load32x2_s(at);
}

/** Packs an even number of rows that have no nulls, and returns all the bits of their distances. */
function packPairs<T>(
  values: usize,
  count: i32,
  base: i64,
  mask: u64,
  shift: i32,
  words: usize,
): u64 {
  const bases = i64x2.splat(base);
  const masks = i64x2.splat(mask);
  let seen = i64x2.splat(0);
  for (let row = 0; row < count; row += 2) {
    const distances = i64x2.sub(pairAt<T>(values, row), bases);
    const at = words + <usize>row * 8;
    seen = v128.or(seen, distances);
    v128.store(at, v128.or(v128.load(at), i64x2.shl(v128.and(distances, masks), shift)));
  }
  return i64x2.extract_lane(seen, 0) | i64x2.extract_lane(seen, 1);
}

/** Adds a part to each row's word; a null adds nothing. Returns whether every value fitted. */
export function packKeyPart(
  slot: Slot,
  values: usize,
  validity: usize,
  count: i32,
  base: i64,
  bits: i32,
  shift: i32,
  words: usize,
): bool {
  const mask = maskOfBits(bits);
  const paired = validity == 0 && slot != Slot.Byte ? count & ~1 : 0;
  let seen =
    slot == Slot.Int64
      ? packPairs<i64>(values, paired, base, mask, shift, words)
      : packPairs<i32>(values, paired, base, mask, shift, words);
  for (let row = paired; row < count; row++) {
    const distance = select<u64>(integerAt(slot, values, row) - base, 0, isValid(validity, row));
    seen |= distance;
    set<u64>(words, row, get<u64>(words, row) | ((distance & mask) << u64(shift)));
  }
  return (seen & ~mask) == 0;
}

/** Sets the id to -1 in the rows whose value did not fit. */
export function hideMisfits(
  slot: Slot,
  values: usize,
  validity: usize,
  count: i32,
  base: i64,
  bits: i32,
  ids: usize,
): void {
  const excess = ~maskOfBits(bits);
  for (let row = 0; row < count; row++) {
    const isMisfit =
      i32(((integerAt(slot, values, row) - base) & excess) != 0) & i32(isValid(validity, row));
    set<i32>(ids, row, get<i32>(ids, row) | -isMisfit);
  }
}

/** Writes the least and the greatest value as int64. With no value, the first is above the second. */
export function findPartRange(
  slot: Slot,
  values: usize,
  validity: usize,
  count: i32,
  range: usize,
): void {
  let least = i64.MAX_VALUE;
  let greatest = i64.MIN_VALUE;
  for (let row = 0; row < count; row++) {
    if (!isValid(validity, row)) continue;
    least = min(least, integerAt(slot, values, row));
    greatest = max(greatest, integerAt(slot, values, row));
  }
  set<i64>(range, 0, least);
  set<i64>(range, 1, greatest);
}

/** Recovers a part from words that are `stride` bytes apart. */
export function unpackKeyPart(
  words: usize,
  stride: usize,
  count: i32,
  base: i64,
  bits: i32,
  shift: i32,
  slot: Slot,
  values: usize,
): void {
  const mask = maskOfBits(bits);
  for (let row = 0; row < count; row++) {
    const value = base + <i64>((load<u64>(words + <usize>row * stride) >> u64(shift)) & mask);
    if (slot == Slot.Int64) set<i64>(values, row, value);
    else if (slot == Slot.Int32) set<i32>(values, row, <i32>value);
    else set<u8>(values, row, <u8>value);
  }
}

/** Floats as integers that are equal when the floats are. */
export function canonicalFloats(values: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) set<u64>(target, row, canonicalBits(get<f64>(values, row)));
}

function collectAs<T>(source: usize, stride: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) set<T>(target, row, load<T>(source + <usize>row * stride));
}

/** Copies a field of `width` bytes out of rows that are `stride` bytes apart, into a column. */
export function unpackField(
  width: i32,
  source: usize,
  stride: usize,
  count: i32,
  target: usize,
): void {
  if (width == 1) collectAs<u8>(source, stride, count, target);
  else if (width == 4) collectAs<u32>(source, stride, count, target);
  else if (width == 8) collectAs<u64>(source, stride, count, target);
  else collectAs<v128>(source, stride, count, target);
}

/** Copies a column of words into rows that are `stride` bytes apart. */
export function spreadWords(words: usize, count: i32, target: usize, stride: usize): void {
  for (let row = 0; row < count; row++)
    store<u64>(target + <usize>row * stride, get<u64>(words, row));
}
