import { flatten } from '../../columns/gather.js';
import { type Batch, type Vector, flatVector } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import type { Arena } from '../../memory/arena.js';
import type { Scope } from '../../memory/scope.js';
import { float64sAt, int32sAt } from '../../memory/views.js';
import type { Accumulation } from '../../plan/accumulations.js';
import { literal } from '../../plan/expressions.js';
import { FLOAT64, INT32 } from '../../plan/types.js';
import { FrameAggregator } from './frame-aggregator.js';
import { frameFinder } from './frames.js';
import type { Pages } from './pages.js';
import type { WindowColumn } from './pass.js';
import { type Numbers, type Places, numbers } from './places.js';

/** One sorted batch. Its results may lie in `scope` or `arena`, which last until the next. */
export interface WindowInput {
  readonly batch: Batch;
  readonly places: Places;
  readonly scope: Scope;
  readonly arena: Arena;
}

type Computer = (input: WindowInput) => Vector;
type FunctionColumn = Exclude<WindowColumn, { function: 'accumulate' }>;
type Factory = (column: FunctionColumn, pages: Pages, scope: Scope) => Computer;

/** A function of a row's place alone. `index` counts from 0 in a partition of `size` rows. */
type Formula = (places: Places, row: number, index: number, size: number) => number;

function ofPlace(type: 'int32' | 'float64', formula: Formula): Computer {
  return ({ places, arena }) => {
    const { first, count, partitionStarts, partitionEnds } = places;
    const address = arena.allocate(count * 8);
    const values = type === 'int32' ? int32sAt(address, count) : float64sAt(address, count);
    for (let row = 0; row < count; row++) {
      const start = partitionStarts.values[row]!;
      values[row] = formula(places, row, first + row - start, partitionEnds.values[row]! - start);
    }
    return flatVector(type === 'int32' ? INT32 : FLOAT64, count, address);
  };
}

function numberedWithin(positions: Numbers, { places, arena }: WindowInput): Vector {
  const { partitionStarts, count } = places;
  const target = arena.allocate(count * 4);
  kernels.numberWithin(positions.address, partitionStarts.address, count, target);
  return flatVector(INT32, count, target);
}

function rowsBeforePeers({ peerStarts, partitionStarts }: Places, row: number): number {
  return peerStarts.values[row]! - partitionStarts.values[row]!;
}

/** The first `size % buckets` buckets have one row more than the others. */
function bucketOf(index: number, size: number, buckets: number): number {
  const small = Math.floor(size / buckets);
  const inLarge = (size % buckets) * (small + 1);
  if (index < inLarge) return Math.floor(index / (small + 1)) + 1;
  return (size % buckets) + Math.floor((index - inLarge) / small) + 1;
}

/** The value in the first or last row of the frame. `lag` and `lead` have a frame of one row. */
function edge(isLast: boolean): Factory {
  return (column, pages, lasting) => {
    const findFrames = frameFinder(column.frame, pages);
    const present = column.options.ignoreNulls
      ? edgeOfPresent(column, isLast, pages, lasting)
      : undefined;
    return ({ batch, places, scope, arena }) => {
      const spans = findFrames(batch, places, arena);
      const positions = numbers(places.count, arena);
      if (present) {
        const { values, validity } = present.aggregate(spans, scope, arena);
        kernels.copyBytes(positions.address, values, places.count * 4);
        kernels.hideIds(positions.address, places.count, validity);
      } else {
        const lows = spans.lows.values;
        const highs = spans.highs.values;
        for (let row = 0; row < places.count; row++) {
          positions.values[row] =
            lows[row]! >= highs[row]! ? -1 : isLast ? highs[row]! - 1 : lows[row]!;
        }
      }
      return pages.valuesAt(column.input, positions, scope, arena);
    };
  };
}

/** Finds the least or greatest position in each frame at which the input is not null. */
function edgeOfPresent(
  column: FunctionColumn,
  isLast: boolean,
  pages: Pages,
  scope: Scope,
): FrameAggregator {
  const kind = isLast ? 'max' : 'min';
  const accumulation: Accumulation = {
    name: kind,
    kind,
    type: INT32,
    valueType: INT32,
    input: literal(null, INT32),
  };
  const positionsIn = (page: number, arena: Arena): Vector => {
    const { length, validity } = flatten(pages.readColumn(page, column.input, arena), arena);
    const positions = arena.allocate(length * 4);
    kernels.fillSequence(positions, pages.starts[page]!, length);
    return flatVector(INT32, length, positions, validity);
  };
  return new FrameAggregator(accumulation, pages, positionsIn, scope);
}

const FUNCTIONS: Record<FunctionColumn['function'], Factory> = {
  rowNumber: () => (input) => {
    const { first, count } = input.places;
    const positions = numbers(count, input.arena);
    kernels.fillSequence(positions.address, first, count);
    return numberedWithin(positions, input);
  },
  rank: () => (input) => numberedWithin(input.places.peerStarts, input),
  denseRank:
    () =>
    ({ places }) =>
      flatVector(INT32, places.count, places.denseRanks.address),
  percentRank: () =>
    ofPlace(
      'float64',
      (places, row, _, size) => rowsBeforePeers(places, row) / Math.max(size - 1, 1),
    ),
  cumeDist: () =>
    ofPlace(
      'float64',
      (places, row, _, size) =>
        (places.peerEnds.values[row]! - places.partitionStarts.values[row]!) / size,
    ),
  ntile: ({ options }) =>
    ofPlace('int32', (_, _row, index, size) => bucketOf(index, size, options.buckets as number)),
  lag: edge(false),
  lead: edge(false),
  first: edge(false),
  last: edge(true),
};

/** `pages` holds the sorted rows, except in a pass that streams, whose functions do not use it. */
export function createWindowColumn(column: WindowColumn, pages: Pages, lasting: Scope): Computer {
  if (column.function !== 'accumulate') return FUNCTIONS[column.function](column, pages, lasting);
  const findFrames = frameFinder(column.frame, pages);
  const inputOf = (page: number, arena: Arena): Vector =>
    pages.readColumn(page, column.input, arena);
  const aggregator = new FrameAggregator(column.accumulation, pages, inputOf, lasting);
  return ({ batch, places, scope, arena }) =>
    aggregator.aggregate(findFrames(batch, places, arena), scope, arena);
}
