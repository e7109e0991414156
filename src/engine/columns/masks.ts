import { kernels } from '../kernels/kernels.js';
import type { Arena } from '../memory/arena.js';
import type { Address } from '../memory/heap.js';

/** Some rows of a batch, as `count` int32 indices at `rows`. */
export interface Selection {
  readonly rows: Address;
  readonly count: number;
}

/** The rows that are in both masks, where the address 0 stands for every row. */
export function intersectMasks(
  left: Address,
  right: Address,
  length: number,
  arena: Arena,
): Address {
  if (left === 0 || right === 0 || left === right) return left || right;
  const both = arena.allocate(length);
  kernels.andMasks(left, right, length, both);
  return both;
}

/** The rows where a mask is 1. */
export function selectionOf(mask: Address, length: number, arena: Arena): Selection {
  const rows = arena.allocate(length * 4);
  return { rows, count: kernels.selectRows(mask, length, rows) };
}

/** A selection as consecutive selections of at most `size` rows. */
export function* splitSelection({ rows, count }: Selection, size: number): Generator<Selection> {
  for (let start = 0; start < count; start += size) {
    yield { rows: rows + start * 4, count: Math.min(size, count - start) };
  }
}
