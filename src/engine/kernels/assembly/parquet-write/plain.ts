// Parquet's PLAIN encoding, for the types whose slots are not already in it.
import { copyPadded, get, lengthOf, set, startOf } from '../inline/access';

export function encodePlainFloat32(values: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) set<f32>(target, row, <f32>get<f64>(values, row));
}

/** For decimals of up to 9 digits, whose slots have 64 bits. */
export function encodePlainDecimal32(values: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) set<i32>(target, row, <i32>get<i64>(values, row));
}

/** Large decimals are stored with the highest byte first. */
export function encodePlainDecimal128(values: usize, count: i32, target: usize): void {
  const reversed = i8x16(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
  for (let row = 0; row < count; row++) {
    set<v128>(target, row, i8x16.swizzle(get<v128>(values, row), reversed));
  }
}

/** Each value is its length as u32, then its bytes. */
export function encodePlainSlices(slices: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    const length = lengthOf(slices, row);
    store<u32>(target, length);
    copyPadded(target + 4, startOf(slices, row), length);
    target += 4 + length;
  }
}
