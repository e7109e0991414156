// What every scalar function's kernel runs within.
import { hasDeclined, resetDeclined } from './inline/declined';

/** Gives the kernels that run next a mask of zeros in which to mark the rows that they decline. */
export function beginDeclining(zeros: usize): void {
  resetDeclined(zeros);
}

export function anyRowDeclined(): i32 {
  return <i32>hasDeclined();
}

/** Writes the slot at `value`, of `width` bytes, `count` times. */
export function repeatSlot(width: usize, value: usize, count: i32, target: usize): void {
  let lanes = v128.load(value);
  if (width == 1) lanes = v128.load8_splat(value);
  else if (width == 4) lanes = v128.load32_splat(value);
  else if (width == 8) lanes = v128.load64_splat(value);
  const end = target + <usize>count * width;
  for (; target < end; target += 64) {
    v128.store(target, lanes);
    v128.store(target, lanes, 16);
    v128.store(target, lanes, 32);
    v128.store(target, lanes, 48);
  }
}
