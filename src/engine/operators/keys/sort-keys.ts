import { flatten, itemsOf } from '../../columns/gather.js';
import { type FlatVector, type Vector, flatVector, slotOf, widthOf } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import { Slot } from '../../kernels/slots.js';
import type { Arena } from '../../memory/arena.js';
import type { Address } from '../../memory/heap.js';
import { ASCENDING, type Direction } from '../../plan/nodes.js';
import { BINARY, isNested } from '../../plan/types.js';

/**
 * One run of bytes a row that compares as the rows do, and is equal exactly when they are. Sorting,
 * ranges and nested keys then need no code for any type. The kernel's file has the encoding.
 */
export function encodeSortKeys(
  vectors: readonly Vector[],
  length: number,
  arena: Arena,
  directions: readonly Direction[] = [],
): FlatVector {
  const keys = arena.filled(length * 8, 0);
  let fixedSize = 0;
  const parts = vectors.map((vector) => {
    const flat = flatten(vector, arena);
    const slot = slotOf(flat.type);
    const values = isNested(flat.type) ? nestedKeys(flat, arena) : flat.values;
    const varies = slot === Slot.Slice || isNested(flat.type);
    if (varies) kernels.measureKeyBytes(values, length, slot === Slot.Slice, keys);
    fixedSize += 1 + (varies ? 0 : widthOf(flat.type));
    return { slot, values, validity: flat.validity };
  });
  const bytes = arena.allocate(kernels.totalLength(keys, length) + fixedSize * length);
  kernels.placeKeys(keys, length, fixedSize, bytes);
  parts.forEach(({ slot, values, validity }, index) => {
    const { descending, nullsFirst } = directions[index] ?? ASCENDING;
    kernels.appendSortKeys(slot, values, validity, length, descending, nullsFirst, keys);
  });
  return flatVector(BINARY, length, keys);
}

function nestedKeys(vector: FlatVector, arena: Arena): Address {
  const { length } = vector;
  if (vector.type.kind === 'struct') return encodeSortKeys(vector.children, length, arena).values;
  const items = itemsOf(vector, arena);
  const itemKeys = encodeSortKeys([items], items.length, arena).values;
  const bytes = arena.allocate(kernels.totalLength(itemKeys, items.length) + items.length + length);
  const keys = arena.allocate(length * 8);
  kernels.joinItemKeys(vector.values, length, itemKeys, bytes, keys);
  return keys;
}

/** A flat vector that is equal where this one is: itself, or bytes in place of nested values. */
export function comparable(vector: Vector, arena: Arena): FlatVector {
  const flat = flatten(vector, arena);
  if (!isNested(flat.type)) return flat;
  return { ...encodeSortKeys([flat], flat.length, arena), validity: flat.validity };
}
