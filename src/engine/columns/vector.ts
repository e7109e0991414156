// A vector is one column of a batch, in Wasm memory.
//
//   type           validity   values                   children
//   int32          1 0 1      7 | ? | 9
//   string         1 1 0      (address, length) ...                   the bytes may lie anywhere
//   list<T>        1 1 1      (first, count) ...       the items
//   struct<A, B>   1 0 1                               A and B, each as long as the struct
//
// This is Arrow's layout with two changes: validity takes a byte a row, and strings and lists are
// views in place of offsets. So every value has a fixed width, one kernel moves values of any type,
// and a filter or a CSV field never copies text.
//
// What lies under a null is unspecified but safe to use: a boolean is 0 or 1, and a slice or range
// is within bounds. A kernel that can fail must not fail on it.
import { Slot } from '../kernels/slots.js';
import type { Address } from '../memory/heap.js';
import type { DataType } from '../plan/types.js';
import { StoredVector, isStored } from './stored-vector.js';

export interface FlatVector {
  readonly encoding: 'flat';
  readonly type: DataType;
  readonly length: number;
  /** One slot a row, aligned to its width (at most 8); see `Slot`. */
  readonly values: Address;
  /** One byte a row, 0 for null and otherwise 1. The address is 0 if no row is null. */
  readonly validity: Address;
  readonly children: readonly Vector[];
}

/** Row `i` is `entries[indices[i]]`. A null is an entry too, and a constant is a single entry. */
export interface DictionaryVector {
  readonly encoding: 'dictionary';
  readonly type: DataType;
  readonly length: number;
  /** One int32 a row. */
  readonly indices: Address;
  /**
   * One `entries` object always stands for the same values, so work on them can be kept for as
   * long as batches bring that object. Entries may repeat, and may be unused.
   */
  readonly entries: FlatVector;
}

export type Vector = FlatVector | DictionaryVector;

/**
 * Some rows, with columns in the order of a schema. Whoever is handed a batch must not change it,
 * and may use it only until it asks for or is handed the next one.
 */
export interface Batch {
  readonly length: number;
  readonly columns: readonly Vector[];
}

/** The most digits that a decimal in a 64-bit slot has. */
export const MAX_SHORT_DECIMAL_PRECISION = 18;

const SLOTS: Record<Exclude<DataType['kind'], 'decimal'>, Slot> = {
  null: Slot.Byte,
  boolean: Slot.Byte,
  int8: Slot.Int32,
  int16: Slot.Int32,
  int32: Slot.Int32,
  date: Slot.Int32,
  int64: Slot.Int64,
  timestamp: Slot.Int64,
  float32: Slot.Float64,
  float64: Slot.Float64,
  string: Slot.Slice,
  binary: Slot.Slice,
  list: Slot.Range,
  map: Slot.Range,
  struct: Slot.None,
};

const WIDTHS: Record<Slot, number> = {
  [Slot.Byte]: 1,
  [Slot.Int32]: 4,
  [Slot.Int64]: 8,
  [Slot.Float64]: 8,
  [Slot.Int128]: 16,
  [Slot.Slice]: 8,
  [Slot.Range]: 8,
  [Slot.None]: 0,
};

export function slotOf(type: DataType): Slot {
  if (type.kind !== 'decimal') return SLOTS[type.kind];
  return type.precision <= MAX_SHORT_DECIMAL_PRECISION ? Slot.Int64 : Slot.Int128;
}

/** The bytes in one slot of a type. */
export function widthOf(type: DataType): number {
  return WIDTHS[slotOf(type)];
}

const NO_CHILDREN: readonly Vector[] = [];

export function flatVector(
  type: DataType,
  length: number,
  values: Address,
  validity: Address = 0,
  children: readonly Vector[] = NO_CHILDREN,
): FlatVector {
  return { encoding: 'flat', type, length, values, validity, children };
}

export function dictionaryVector(
  entries: FlatVector,
  indices: Address,
  length: number,
): DictionaryVector {
  return { encoding: 'dictionary', type: entries.type, length, indices, entries };
}

/** Some consecutive rows of a vector, sharing its memory. Only a whole vector ends in padding. */
export function sliceVector(vector: FlatVector, start: number, length: number): FlatVector;
export function sliceVector(vector: Vector, start: number, length: number): Vector;
export function sliceVector(vector: Vector, start: number, length: number): Vector {
  if (vector.encoding === 'dictionary') {
    return dictionaryVector(vector.entries, vector.indices + start * 4, length);
  }
  if (isStored(vector)) return new StoredVector(vector.type, length, vector.contents);
  const { type, values, validity } = vector;
  const children =
    type.kind === 'struct'
      ? vector.children.map((child) => sliceVector(child, start, length))
      : vector.children;
  return flatVector(
    type,
    length,
    values + start * widthOf(type),
    validity && validity + start,
    children,
  );
}

export function sliceBatch(batch: Batch, start: number, length: number): Batch {
  return { length, columns: batch.columns.map((vector) => sliceVector(vector, start, length)) };
}

/** A batch as consecutive batches of at most `rows` rows. */
export function* splitBatch(batch: Batch, rows: number): Generator<Batch> {
  for (let start = 0; start < batch.length; start += rows) {
    yield sliceBatch(batch, start, Math.min(rows, batch.length - start));
  }
}
