import type { Address } from '../memory/heap.js';
import type { DataType } from '../plan/types.js';
import type { FlatVector, Vector } from './vector.js';

/**
 * Stands in a batch for rows of a column that is on its way to a sink undecoded. A projection can
 * pass it on or take it out of its struct, and it can be sliced. To ask for its values is a fault in the plan.
 */
export class StoredVector<Contents = unknown> implements FlatVector {
  readonly encoding = 'flat';
  readonly children: readonly Vector[] = [];

  constructor(
    readonly type: DataType,
    readonly length: number,
    /**
     * What the source and the sink have agreed on. It covers a run of consecutive batches, lasts
     * until the last of them, and is null wherever a struct around the column is.
     */
    readonly contents: Contents,
  ) {}

  get values(): Address {
    throw new Error('The plan reads a column that it has left undecoded.');
  }

  get validity(): Address {
    return this.values;
  }
}

export function isStored(vector: Vector): vector is StoredVector {
  return vector instanceof StoredVector;
}
