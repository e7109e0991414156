// Masks hold one byte a row, 0 or 1. Booleans and validities are both masks.
import { get, set } from './inline/access';

export function andMasks(left: usize, right: usize, count: i32, target: usize): void {
  for (let row: usize = 0; row < <usize>count; row += 16) {
    v128.store(target + row, v128.and(v128.load(left + row), v128.load(right + row)));
  }
}

export function orMasks(left: usize, right: usize, count: i32, target: usize): void {
  for (let row: usize = 0; row < <usize>count; row += 16) {
    v128.store(target + row, v128.or(v128.load(left + row), v128.load(right + row)));
  }
}

export function invertMask(mask: usize, count: i32, target: usize): void {
  for (let row: usize = 0; row < <usize>count; row += 16) {
    v128.store(target + row, v128.xor(v128.load(mask + row), i8x16.splat(1)));
  }
}

/** Sixteen rows of a mask as bits. @inline */
function bitsAt(mask: usize, row: i32): i32 {
  return i8x16.bitmask(i8x16.shl(v128.load(mask + row), 7));
}

export function countMask(mask: usize, count: i32): i32 {
  let total = 0;
  let row = 0;
  for (; row + 16 <= count; row += 16) total += popcnt(bitsAt(mask, row));
  for (; row < count; row++) total += get<u8>(mask, row);
  return total;
}

/** For each 4 bits, the positions of those that are set, as four int32. */
const SET_POSITIONS = memory.data<i32>(
  // prettier-ignore
  [
    0, 0, 0, 0,  0, 0, 0, 0,  1, 0, 0, 0,  0, 1, 0, 0,
    2, 0, 0, 0,  0, 2, 0, 0,  1, 2, 0, 0,  0, 1, 2, 0,
    3, 0, 0, 0,  0, 3, 0, 0,  1, 3, 0, 0,  0, 1, 3, 0,
    2, 3, 0, 0,  0, 2, 3, 0,  1, 2, 3, 0,  0, 1, 2, 3,
  ],
  16,
);

/** Appends the rows that four bits select, with no branch, and returns the new end. @inline */
function appendRows(end: usize, bits: i32, firstRow: i32): usize {
  v128.store(end, i32x4.add(get<v128>(SET_POSITIONS, bits), i32x4.splat(firstRow)));
  return end + <usize>popcnt(bits) * 4;
}

/** Lists the rows where a mask is 1, and returns how many there are. */
export function selectRows(mask: usize, count: i32, rows: usize): i32 {
  let end = rows;
  let row = 0;
  for (; row + 16 <= count; row += 16) {
    const bits = bitsAt(mask, row);
    if (bits == 0) continue;
    end = appendRows(end, bits & 15, row);
    end = appendRows(end, (bits >> 4) & 15, row + 4);
    end = appendRows(end, (bits >> 8) & 15, row + 8);
    end = appendRows(end, bits >> 12, row + 12);
  }
  let selected = <i32>((end - rows) / 4);
  for (; row < count; row++) {
    set<i32>(rows, selected, row);
    selected += get<u8>(mask, row);
  }
  return selected;
}
