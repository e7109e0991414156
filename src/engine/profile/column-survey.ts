import { gatherSlots } from '../columns/gather.js';
import { selectionOf } from '../columns/masks.js';
import { flatVector } from '../columns/vector.js';
import { kernels } from '../kernels/kernels.js';
import { Slot } from '../kernels/slots.js';
import type { Arena } from '../memory/arena.js';
import type { Address } from '../memory/heap.js';
import type { Scope } from '../memory/scope.js';
import { bytesAt, float64sAt, int32sAt, int64sAt } from '../memory/views.js';
import { type DataType, isFloat, isNested } from '../plan/types.js';
import { isBytes, measureOf } from './columns.js';
import { type KeyedVector, keyAt, shiftOf } from './keys.js';
import {
  CellTally,
  type CountedKeys,
  FrequentKeys,
  type SavedCells,
  type SavedKeys,
  loadKeys,
  saveKeys,
  sortKeys,
} from './tally.js';
import { sampleValues } from './values.js';

export const TOP_VALUES = 10;
const KEYS_PER_CELL = 4;
const FEWEST_REGISTERS = 1 << 12;

/** The figures that tasks add up or compare. */
interface Totals {
  count: number;
  missing: number;
  /** The least and greatest finite key, or none. */
  keyRange: bigint[];
  /** The first bytes of the least and greatest text, or none. */
  textRange: Uint8Array[];
}

/** What one task found. */
export interface SurveyState {
  readonly totals: Totals;
  readonly frequent: SavedKeys;
  readonly shortfall: number;
  readonly cells: SavedCells;
  readonly registers: Uint8Array;
  readonly nonFinite: Float64Array;
}

/** What the first scan found of a column. */
export interface Survey extends Readonly<Totals> {
  /** Whether every distinct value was counted. */
  readonly isComplete: boolean;
  readonly distinct: number;
  /** The relative standard error of `distinct`, unless the survey is complete. */
  readonly distinctError: number;
  /** The counts of -infinity, infinity and NaN. */
  readonly nonFinite: readonly number[];
  /** Of the finite values, sorted. */
  readonly cells: SavedCells;
  /** Sorted keys that include the most frequent, of those that occur more often than `rare`. */
  readonly candidates: readonly bigint[];
  readonly rare: number;
}

/**
 * The first look at a column. Every value goes to a tally of frequent keys, and only what that has
 * no room for goes on to the sketches. So a column of few distinct values costs one lookup a row.
 */
export class ColumnSurvey {
  private readonly totals: Totals = { count: 0, missing: 0, keyRange: [], textRange: [] };
  private readonly frequent: FrequentKeys;
  private readonly cells: CellTally;
  /** A HyperLogLog sketch. */
  private readonly registers: Uint8Array;
  private readonly nonFinite: Float64Array;

  /** `capacity` is how many distinct values are counted exactly. It is a power of two. */
  constructor(
    private readonly type: DataType,
    private readonly capacity: number,
    scope: Scope,
  ) {
    this.frequent = new FrequentKeys(scope, capacity);
    this.cells = new CellTally(scope, capacity / KEYS_PER_CELL, shiftOf(type));
    const registers = Math.max(capacity, FEWEST_REGISTERS);
    this.registers = bytesAt(scope.allocate(registers), registers).fill(0);
    this.nonFinite = float64sAt(scope.allocate(3 * 8), 3).fill(0);
  }

  add({ vector, present }: KeyedVector, arena: Arena): void {
    this.totals.count += present.length;
    this.totals.missing += vector.length - present.length;
    this.frequent.add(present, arena, (taken) => this.sketch(taken, arena));
    if (!isBytes(this.type) || present.length === 0) return;
    const { values, validity, length } = vector;
    const texts = validity
      ? gatherSlots(8, values, selectionOf(validity, length, arena), arena)
      : values;
    const rows = { rows: extremeRows(Slot.Slice, texts, present.length, arena), count: 2 };
    const range = sampleValues(flatVector(this.type, present.length, texts), rows, arena);
    this.widen([], range as Uint8Array[]);
  }

  save(arena: Arena): SurveyState {
    const { totals, frequent, cells, registers, nonFinite } = this;
    return {
      totals,
      frequent: saveKeys(frequent.entries),
      shortfall: frequent.shortfall,
      cells: cells.save(arena),
      registers: new Uint8Array(frequent.shortfall > 0 ? registers : []),
      nonFinite: nonFinite.slice(),
    };
  }

  merge(other: SurveyState, arena: Arena): void {
    const { totals, frequent, registers, nonFinite } = this;
    totals.count += other.totals.count;
    totals.missing += other.totals.missing;
    this.widen(other.totals.keyRange, other.totals.textRange);
    other.registers.forEach((rank, at) => (registers[at] = Math.max(registers[at]!, rank)));
    other.nonFinite.forEach((count, at) => (nonFinite[at]! += count));
    this.cells.merge(other.cells, arena);
    frequent.shortfall += other.shortfall;
    frequent.add(loadKeys(other.frequent, arena), arena, (taken) => this.sketch(taken, arena));
  }

  finish(arena: Arena): Survey {
    const { totals, registers, type, capacity } = this;
    const entries = sortKeys(this.frequent.entries, arena);
    const isComplete = this.frequent.shortfall === 0;
    // The shortfall depends on the order of the rows, but this bound on it does not.
    const rare = isComplete ? 0 : Math.floor((2 * totals.count) / capacity);
    const candidates = isNested(type) ? [] : this.candidates(entries, rare);
    if (!isComplete) this.sketch(entries, arena);
    const cells = isComplete
      ? { ...saveKeys(this.measured(entries, arena)), shift: shiftOf(type) }
      : this.cells.save(arena);
    return {
      ...totals,
      isComplete,
      distinct: isComplete ? entries.length : this.estimateDistinct(arena),
      distinctError: 1.04 / Math.sqrt(registers.length),
      nonFinite: [...this.nonFinite],
      cells,
      candidates,
      rare,
    };
  }

  /** One more than are shown, whose count then bounds those of the rest. */
  private candidates({ keys, counts, length }: CountedKeys, rare: number): bigint[] {
    const { shortfall } = this.frequent;
    const counted = float64sAt(counts, length);
    const least = Math.max(counted.toSorted().at(-TOP_VALUES - 1) ?? 0, rare + 1);
    let places = [...counted.keys()].filter((place) => counted[place]! + shortfall >= least);
    if (shortfall === 0) {
      places = places.sort((a, b) => counted[b]! - counted[a]!).slice(0, TOP_VALUES + 1);
      places.sort((a, b) => a - b);
    }
    const halves = int64sAt(keys, length * 2);
    return places.map((place) => keyAt(halves, place));
  }

  private sketch(taken: CountedKeys, arena: Arena): void {
    const { keys, length } = taken;
    const hashes = arena.filled(length * 8, 0);
    kernels.foldKeys(keys, length, hashes, 8);
    // With a stride of 0 there is one state, whatever is read as the rows' groups.
    kernels.accumulateSketches(this.bits, this.registers.byteOffset, 0, keys, length, hashes, 0);
    this.cells.add(this.measured(taken, arena));
  }

  /** Keeps only the keys that belong in the distribution, and notes their range. */
  private measured(all: CountedKeys, arena: Arena): CountedKeys {
    const { keys, counts } = all;
    if (!measureOf(this.type)) return { keys, counts, length: 0 };
    const length = isFloat(this.type)
      ? kernels.keepFiniteKeys(keys, counts, all.length, this.nonFinite.byteOffset)
      : all.length;
    if (length > 0) {
      const rows = [...int32sAt(extremeRows(Slot.Int128, keys, length, arena), 2)];
      const range = rows.map((row) => keyAt(int64sAt(keys, length * 2), row));
      this.widen(range, []);
    }
    return { keys, counts, length };
  }

  private widen(keys: readonly bigint[], texts: readonly Uint8Array[]): void {
    const { totals } = this;
    totals.keyRange = ends([...totals.keyRange, ...keys].sort((a, b) => Number(a - b)));
    totals.textRange = ends([...totals.textRange, ...texts].sort(Buffer.compare));
  }

  private get bits(): number {
    return Math.log2(this.registers.length);
  }

  private estimateDistinct(arena: Arena): number {
    const estimate = arena.allocate(8);
    kernels.estimateSketches(this.bits, this.registers.byteOffset, 0, 1, estimate);
    return Number(int64sAt(estimate, 1)[0]);
  }
}

function extremeRows(slot: Slot, values: Address, count: number, arena: Arena): Address {
  const rows = arena.allocate(2 * 4);
  kernels.findExtremeRows(slot, values, count, rows);
  return rows;
}

function ends<Item>(sorted: Item[]): Item[] {
  return sorted.length === 0 ? [] : [sorted[0]!, sorted.at(-1)!];
}
