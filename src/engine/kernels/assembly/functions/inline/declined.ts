// A kernel computes the common rows and declines the rest: overflows, ties, unusual text. Exact
// JavaScript then computes those rows, or raises their error. See `functions/computation.ts`.
import { set } from '../../inline/access';

let mask: usize = 0;
let anyDeclined = false;

/** @inline */
export function decline(row: i32): void {
  set<u8>(mask, row, 1);
  anyDeclined = true;
}

export function resetDeclined(zeros: usize): void {
  mask = zeros;
  anyDeclined = false;
}

export function hasDeclined(): bool {
  return anyDeclined;
}
