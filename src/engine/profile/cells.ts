import { keyAt } from './keys.js';
import type { SavedCells } from './tally.js';

/** The least and the greatest that something can be. */
export type Bounds<Value> = readonly [low: Value, high: Value];

/** Sorted, counted cells of positions, and what follows from them about ranks. */
export class Cells {
  /** How many positions a cell covers. */
  readonly width: bigint;
  /** For each cell, and one more, how many values lie before it. */
  private readonly before: Float64Array;

  /** A position is a key shifted right by `shift`. */
  constructor(
    private readonly saved: SavedCells,
    private readonly shift: number,
  ) {
    this.width = 1n << BigInt(saved.shift - shift);
    this.before = new Float64Array(saved.counts.length + 1);
    saved.counts.forEach((count, cell) => (this.before[cell + 1] = this.before[cell]! + count));
  }

  get total(): number {
    return this.before.at(-1)!;
  }

  /** Where the value lies that has `rank` others before it. */
  at(rank: number): Bounds<bigint> {
    const start = this.startOf(this.first((cell) => this.before[cell + 1]! > rank));
    return [start, start + this.width - 1n];
  }

  /** How many values lie below a position. */
  below(position: bigint): Bounds<number> {
    const reaching = this.first((cell) => this.startOf(cell) + this.width > position);
    const beyond = this.first((cell) => this.startOf(cell) >= position);
    return [this.before[reaching]!, this.before[beyond]!];
  }

  /** Some positions, widened to whole cells. */
  around([low, high]: Bounds<bigint>): Bounds<bigint> {
    return [low & -this.width, high | (this.width - 1n)];
  }

  private startOf(cell: number): bigint {
    return keyAt(this.saved.keys, cell) >> BigInt(this.shift);
  }

  /** The first cell that passes a test which every later one passes too. */
  private first(passes: (cell: number) => boolean): number {
    let [low, high] = [0, this.saved.counts.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (passes(middle)) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
