// Picking rows. The results share text and list items with their input.
import { kernels } from '../kernels/kernels.js';
import type { Arena } from '../memory/arena.js';
import type { Address } from '../memory/heap.js';
import { type DataType, childTypes } from '../plan/types.js';
import { type Selection, intersectMasks } from './masks.js';
import {
  type Batch,
  type FlatVector,
  type Vector,
  dictionaryVector,
  flatVector,
  widthOf,
} from './vector.js';

/** The selected slots of an array of `width`-byte slots. */
export function gatherSlots(
  width: number,
  slots: Address,
  { rows, count }: Selection,
  arena: Arena,
): Address {
  const target = arena.allocate(count * width);
  kernels.gather(width, slots, rows, count, target);
  return target;
}

function gatherFlat(vector: FlatVector, selection: Selection, arena: Arena): FlatVector {
  const { type } = vector;
  const validity = vector.validity && gatherSlots(1, vector.validity, selection, arena);
  if (type.kind === 'struct') {
    const fields = vector.children.map((child) => gather(child, selection, arena));
    return flatVector(type, selection.count, 0, validity, fields);
  }
  const values = gatherSlots(widthOf(type), vector.values, selection, arena);
  return flatVector(type, selection.count, values, validity, vector.children);
}

/** The selected rows, in the selection's order. A dictionary stays a dictionary. */
export function gather(vector: Vector, selection: Selection, arena: Arena): Vector {
  if (vector.encoding === 'flat') return gatherFlat(vector, selection, arena);
  const indices = gatherSlots(4, vector.indices, selection, arena);
  return dictionaryVector(vector.entries, indices, selection.count);
}

export function gatherBatch(batch: Batch, selection: Selection, arena: Arena): Batch {
  const columns = batch.columns.map((vector) => gather(vector, selection, arena));
  return { length: selection.count, columns };
}

/** As `gather` for each vector, but the index -1 gives a null. */
export function gatherOrNull(
  vectors: readonly Vector[],
  { rows, count }: Selection,
  arena: Arena,
): FlatVector[] {
  const safe = { rows: arena.allocate(count * 4), count };
  const present = arena.allocate(count);
  kernels.splitNullIndices(rows, count, safe.rows, present);
  return vectors.map((vector) => {
    if (vector.length === 0) return nullVector(vector.type, count, arena);
    return nullUnless(flatten(gather(vector, safe, arena), arena), present, arena);
  });
}

/** The vector, with a null too wherever `mask` is 0. */
export function nullUnless(vector: FlatVector, mask: Address, arena: Arena): FlatVector {
  const { type, length, values, validity, children } = vector;
  return flatVector(type, length, values, intersectMasks(validity, mask, length, arena), children);
}

/** The same values with no dictionary at the top. Children may still have one. */
export function flatten(vector: Vector, arena: Arena): FlatVector {
  if (vector.encoding === 'flat') return vector;
  return gatherFlat(vector.entries, { rows: vector.indices, count: vector.length }, arena);
}

/** The one row of `value`, `length` times. */
export function repeat(value: FlatVector, length: number, arena: Arena): Vector {
  return dictionaryVector(value, arena.filled(length * 4, 0), length);
}

export function nullVector(type: DataType, length: number, arena: Arena): FlatVector {
  const zeros = arena.filled(length * Math.max(widthOf(type), 1), 0);
  const childLength = type.kind === 'struct' ? length : 0;
  const children = childTypes(type).map((child) => nullVector(child, childLength, arena));
  return flatVector(type, length, zeros, zeros, children);
}

/** The items of every row of a list or map, end to end in row order, those under nulls included. */
export function itemsOf(list: FlatVector, arena: Arena): Vector {
  const count = kernels.totalLength(list.values, list.length);
  const rows = arena.allocate(count * 4);
  kernels.expandRanges(list.values, list.length, rows);
  return gather(list.children[0]!, { rows, count }, arena);
}

/** The mask of rows where a boolean is true: neither false nor null. */
export function trueRows(condition: Vector, arena: Arena): Address {
  const { values, validity, length } = flatten(condition, arena);
  return intersectMasks(values, validity, length, arena);
}

/** Vectors of one type, end to end. */
export function concatenate(type: DataType, vectors: readonly Vector[], arena: Arena): FlatVector {
  const parts = vectors.map((vector) => flatten(vector, arena));
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const width = widthOf(type);
  const values = arena.allocate(length * width);
  const validity = parts.some((part) => part.validity) ? arena.filled(length, 1) : 0;
  let row = 0;
  for (const part of parts) {
    kernels.copyBytes(values + row * width, part.values, part.length * width);
    if (part.validity) kernels.copyBytes(validity + row, part.validity, part.length);
    row += part.length;
  }
  const isList = type.kind === 'list' || type.kind === 'map';
  if (isList) kernels.layOutSpans(values, length, 0, values);
  const children = childTypes(type).map((childType, index) => {
    const pieces = parts.map((part) => (isList ? itemsOf(part, arena) : part.children[index]!));
    return concatenate(childType, pieces, arena);
  });
  return flatVector(type, length, values, validity, children);
}
