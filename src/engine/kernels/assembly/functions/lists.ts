import { get, isValid, lengthOf, set, setSpan, startOf } from '../inline/access';

/** Copies slices or ranges, making those of null rows empty. */
export function emptySpansOfNulls(spans: usize, validity: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    set<u64>(target, row, select<u64>(get<u64>(spans, row), 0, get<u8>(validity, row)));
  }
}

/** The bytes in each slice, or the items in each range. */
export function spanLengths(spans: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) set<u32>(target, row, lengthOf(spans, row));
}

/**
 * The index in the child vector of one item of each list, or -1 if it has none there. Positions
 * count from 0, or if `fromOne` from 1 and back from -1.
 */
export function locateItems(
  ranges: usize,
  positions: usize,
  validity: usize,
  fromOne: i32,
  count: i32,
  target: usize,
): void {
  for (let row = 0; row < count; row++) {
    const length = lengthOf(ranges, row);
    let offset = get<i32>(positions, row);
    if (fromOne) offset = offset < 0 ? offset + length : offset - 1;
    const exists = <u32>offset < length && isValid(validity, row);
    set<i32>(target, row, exists ? <i32>startOf(ranges, row) + offset : -1);
  }
}

/** For ranges that lie end to end, the row that each item belongs to. */
export function ownersOfItems(ranges: usize, count: i32, target: usize): void {
  let item = 0;
  for (let row = 0; row < count; row++) {
    for (let left = lengthOf(ranges, row); left > 0; left--) set<i32>(target, item++, row);
  }
}

/** The position, from 1, of each range's first item that is in a mask over the items, or 0. */
export function firstItemsInMask(ranges: usize, mask: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    const first = mask + startOf(ranges, row);
    const length = lengthOf(ranges, row);
    let offset: u32 = 0;
    while (offset < length && load<u8>(first + offset) == 0) offset++;
    set<u32>(target, row, offset < length ? offset + 1 : 0);
  }
}

/** Makes a list of each row of `size` vectors that lie end to end: its range, and its items' indices. */
export function interleaveRows(size: i32, count: i32, ranges: usize, indices: usize): void {
  for (let row = 0; row < count; row++) {
    setSpan(ranges, row, row * size, size);
    for (let item = 0; item < size; item++)
      set<i32>(indices, row * size + item, item * count + row);
  }
}
