// A sort key is a run of bytes that compares, as unsigned bytes, the way its row does. Each column
// appends a flag and then, unless it is null, its value:
//
//   flag      0 null that sorts first | 1 value | 2 null that sorts last
//   number    big-endian, with the sign bit flipped
//   text      its bytes, with 0 written as 0 1, and then 0 0
//   list      1 before each item's key, and then 0
//   struct    the keys of its fields
//
// No key is the start of another. For descending order the value's bytes are inverted.
// While keys are built, the length of each slice is how much has been written.
import { Slot } from '../../slots';
import { get, isValid, lengthOf, set, setSpan, startOf } from '../inline/access';
import { compareBytes } from '../inline/bytes';
import { orderedBits } from '../inline/floats';

const SIGN_32: u32 = 0x80000000;
const SIGN_64: u64 = 0x8000000000000000;
const FLAG_OF_VALUE: u8 = 1;

/** @inline */
function countZeros(start: usize, length: u32): u32 {
  let zeros: u32 = 0;
  for (let offset: u32 = 0; offset < length; offset += 16) {
    let found = i8x16.bitmask(i8x16.eq(v128.load(start + offset), i8x16.splat(0)));
    if (length - offset < 16) found &= (1 << (length - offset)) - 1;
    zeros += popcnt(found);
  }
  return zeros;
}

/** Adds the bytes that each text needs, or each ready key if `escape` is off, to `sizes`. */
export function measureKeyBytes(slices: usize, count: i32, escape: bool, sizes: usize): void {
  for (let row = 0; row < count; row++) {
    let size = lengthOf(slices, row);
    if (escape) size += countZeros(startOf(slices, row), size) + 2;
    setSpan(sizes, row, 0, lengthOf(sizes, row) + size);
  }
}

/** Turns sizes into empty keys that lie end to end, each with `extra` more bytes of room. */
export function placeKeys(keys: usize, count: i32, extra: u32, start: usize): void {
  for (let row = 0; row < count; row++) {
    const size = lengthOf(keys, row) + extra;
    setSpan(keys, row, start, 0);
    start += size;
  }
}

/** Writes a number, and returns the address after it. @inline */
function writeNumber(at: usize, slot: Slot, values: usize, row: i32, flip: u64): usize {
  if (slot == Slot.Int64) {
    store<u64>(at, bswap<u64>(get<u64>(values, row) ^ SIGN_64 ^ flip));
    return at + 8;
  }
  if (slot == Slot.Int32) {
    store<u32>(at, bswap<u32>(get<u32>(values, row) ^ SIGN_32 ^ (<u32>flip)));
    return at + 4;
  }
  if (slot == Slot.Float64) {
    store<u64>(at, bswap<u64>((<u64>orderedBits(get<f64>(values, row))) ^ SIGN_64 ^ flip));
    return at + 8;
  }
  if (slot == Slot.Byte) {
    store<u8>(at, get<u8>(values, row) ^ (<u8>flip));
    return at + 1;
  }
  store<u64>(at, bswap<u64>(get<u64>(values, row * 2 + 1) ^ SIGN_64 ^ flip));
  store<u64>(at, bswap<u64>(get<u64>(values, row * 2) ^ flip), 8);
  return at + 16;
}

/** Copies exactly `length` bytes, inverted by `flip`, and returns the address after them. @inline */
function writeBytes(at: usize, start: usize, length: u32, flip: u64): usize {
  let offset: u32 = 0;
  for (; offset + 8 <= length; offset += 8)
    store<u64>(at + offset, load<u64>(start + offset) ^ flip);
  for (; offset < length; offset++) store<u8>(at + offset, load<u8>(start + offset) ^ (<u8>flip));
  return at + length;
}

function writeText(at: usize, start: usize, length: u32, flip: u64): usize {
  if (countZeros(start, length) == 0) {
    at = writeBytes(at, start, length, flip);
  } else {
    for (let offset: u32 = 0; offset < length; offset++) {
      const byte = load<u8>(start + offset);
      store<u8>(at++, byte ^ (<u8>flip));
      if (byte == 0) store<u8>(at++, 1 ^ (<u8>flip));
    }
  }
  store<u16>(at, <u16>flip);
  return at + 2;
}

/** Appends a column to every key. For a list or struct, `values` holds ready keys as slices. */
export function appendSortKeys(
  slot: Slot,
  values: usize,
  validity: usize,
  count: i32,
  descending: bool,
  nullsFirst: bool,
  keys: usize,
): void {
  const flip: u64 = descending ? u64.MAX_VALUE : 0;
  const flagOfNull: u8 = nullsFirst ? 0 : 2;
  for (let row = 0; row < count; row++) {
    const start = startOf(keys, row);
    let at = start + lengthOf(keys, row);
    const valid = isValid(validity, row);
    store<u8>(at++, valid ? FLAG_OF_VALUE : flagOfNull);
    if (valid) {
      if (slot < Slot.Slice) at = writeNumber(at, slot, values, row, flip);
      else if (slot == Slot.Slice)
        at = writeText(at, startOf(values, row), lengthOf(values, row), flip);
      else at = writeBytes(at, startOf(values, row), lengthOf(values, row), flip);
    }
    setSpan(keys, row, start, <u32>(at - start));
  }
}

/** Joins the keys of items, which come in row order, into a key for each list, written from `at`. */
export function joinItemKeys(
  ranges: usize,
  count: i32,
  itemKeys: usize,
  at: usize,
  keys: usize,
): void {
  let item = 0;
  for (let row = 0; row < count; row++) {
    const start = at;
    for (const end = item + <i32>lengthOf(ranges, row); item < end; item++) {
      store<u8>(at++, 1);
      at = writeBytes(at, startOf(itemKeys, item), lengthOf(itemKeys, item), 0);
    }
    store<u8>(at++, 0);
    setSpan(keys, row, start, <u32>(at - start));
  }
}

/** @inline */
function compareKeys(left: usize, leftRow: i32, right: usize, rightRow: i32): i32 {
  return compareBytes(
    startOf(left, leftRow),
    lengthOf(left, leftRow),
    startOf(right, rightRow),
    lengthOf(right, rightRow),
  );
}

/**
 * Finds each key's range among sorted, distinct splitters. Range `2i` is what lies between
 * splitters `i - 1` and `i`, and range `2i + 1` is what equals splitter `i`.
 */
export function findKeyRanges(
  keys: usize,
  count: i32,
  splitters: usize,
  splitterCount: i32,
  ids: usize,
): void {
  for (let row = 0; row < count; row++) {
    let low = 0;
    let high = splitterCount;
    let equal = false;
    while (low < high) {
      const middle = (low + high) >> 1;
      const order = compareKeys(keys, row, splitters, middle);
      equal = equal || order == 0;
      low = select<i32>(middle + 1, low, order > 0);
      high = select<i32>(high, middle, order > 0);
    }
    set<i32>(ids, row, low * 2 + <i32>equal);
  }
}

/** Marks the keys that are not above the first key of `bound`. */
export function markKeysUpTo(keys: usize, count: i32, bound: usize, mask: usize): void {
  for (let row = 0; row < count; row++)
    set<u8>(mask, row, <u8>(compareKeys(keys, row, bound, 0) <= 0));
}

/**
 * For rows from `row` on, finds the first sorted position in `[lows[row], highs[row])` whose key is
 * at least the row's bound, or above it if `strictly`. Answers never decrease, so one cursor sweeps
 * a page of keys that covers positions `pageStart` to `pageEnd`.
 *
 * The cursor is the int32 at `cursorAt`. Returns the first row whose answer is beyond the page.
 */
export function seekKeyBounds(
  bounds: usize,
  lows: usize,
  highs: usize,
  row: i32,
  count: i32,
  strictly: bool,
  pageKeys: usize,
  pageStart: i32,
  pageEnd: i32,
  cursorAt: usize,
  answers: usize,
): i32 {
  let cursor = load<i32>(cursorAt);
  for (; row < count; row++) {
    const high = get<i32>(highs, row);
    const end = min(high, pageEnd);
    cursor = max(cursor, get<i32>(lows, row));
    while (cursor < end && compareKeys(pageKeys, cursor - pageStart, bounds, row) < <i32>strictly) {
      cursor++;
    }
    if (cursor >= pageEnd && cursor < high) break;
    set<i32>(answers, row, cursor);
  }
  store<i32>(cursorAt, cursor);
  return row;
}
