import { get, set } from '../inline/access';

/** Copies slices or ranges, making those of null rows empty. */
export function emptySpansOfNulls(spans: usize, validity: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    set<u64>(target, row, select<u64>(get<u64>(spans, row), 0, get<u8>(validity, row)));
  }
}
