// Arithmetic on dates and timestamps, all in UTC.
import { get, set } from '../inline/access';
import { floorDivide } from './inline/calendar';

/** Whole seconds as floats, which JavaScript can read without making a BigInt a row. */
export function timestampsToSeconds(micros: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    set<f64>(target, row, <f64>floorDivide(get<i64>(micros, row), 1_000_000));
  }
}

export function shiftTimestamps(micros: usize, seconds: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    set<i64>(target, row, get<i64>(micros, row) + <i64>get<i32>(seconds, row) * 1_000_000);
  }
}

/** Rounds towards negative infinity. The divisor must be positive. */
export function floorDivideInt64s(values: usize, divisor: i64, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    set<i64>(target, row, floorDivide(get<i64>(values, row), divisor));
  }
}
