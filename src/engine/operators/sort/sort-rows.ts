import type { Selection } from '../../columns/masks.js';
import type { Batch, FlatVector } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import { type Arena, withArena } from '../../memory/arena.js';
import type { Address } from '../../memory/heap.js';
import { encodeSortKeys } from '../keys/sort-keys.js';
import { pickColumns } from '../operator.js';
import type { SortLevel } from '../steps.js';

export interface Ordering {
  readonly order: Selection;
  /**
   * A byte for each position: the first level, counted from 1, at which its row differs from the
   * one before, or 0 if they tie on all. The first is left for the caller to set.
   */
  readonly marks: Address;
}

export function keysOfLevel(
  batch: Batch,
  { columns, directions }: SortLevel,
  arena: Arena,
): FlatVector {
  return encodeSortKeys(pickColumns(batch, columns).columns, batch.length, arena, directions);
}

/** Orders a batch's rows, stably, by the levels from `firstLevel` on. */
export function sortRows(
  batch: Batch,
  levels: readonly SortLevel[],
  arena: Arena,
  firstLevel: number = 0,
): Ordering {
  const { length } = batch;
  const rows = arena.allocate(length * 4);
  const marks = arena.filled(length, 0);
  kernels.fillSequence(rows, 0, length);
  let ties = length - 1;
  for (let level = firstLevel; level < levels.length && ties > 0; level++) {
    if (levels[level]!.columns.length === 0) continue;
    ties = withArena((scratch) => {
      const keys = keysOfLevel(batch, levels[level]!, scratch).values;
      const space = scratch.allocate(kernels.sortScratchSize(length));
      // With no nulls the first flag says nothing, and without it a number is one digit.
      const first = batch.columns[levels[level]!.columns[0]!]!;
      const depth = Number(first.encoding === 'flat' && first.validity === 0);
      return kernels.sortTies(keys, depth, rows, marks, length, level + 1, space);
    });
  }
  return { order: { rows, count: length }, marks };
}
