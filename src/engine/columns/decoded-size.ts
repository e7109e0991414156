import { kernels } from '../kernels/kernels.js';
import { Slot } from '../kernels/slots.js';
import { isStored } from './stored-vector.js';
import { type FlatVector, type Vector, slotOf, widthOf } from './vector.js';

const sizesOfEntries = new WeakMap<FlatVector, number>();

/**
 * About the bytes that the values of some columns take, counting text by its length. A row of a
 * dictionary counts as its average entry. It is NaN if a column has been left undecoded.
 */
export function decodedSize(vectors: readonly Vector[]): number {
  return vectors.reduce((sum, vector) => sum + sizeOfVector(vector), 0);
}

function sizeOfVector(vector: Vector): number {
  if (isStored(vector)) return NaN;
  if (vector.length === 0) return 0;
  if (vector.encoding === 'dictionary') {
    const { entries } = vector;
    const size = sizesOfEntries.get(entries) ?? sizeOfVector(entries);
    sizesOfEntries.set(entries, size);
    return (size / entries.length) * vector.length;
  }
  const slot = slotOf(vector.type);
  if (slot === Slot.None) return decodedSize(vector.children);
  if (slot !== Slot.Slice && slot !== Slot.Range) return widthOf(vector.type) * vector.length;
  const total = kernels.totalLength(vector.values, vector.length);
  if (slot === Slot.Slice || total === 0) return total;
  const items = vector.children[0]!;
  return (sizeOfVector(items) / items.length) * total;
}
