import type { Selection } from '../../columns/masks.js';
import { type Batch, slotOf } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import type { Arena } from '../../memory/arena.js';
import type { Address } from '../../memory/heap.js';
import { int32sAt } from '../../memory/views.js';
import { comparable } from './sort-keys.js';

/** A 64-bit hash a row, which depends only on the row's values and the seed. */
export function hashRows({ columns, length }: Batch, seed: number, arena: Arena): Address {
  const hashes = arena.allocate(length * 8);
  kernels.seedHashes(seed, length, hashes);
  for (const vector of columns) {
    const { type, values, validity } = comparable(vector, arena);
    kernels.hashColumn(slotOf(type), values, validity, length, hashes);
  }
  return hashes;
}

/** Rows in order of an id, and otherwise in their own order. */
export class GroupedRows {
  /** For each id, and one more, where its rows start in `rows`. Both hold int32. */
  readonly starts: Address;
  readonly rows: Address;
  private readonly bounds: Int32Array;

  /** `ids` holds an int32 a row, below `groups`. Rows with a negative one are left out. */
  constructor(ids: Address, length: number, groups: number, arena: Arena) {
    this.starts = arena.allocate((groups + 2) * 4);
    this.rows = arena.allocate(length * 4);
    kernels.groupRowsById(ids, length, groups, this.starts, this.rows);
    this.bounds = int32sAt(this.starts, groups + 1);
  }

  /** The rows that have one id, or any of `count` ids from it. */
  rowsOf(id: number, count: number = 1): Selection {
    const start = this.bounds[id]!;
    return { rows: this.rows + start * 4, count: this.bounds[id + count]! - start };
  }
}
