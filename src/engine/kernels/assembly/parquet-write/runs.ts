// Parquet's hybrid of repeated and bit-packed runs, which holds levels and dictionary indices.
//
//   repeated run   varint: count << 1         the value, in whole bytes
//   packed run     varint: groups << 1 | 1    groups of 8 values, the lowest bits first
import { get } from '../inline/access';
import { appendVarint } from './inline/varint';

const GROUP = 8;
/** As many groups as a header of one byte can count. */
const LONGEST_PACKED_RUN = 63 * GROUP;

/** Packs the values from `start` to `stop`, filling the last group with zeros. */
function appendPacked<T>(end: usize, values: usize, start: i32, stop: i32, bitWidth: i32): usize {
  if (start == stop) return end;
  const groups = (stop - start + GROUP - 1) / GROUP;
  store<u8>(end++, <u8>((groups << 1) | 1));
  const runEnd = end + <usize>(groups * bitWidth);
  let pending: u64 = 0;
  let pendingBits = 0;
  for (let index = start; index < stop; index++) {
    pending |= (<u64>get<T>(values, index)) << pendingBits;
    pendingBits += bitWidth;
    store<u64>(end, pending);
    end += pendingBits >> 3;
    pending >>= pendingBits & ~7;
    pendingBits &= 7;
  }
  for (; end < runEnd; end++) {
    store<u8>(end, <u8>pending);
    pending = 0;
  }
  return runEnd;
}

/** Where the values that equal the one at `start` end. @inline */
function endOfRepeats<T>(values: usize, start: i32, count: i32): i32 {
  const lanes = 16 / <i32>sizeof<T>();
  const wanted = v128.splat<T>(get<T>(values, start));
  for (let index = start; index < count; index += lanes) {
    const next = v128.load(values + <usize>index * sizeof<T>());
    const different = v128.bitmask<T>(v128.ne<T>(next, wanted));
    if (different != 0) return min(index + ctz(different), count);
  }
  return count;
}

function encodeRuns<T>(values: usize, count: i32, bitWidth: i32, target: usize): u32 {
  // A shorter run saves less than the headers that it costs.
  const shortestRepeat = max(GROUP, 32 / bitWidth);
  let end = target;
  let unwritten = 0;
  let index = 0;
  while (index < count) {
    const stop = endOfRepeats<T>(values, index, count);
    if (stop - index >= shortestRepeat) {
      end = appendPacked<T>(end, values, unwritten, index, bitWidth);
      end = appendVarint(end, (stop - index) << 1);
      store<u32>(end, get<T>(values, index));
      end += (bitWidth + 7) >> 3;
      unwritten = stop;
      index = stop;
      continue;
    }
    index = min(index + GROUP, count);
    if (index - unwritten == LONGEST_PACKED_RUN) {
      end = appendPacked<T>(end, values, unwritten, index, bitWidth);
      unwritten = index;
    }
  }
  return <u32>(appendPacked<T>(end, values, unwritten, count, bitWidth) - target);
}

/** Encodes levels of a byte each, and returns the size: at most `count * 2 + 16`. */
export function encodeLevelRuns(levels: usize, count: i32, bitWidth: i32, target: usize): u32 {
  return encodeRuns<u8>(levels, count, bitWidth, target);
}

/** Encodes int32 indices, and returns the size: at most `count * 5 + 40`. */
export function encodeIndexRuns(indices: usize, count: i32, bitWidth: i32, target: usize): u32 {
  return encodeRuns<u32>(indices, count, bitWidth, target);
}

/** Raises the level of each row that is in a mask by one. */
export function raiseLevels(levels: usize, mask: usize, count: i32, target: usize): void {
  for (let row: usize = 0; row < <usize>count; row += 16) {
    v128.store(target + row, i8x16.add(v128.load(levels + row), v128.load(mask + row)));
  }
}
