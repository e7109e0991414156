// A dictionary, a join or an explode can give one long value to every row of a batch at no cost.
// Whatever then copies the batch would need room for all of those repeats at once.
import { kernels } from '../kernels/kernels.js';
import { Slot } from '../kernels/slots.js';
import { withArena } from '../memory/arena.js';
import { flatten } from './gather.js';
import { isStored } from './stored-vector.js';
import { type Batch, type FlatVector, type Vector, sliceBatch, slotOf, widthOf } from './vector.js';

const MOST_BYTES = 16 << 20;

/** The length of the longest entry of each dictionary of text. */
const longestEntries = new WeakMap<FlatVector, number>();

/** About the bytes that a copy of a vector's text and items takes. Up to `enough`, it may be over. */
function contentBytes(vector: Vector, enough: number): number {
  if (isStored(vector)) return 0;
  const slot = slotOf(vector.type);
  if (slot !== Slot.Slice && slot !== Slot.Range && slot !== Slot.None) return 0;
  if (vector.encoding === 'dictionary') {
    const most = slot === Slot.Slice ? longestEntry(vector.entries) * vector.length : Infinity;
    return most <= enough
      ? most
      : withArena((arena) => contentBytes(flatten(vector, arena), enough));
  }
  if (slot === Slot.None) return totalContent(vector.children, enough);
  const total = kernels.totalLength(vector.values, vector.length);
  if (slot === Slot.Slice || total === 0) return total;
  const items = vector.children[0]!;
  return total * (widthOf(items.type) + contentBytes(items, enough) / items.length);
}

function totalContent(vectors: readonly Vector[], enough: number): number {
  return vectors.reduce((sum, vector) => sum + contentBytes(vector, enough / vectors.length), 0);
}

function longestEntry(entries: FlatVector): number {
  const longest =
    longestEntries.get(entries) ?? kernels.longestSpan(entries.values, entries.length);
  longestEntries.set(entries, longest);
  return longest;
}

/** A batch as consecutive batches, each of which is one row or can be copied in a few megabytes. */
export function boundedBatches(batch: Batch): Batch[] {
  const { length } = batch;
  if (length <= 1 || totalContent(batch.columns, MOST_BYTES) <= MOST_BYTES) return [batch];
  const half = length >> 1;
  return [sliceBatch(batch, 0, half), sliceBatch(batch, half, length - half)].flatMap(
    boundedBatches,
  );
}
