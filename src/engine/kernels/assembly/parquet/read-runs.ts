// Reading Parquet's hybrid of run lengths and bit packing, which holds levels and dictionary indices.
//
//   repeated run   varint (count << 1)        the value, in whole bytes
//   packed run     varint (groups << 1 | 1)   groups of 8 values of `width` bits, low bits first
//
// A cursor lets a page be read a batch at a time, so that the values are used while still in cache.
import { set } from '../inline/access';

// A cursor's fields, each a u32.
const NEXT_RUN = 0;
const END = 4;
const WIDTH = 8;
/** The values that the current run still has. */
const LEFT = 12;
const REPEATED_VALUE = 16;
/** Where the current group of a packed run starts, or 0 in a repeated run. */
const GROUP = 20;
/** How many values of that group have been read. */
const USED = 24;
// Four registers, two for each half of a group. The shuffle brings the four bytes that hold a value
// to its lane, and the factor moves the value to the top of the lane: Wasm cannot shift lanes apart.
const SHUFFLES = 32;
const FACTORS = 64;
const CURSOR_SIZE = 96;

/** A wider value may straddle five bytes, which is more than a lane. */
const WIDEST_IN_LANES: u32 = 25;

export function runCursorSize(): i32 {
  return CURSOR_SIZE;
}

/** Points a cursor at `size` bytes of runs of values that have `width` bits, at most 32. */
export function openRuns(cursor: usize, start: usize, size: u32, width: u32): void {
  store<usize>(cursor, start, NEXT_RUN);
  store<usize>(cursor, start + size, END);
  store<u32>(cursor, width, WIDTH);
  // Values of no bits are all zero, whatever the runs say.
  store<u32>(cursor, width == 0 ? u32.MAX_VALUE : 0, LEFT);
  store<u32>(cursor, 0, REPEATED_VALUE);
  store<usize>(cursor, 0, GROUP);
  for (let lane: u32 = 0; lane < 8; lane++) {
    const bit = lane * width;
    const halfStart = lane < 4 ? 0 : width >> 1;
    set<u32>(cursor + SHUFFLES, lane, ((bit >> 3) - halfStart) * 0x01010101 + 0x03020100);
    set<u32>(cursor + FACTORS, lane, 1 << (32 - width - (bit & 7)));
  }
}

/** Moves on to a run that has values, unless the cursor is in one. False if there is none. */
function findRun(cursor: usize): bool {
  const end = load<usize>(cursor, END);
  const width = load<u32>(cursor, WIDTH);
  while (load<u32>(cursor, LEFT) == 0) {
    let position = load<usize>(cursor, NEXT_RUN);
    let header: u32 = 0;
    for (let shift: u32 = 0; ; shift += 7) {
      if (position >= end || shift > 28) return false;
      const byte = <u32>load<u8>(position++);
      header |= (byte & 0x7f) << shift;
      if (byte < 0x80) break;
    }
    let count = header >> 1;
    let size = (width + 7) >> 3;
    if (header & 1) {
      const wholeSize = <u64>count * width;
      size = <u32>min<u64>(wholeSize, end - position);
      // Some writers leave out the unused end of the last group.
      const values = size == wholeSize ? <u64>count * 8 : (<u64>size * 8) / width;
      count = <u32>min<u64>(values, u32.MAX_VALUE);
      store<usize>(cursor, position, GROUP);
      store<u32>(cursor, 0, USED);
    } else {
      if (size > <u32>(end - position)) return false;
      store<usize>(cursor, 0, GROUP);
      store<u32>(cursor, load<u32>(position) & (u32.MAX_VALUE >> (32 - size * 8)), REPEATED_VALUE);
    }
    store<u32>(cursor, count, LEFT);
    store<usize>(cursor, position + size, NEXT_RUN);
  }
  return true;
}

/** Unpacks `count` values of the current packed run, and returns the largest in each lane. @inline */
function unpack(cursor: usize, count: u32, target: usize): v128 {
  const width = load<u32>(cursor, WIDTH);
  const lowShuffle = v128.load(cursor, SHUFFLES);
  const highShuffle = v128.load(cursor, SHUFFLES + 16);
  const lowFactors = v128.load(cursor, FACTORS);
  const highFactors = v128.load(cursor, FACTORS + 16);
  const end = target + count * 4;
  let group = load<usize>(cursor, GROUP);
  let used = load<u32>(cursor, USED);
  let largest = i32x4.splat(0);
  while (target < end) {
    if (used == 0 && width <= WIDEST_IN_LANES) {
      for (; target + 32 <= end; target += 32) {
        const lowBytes = i8x16.swizzle(v128.load(group), lowShuffle);
        const highBytes = i8x16.swizzle(v128.load(group + (width >> 1)), highShuffle);
        const low = i32x4.shr_u(i32x4.mul(lowBytes, lowFactors), 32 - width);
        const high = i32x4.shr_u(i32x4.mul(highBytes, highFactors), 32 - width);
        v128.store(target, low);
        v128.store(target, high, 16);
        largest = i32x4.max_u(largest, i32x4.max_u(low, high));
        group += width;
      }
      if (target == end) break;
    }
    const bit = used * width;
    const value =
      (<u32>(load<u64>(group + (bit >> 3)) >> (bit & 7))) & (u32.MAX_VALUE >> (32 - width));
    store<u32>(target, value);
    largest = i32x4.max_u(largest, i32x4.splat(value));
    target += 4;
    used = (used + 1) & 7;
    if (used == 0) group += width;
  }
  store<usize>(cursor, group, GROUP);
  store<u32>(cursor, used, USED);
  return largest;
}

/** Writes 16 values at a time, so that the length of a short run decides no branch. @inline */
function fillRun(target: usize, values: v128, count: u32): void {
  const end = target + count * 4;
  do {
    v128.store(target, values);
    v128.store(target, values, 16);
    v128.store(target, values, 32);
    v128.store(target, values, 48);
    target += 64;
  } while (target < end);
}

/** Reads `count` values as int32. False if the runs end first, or a value is not below `limit`. */
export function readRuns(cursor: usize, count: u32, limit: u32, target: usize): bool {
  if (count == 0) return true;
  let largest = i32x4.splat(0);
  const end = load<usize>(cursor, END);
  const valueSize = (load<u32>(cursor, WIDTH) + 7) >> 3;
  const valueMask = u32.MAX_VALUE >> (32 - valueSize * 8);
  while (count > 0) {
    if (load<u32>(cursor, LEFT) == 0) {
      // A sorted column is mostly short repeated runs. Whole ones need not go through the cursor.
      let position = load<usize>(cursor, NEXT_RUN);
      while (position + valueSize < end) {
        const header = u32(load<u8>(position));
        const repeats = header >> 1;
        if ((header & 0x81) != 0 || repeats - 1 >= count - 1) break;
        const values = i32x4.splat(load<u32>(position, 1) & valueMask);
        fillRun(target, values, repeats);
        largest = i32x4.max_u(largest, values);
        target += repeats * 4;
        count -= repeats;
        position += 1 + valueSize;
      }
      store<usize>(cursor, position, NEXT_RUN);
    }
    if (!findRun(cursor)) return false;
    const left = load<u32>(cursor, LEFT);
    const taken = min(left, count);
    if (load<usize>(cursor, GROUP) != 0) {
      largest = i32x4.max_u(largest, unpack(cursor, taken, target));
    } else {
      const values = v128.load32_splat(cursor, REPEATED_VALUE);
      fillRun(target, values, taken);
      largest = i32x4.max_u(largest, values);
    }
    store<u32>(cursor, left - taken, LEFT);
    target += taken * 4;
    count -= taken;
  }
  return i32x4.all_true(i32x4.lt_u(largest, i32x4.splat(limit)));
}

/** Passes the next `count` values if one run says that they all are `value`. */
export function skipRepeatedRun(cursor: usize, count: u32, value: u32): bool {
  if (!findRun(cursor) || load<usize>(cursor, GROUP) != 0) return false;
  const left = load<u32>(cursor, LEFT);
  if (left < count || load<u32>(cursor, REPEATED_VALUE) != value) return false;
  store<u32>(cursor, left - count, LEFT);
  return true;
}

/** The mask of the int32 levels that are at least `least`. */
export function levelsReaching(levels: usize, count: i32, least: i32, mask: usize): void {
  const below = i16x8.splat(<i16>(least - 1));
  for (let row = 0; row < count; row += 8) {
    const from = levels + <usize>row * 4;
    const reached = i16x8.gt_s(i16x8.narrow_i32x4_s(v128.load(from), v128.load(from, 16)), below);
    const bytes = v128.and(i8x16.narrow_i16x8_s(reached, reached), i8x16.splat(1));
    v128.store64_lane(mask + row, bytes, 0);
  }
}
