// Means, spreads and correlations. A state is six numbers, as in `aggregate/co-moments.ts` of the
// kernels. The aggregate takes a row and a pair at a time; all pairs of 50 columns need this form.
import { kernels } from '../kernels/kernels.js';
import type { Arena } from '../memory/arena.js';
import type { Address } from '../memory/heap.js';
import { float64sAt } from '../memory/views.js';

const [COUNT, MEAN_X, MEAN_Y, SQUARES_X, SQUARES_Y, PRODUCTS] = [0, 1, 2, 3, 4, 5];
const FIELDS = 6;
/** So few rows of every column stay in the processor's cache while all pairs are measured. */
const ROWS_AT_A_TIME = 2048;

export type Moments = Float64Array;

export function noMoments(): Moments {
  return new Float64Array(FIELDS);
}

/** Chan's method, which stays accurate however far the means are from zero. */
export function addMoments(total: Moments, more: Moments): void {
  if (more[COUNT] === 0) return;
  const share = more[COUNT]! / (total[COUNT]! + more[COUNT]!);
  const weight = total[COUNT]! * share;
  const distanceX = more[MEAN_X]! - total[MEAN_X]!;
  const distanceY = more[MEAN_Y]! - total[MEAN_Y]!;
  total[COUNT]! += more[COUNT]!;
  total[MEAN_X]! += distanceX * share;
  total[MEAN_Y]! += distanceY * share;
  total[SQUARES_X]! += more[SQUARES_X]! + weight * distanceX * distanceX;
  total[SQUARES_Y]! += more[SQUARES_Y]! + weight * distanceY * distanceY;
  total[PRODUCTS]! += more[PRODUCTS]! + weight * distanceX * distanceY;
}

/** Of the floats at `xs` that are not NaN. The result lies in `arena`. */
export function momentsOf(xs: Address, length: number, arena: Arena): Moments {
  const state = arena.allocate(FIELDS * 8);
  kernels.measurePairs(xs, xs, length, state);
  return float64sAt(state, FIELDS);
}

export function meanAndDeviation(moments: Moments): [mean: number, stddev: number] {
  return [moments[MEAN_X]!, Math.sqrt(Math.max(moments[SQUARES_X]!, 0) / (moments[COUNT]! - 1))];
}

export function correlation(moments: Moments): number | null {
  const spread = Math.sqrt(moments[SQUARES_X]!) * Math.sqrt(moments[SQUARES_Y]!);
  return spread > 0 ? Math.max(-1, Math.min(moments[PRODUCTS]! / spread, 1)) + 0 : null;
}

/** Where the pair of two different columns is in the list of all pairs. */
export function pairIndex(one: number, other: number): number {
  const later = Math.max(one, other);
  return (later * (later - 1)) / 2 + Math.min(one, other);
}

export function noPairs(columns: number): Moments[] {
  return Array.from({ length: pairIndex(columns, 0) }, noMoments);
}

/** Adds rows to the moments of every pair. Each column is floats, with NaN for none. */
export function addPairs(
  pairs: readonly Moments[],
  columns: readonly Address[],
  length: number,
  arena: Arena,
): void {
  const pair = float64sAt(arena.allocate(FIELDS * 8), FIELDS);
  for (let first = 0; first < length; first += ROWS_AT_A_TIME) {
    const count = Math.min(ROWS_AT_A_TIME, length - first);
    const starts = columns.map((address) => address + first * 8);
    const own = starts.map((start) => momentsOf(start, count, arena));
    for (let later = 1; later < columns.length; later++) {
      for (let earlier = 0; earlier < later; earlier++) {
        const xs = starts[earlier]!;
        const ys = starts[later]!;
        const x = own[earlier]!;
        const y = own[later]!;
        if (x[COUNT] === count && y[COUNT] === count) {
          // With nothing missing, all but the products are known already.
          pair[COUNT] = count;
          pair[MEAN_X] = x[MEAN_X]!;
          pair[MEAN_Y] = y[MEAN_X]!;
          pair[SQUARES_X] = x[SQUARES_X]!;
          pair[SQUARES_Y] = y[SQUARES_X]!;
          pair[PRODUCTS] = kernels.sumProducts(xs, ys, count, x[MEAN_X]!, y[MEAN_X]!);
        } else {
          kernels.measurePairs(xs, ys, count, pair.byteOffset);
        }
        addMoments(pairs[pairIndex(earlier, later)]!, pair);
      }
    }
  }
}
