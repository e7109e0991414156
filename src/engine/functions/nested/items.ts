import { itemsOf } from '../../columns/gather.js';
import { type FlatVector, flatVector } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import type { Arena } from '../../memory/arena.js';
import { INT32 } from '../../plan/types.js';
import { kernelOnly, written } from '../computation.js';

/** The same lists or maps, with no items but those of the rows that are not null, in row order. */
export function compactItems(lists: FlatVector, arena: Arena): FlatVector {
  const { type, length, values, validity, children } = lists;
  const ranges = arena.copyOf(values, length * 8);
  if (validity) kernels.emptySpansOfNulls(ranges, validity, length, ranges);
  const items = itemsOf(flatVector(type, length, ranges, validity, children), arena);
  kernels.layOutSpans(ranges, length, 0, ranges);
  return flatVector(type, length, ranges, validity, [items]);
}

/** The items in lists or maps, or the bytes in strings. */
export const spanLengths = kernelOnly(INT32, ([spans], length, arena) =>
  written(arena, length * 4, (target) => kernels.spanLengths(spans!.values, length, target)),
);
