import type { Batch } from '../columns/vector.js';

/**
 * Turns a batch into any number of batches, and keeps no rows. Each is valid until the next is asked
 * for. What must see every row first is split in two: a sink, and a source in the next stage.
 */
export type Operator = (batch: Batch) => Iterable<Batch> | AsyncIterable<Batch>;

export function pickColumns(batch: Batch, indices: readonly number[]): Batch {
  return { length: batch.length, columns: indices.map((index) => batch.columns[index]!) };
}
