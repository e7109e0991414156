import { slotOf } from '../columns/vector.js';
import { kernels } from '../kernels/kernels.js';
import { Arena } from '../memory/arena.js';
import type { Address } from '../memory/heap.js';
import type { Scope } from '../memory/scope.js';
import { bytesAt, float64sAt } from '../memory/views.js';
import type { Value } from '../plan/expressions.js';
import type { DataType } from '../plan/types.js';
import { KEY_BYTES, type KeyedVector, type Keys, shiftOf, storeKeys } from './keys.js';
import { type Moments, addMoments, momentsOf, noMoments } from './moments.js';
import { CellTally, ChosenKeys, type SavedCells } from './tally.js';
import { sampleValues } from './values.js';

/** What the second scan is to find out about a column. */
export interface Questions {
  readonly type: DataType;
  /** The keys to count, and to fetch a value for. */
  readonly candidates: readonly bigint[];
  /** Sorted keys. Values are counted by segment: below the first, and from each to the next. */
  readonly cuts: readonly bigint[];
  /** For each segment, whether to count its values in cells too. */
  readonly magnified: readonly boolean[];
  /** If moments are wanted: the key that they are measured from, and what distances are scaled by. */
  readonly centre?: { readonly origin: bigint; readonly factor: number } | undefined;
}

/** The answers, from one task or from all. */
export interface Recount {
  readonly count: number;
  readonly candidateCounts: Float64Array;
  readonly candidateValues: readonly (Value | undefined)[];
  readonly segmentCounts: Float64Array;
  readonly cells: SavedCells;
  readonly moments: Moments;
}

/** The second look at a column, which counts exactly what the first could only locate. */
export class ColumnRecount {
  private count = 0;
  private readonly candidates: ChosenKeys;
  private readonly values: (Value | undefined)[] = [];
  private readonly cells: CellTally;
  private readonly moments = noMoments();
  private readonly segmentCounts: Float64Array;
  private readonly cuts: Address;
  private readonly magnified: Address;
  private readonly origin: Address;

  constructor(
    private readonly questions: Questions,
    capacity: number,
    scope: Scope,
  ) {
    const { type, candidates, cuts, magnified, centre } = questions;
    const memory = new Arena(scope);
    const segments = cuts.length + 1;
    const chosen = { keys: storeKeys(candidates, memory), length: candidates.length };
    this.candidates = new ChosenKeys(chosen, scope);
    this.cells = new CellTally(scope, capacity, shiftOf(type));
    this.segmentCounts = float64sAt(memory.filled(segments * 8, 0), segments);
    this.cuts = storeKeys([0n, ...cuts], memory);
    this.magnified = memory.filled(segments, 0);
    bytesAt(this.magnified, segments).set(magnified.map(Number));
    this.origin = storeKeys([centre?.origin ?? 0n], memory);
  }

  /** Leaves each row's scaled distance from the centre at `offsets`, if those are given. */
  add(keyed: KeyedVector, arena: Arena, offsets?: Address): void {
    const { type, candidates, cuts, centre } = this.questions;
    const { vector, keys, present } = keyed;
    const { length, validity } = vector;
    this.count += present.length;
    if (candidates.length > 0) {
      const { rows, places } = this.candidates.add({ keys, length }, arena);
      const values = sampleValues(vector, { rows, count: places.length }, arena);
      places.forEach((place, index) => (this.values[place] = values[index]));
    }
    if (cuts.length > 0) this.countSegments(present, arena);
    if (centre) {
      offsets ??= arena.allocate(length * 8);
      const slot = slotOf(type);
      kernels.offsetsOfKeys(slot, keys, validity, length, this.origin, centre.factor, offsets);
      addMoments(this.moments, momentsOf(offsets, length, arena));
    }
  }

  save(arena: Arena): Recount {
    return {
      count: this.count,
      candidateCounts: this.candidates.counts.slice(),
      candidateValues: this.values,
      segmentCounts: this.segmentCounts.slice(),
      cells: this.cells.save(arena),
      moments: this.moments,
    };
  }

  merge(other: Recount, arena: Arena): void {
    this.count += other.count;
    other.candidateCounts.forEach((count, place) => {
      this.candidates.counts[place]! += count;
      this.values[place] ??= other.candidateValues[place];
    });
    other.segmentCounts.forEach((count, segment) => (this.segmentCounts[segment]! += count));
    this.cells.merge(other.cells, arena);
    addMoments(this.moments, other.moments);
  }

  private countSegments({ keys, length }: Keys, arena: Arena): void {
    const { cuts, segmentCounts, magnified } = this;
    const isWide = shiftOf(this.questions.type) === 0;
    const picked = arena.allocate(length * KEY_BYTES);
    // prettier-ignore
    const count = kernels.countSegments(
      keys, length, isWide, cuts, segmentCounts.length, segmentCounts.byteOffset, magnified, picked,
    );
    this.cells.add({ keys: picked, length: count });
  }
}
