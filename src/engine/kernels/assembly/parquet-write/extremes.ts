// The least and greatest of some values, for a column's statistics.
import { Slot } from '../../slots';
import { get, lengthOf, set, startOf } from '../inline/access';
import { compareBytes } from '../inline/bytes';
import { orderedBits } from '../inline/floats';

/** An integer that orders as the value does. @inline */
function rankAt<T>(values: usize, row: i32): i64 {
  if (isFloat<T>()) return orderedBits(get<f64>(values, row));
  return <i64>get<T>(values, row);
}

function findExtremeNumbers<T>(values: usize, count: i32, rows: usize): void {
  let least = rankAt<T>(values, 0);
  let greatest = least;
  for (let row = 1; row < count; row++) {
    const rank = rankAt<T>(values, row);
    if (rank < least) {
      least = rank;
      set<i32>(rows, 0, row);
    } else if (rank > greatest) {
      greatest = rank;
      set<i32>(rows, 1, row);
    }
  }
}

/** Compares two slices, or two 128-bit integers. @inline */
function comesBefore(slot: i32, values: usize, left: i32, right: i32): bool {
  if (slot == Slot.Slice) {
    const leftStart = startOf(values, left);
    const rightStart = startOf(values, right);
    return compareBytes(leftStart, lengthOf(values, left), rightStart, lengthOf(values, right)) < 0;
  }
  const leftHigh = get<i64>(values, left * 2 + 1);
  const rightHigh = get<i64>(values, right * 2 + 1);
  if (leftHigh != rightHigh) return leftHigh < rightHigh;
  return get<u64>(values, left * 2) < get<u64>(values, right * 2);
}

function findExtremeWideValues(slot: i32, values: usize, count: i32, rows: usize): void {
  for (let row = 1; row < count; row++) {
    if (comesBefore(slot, values, row, get<i32>(rows, 0))) set<i32>(rows, 0, row);
    else if (comesBefore(slot, values, get<i32>(rows, 1), row)) set<i32>(rows, 1, row);
  }
}

/** Writes the rows of the least and the greatest of one or more values, as two int32. */
export function findExtremeRows(slot: i32, values: usize, count: i32, rows: usize): void {
  set<i32>(rows, 0, 0);
  set<i32>(rows, 1, 0);
  if (slot == Slot.Byte) findExtremeNumbers<u8>(values, count, rows);
  else if (slot == Slot.Int32) findExtremeNumbers<i32>(values, count, rows);
  else if (slot == Slot.Int64) findExtremeNumbers<i64>(values, count, rows);
  else if (slot == Slot.Float64) findExtremeNumbers<f64>(values, count, rows);
  else findExtremeWideValues(slot, values, count, rows);
}
