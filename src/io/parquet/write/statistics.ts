import { VectorBuilder } from '../../../engine/columns/builder.js';
import { flatten, gather } from '../../../engine/columns/gather.js';
import { type FlatVector, sliceVector, slotOf } from '../../../engine/columns/vector.js';
import { kernels } from '../../../engine/kernels/kernels.js';
import { Slot } from '../../../engine/kernels/slots.js';
import type { Arena } from '../../../engine/memory/arena.js';
import type { Scope } from '../../../engine/memory/scope.js';
import { float64sAt } from '../../../engine/memory/views.js';
import { type DataType, isFloat } from '../../../engine/plan/types.js';
import { LONGEST_BOUND } from '../copy/terms.js';
import { ByteBuffer } from './byte-buffer.js';
import { LENGTH_PREFIX, appendPlain } from './plain.js';

/** Finds the least and greatest value of a column chunk. */
export class Bounds {
  /** The extremes of each vector so far. */
  private readonly candidates: VectorBuilder;

  constructor(
    type: DataType,
    private readonly scope: Scope,
  ) {
    this.candidates = new VectorBuilder(type, scope);
  }

  /** None of the values may be null. */
  include(values: FlatVector, scratch: Arena): void {
    if (values.length > 0) this.candidates.append(extremesOf(values, scratch), scratch);
  }

  /** The two as a footer holds them, or nothing if a reader could not rely on them. */
  encode(scratch: Arena): Uint8Array[] {
    if (this.candidates.length === 0) return [];
    const extremes = extremesOf(this.candidates.view(), scratch);
    if (isFloat(extremes.type)) {
      const floats = float64sAt(extremes.values, 2);
      // Readers disagree on whether bounds cover NaN, and on the order of the two zeros.
      if (Number.isNaN(floats[1])) return [];
      if (floats[0] === 0) floats[0] = -0;
      if (floats[1] === 0) floats[1] = 0;
    }
    const prefix = slotOf(extremes.type) === Slot.Slice ? LENGTH_PREFIX : 0;
    const bounds = [0, 1].map((row) => {
      const plain = new ByteBuffer(this.scope);
      appendPlain(sliceVector(extremes, row, 1), plain);
      return plain.view().subarray(prefix);
    });
    if (bounds.some((bound) => bound.length > LONGEST_BOUND)) return [];
    return bounds.map((bound) => new Uint8Array(bound));
  }
}

function extremesOf(vector: FlatVector, scratch: Arena): FlatVector {
  const rows = scratch.allocate(8);
  kernels.findExtremeRows(slotOf(vector.type), vector.values, vector.length, rows);
  return flatten(gather(vector, { rows, count: 2 }, scratch), scratch);
}
