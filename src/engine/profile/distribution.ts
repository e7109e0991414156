// A column's distribution, from both scans.
//
// The first scan leaves counts in coarse cells, which say in which cell each quantile and fence lies.
// The second counts again within just those cells, the windows, in cells that are far narrower: most
// often one value wide, and then the figure is exact. It also counts exactly between the bins' edges.
import { type DataType, isFloat } from '../plan/types.js';
import { type Axis, axisOf } from './axes.js';
import { type Bounds, Cells } from './cells.js';
import type { Questions, Recount } from './column-recount.js';
import type { Survey } from './column-survey.js';
import { shiftOf } from './keys.js';
import { meanAndDeviation } from './moments.js';
import type { ProfileDistribution, ProfileBin, ProfileFigure, ProfileValue } from './result.js';

const PERCENTS = [1, 5, 25, 50, 75, 95, 99];
const MOST_BINS = 32;
/** Scaling by a power of two within these keeps the squares of any floats finite. */
const MOST_EXPONENT = 1000;
const GREATEST_KEY = 2n ** 127n - 1n;

export class DistributionFinder {
  private readonly axis: Axis;
  private readonly shift: bigint;
  private readonly min: bigint;
  private readonly max: bigint;
  private readonly coarse: Cells;
  private readonly windows: Bounds<bigint>[];
  private readonly grid: bigint[];
  private readonly cuts: bigint[];
  private readonly origin: bigint;
  private readonly factor: number;
  /** From the second scan: the cells within the windows, and how many values lie below each cut. */
  private fine: Cells | undefined;
  private readonly belowCuts = new Map<bigint, number>();

  /** The survey must have found a finite value. */
  constructor(
    private readonly type: DataType,
    survey: Survey,
  ) {
    const axis = (this.axis = axisOf(type));
    this.shift = BigInt(shiftOf(type));
    this.min = survey.keyRange[0]! >> this.shift;
    this.max = survey.keyRange[1]! >> this.shift;
    this.coarse = new Cells(survey.cells, shiftOf(type));
    this.grid = this.chooseGrid();
    this.origin = this.quantile(50)[0];
    const exponent = Math.ceil(Math.log2(axis.halfDistance(this.min, this.max)));
    this.factor = this.varies ? 2 ** -clamp(exponent, -MOST_EXPONENT, MOST_EXPONENT) : 1;

    const isExact = this.coarse.width === 1n;
    const sought = [...PERCENTS.map((percent) => this.quantile(percent)), ...this.fences()];
    this.windows = isExact
      ? []
      : sought.map((bounds) => this.withinRange(this.coarse.around(bounds)));
    const ends = this.windows.flatMap(([low, high]) => [low, high + 1n]);
    const cuts = isExact ? [] : [this.min, 0n, 1n, ...this.grid, ...ends];
    this.cuts = [...new Set(cuts)]
      .filter((cut) => cut >= this.min && cut <= this.max + 1n && cut << this.shift <= GREATEST_KEY)
      .sort((a, b) => Number(a - b));
  }

  get varies(): boolean {
    return this.min < this.max;
  }

  get questions(): Pick<Questions, 'cuts' | 'magnified' | 'centre'> {
    const { cuts, shift, origin, factor } = this;
    return {
      cuts: cuts.map((cut) => cut << shift),
      magnified: [false, ...cuts.map((cut) => this.windowAt(cut) !== undefined)],
      centre: this.axis.isQuantity ? { origin: origin << shift, factor } : undefined,
    };
  }

  finish(recount: Recount): ProfileDistribution {
    const { axis, min, max, coarse } = this;
    this.fine = new Cells(recount.cells, Number(this.shift));
    let below = 0;
    this.cuts.forEach((cut, index) => {
      this.belowCuts.set(cut, below);
      below += recount.segmentCounts[index + 1]!;
    });
    const [low, high] = this.fences();
    const above = (position: bigint, side: 0 | 1): number =>
      coarse.total - this.below(position + 1n)[side];
    return {
      min: axis.valueAt(min),
      max: axis.valueAt(max),
      ...(axis.isQuantity && this.quantities(recount)),
      quantiles: PERCENTS.map((percent) => ({
        fraction: percent / 100,
        ...this.valueFigure(this.quantile(percent)),
      })),
      histogram: this.histogram(),
      outliers: {
        lowFence: this.valueFigure(low),
        highFence: this.valueFigure(high),
        below: countFigure(this.below(low[0])[0], this.below(low[1])[1]),
        above: countFigure(above(high[1], 1), above(high[0], 0)),
      },
    };
  }

  private quantities({ moments }: Recount): Partial<ProfileDistribution> {
    const { axis, origin, factor } = this;
    const [mean, deviation] = meanAndDeviation(moments);
    const stddev = axis.numberAt(0n, deviation, factor);
    const [negatives] = this.below(0n);
    return {
      mean: axis.numberAt(origin, mean, factor) + 0,
      ...(Number.isFinite(stddev) && { stddev }),
      zeros: this.below(1n)[0] - negatives,
      negatives,
    };
  }

  /** The grid spans the values, less those at either end that lie far from the middle 98%. */
  private chooseGrid(): bigint[] {
    const { axis, min, max } = this;
    const [low, high] = [this.quantile(1)[0], this.quantile(99)[1]];
    const isFar = (from: bigint, to: bigint): boolean =>
      low < high && axis.halfDistance(from, to) > axis.halfDistance(low, high) / 2;
    const isFewIntegers = !isFloat(this.type) && max - min < MOST_BINS;
    const grid = isFewIntegers
      ? axis.grid(min, max, MOST_BINS)
      : axis.grid(isFar(min, low) ? low : min, isFar(high, max) ? high : max, MOST_BINS);
    return [...new Set(grid)];
  }

  private histogram(): ProfileBin[] {
    const { axis, grid, min, max } = this;
    const last = isFloat(this.type) ? max - 1n : max;
    const starts = [min, ...grid.filter((edge) => edge > min && edge <= last)];
    return starts.map((start, index) => {
      const end = starts[index + 1];
      return {
        from: axis.valueAt(start),
        to: axis.valueAt(end ?? max),
        count: this.below(end ?? max + 1n)[0] - this.below(start)[0],
        tail: starts.length > 1 && (start < grid[0]! || start >= grid.at(-1)!),
      };
    });
  }

  private quantile(percent: number): Bounds<bigint> {
    const { coarse, fine } = this;
    const rank = Math.ceil((coarse.total * percent) / 100) - 1;
    const cell = coarse.at(rank);
    if (!fine || coarse.width === 1n) return this.withinRange(cell);
    return this.withinRange(fine.at(rank - coarse.below(cell[0])[0] + fine.below(cell[0])[0]));
  }

  private fences(): [low: Bounds<bigint>, high: Bounds<bigint>] {
    const { fence } = this.axis;
    const [first, third] = [this.quantile(25), this.quantile(75)];
    return [
      this.withinRange([fence(first[0], third[1]), fence(first[1], greater(third[0], first[1]))]),
      this.withinRange([fence(third[0], lesser(first[1], third[0])), fence(third[1], first[0])]),
    ];
  }

  /** How many values lie below a position. */
  private below(position: bigint): Bounds<number> {
    const { coarse, fine, min, max } = this;
    const known =
      position <= min ? 0 : position > max ? coarse.total : this.belowCuts.get(position);
    if (known !== undefined) return [known, known];
    const window = this.windowAt(position);
    if (!window || !fine) return coarse.below(position);
    const elsewhere = coarse.below(window[0])[0] - fine.below(window[0])[0];
    const [low, high] = fine.below(position);
    return [elsewhere + low, elsewhere + high];
  }

  private windowAt(position: bigint): Bounds<bigint> | undefined {
    return this.windows.find(([low, high]) => low <= position && position <= high);
  }

  private withinRange([low, high]: Bounds<bigint>): Bounds<bigint> {
    return [clamp(low, this.min, this.max), clamp(high, this.min, this.max)];
  }

  private valueFigure([low, high]: Bounds<bigint>): ProfileFigure<ProfileValue> {
    const { valueAt } = this.axis;
    const value = valueAt((low + high) / 2n);
    if (low === high) return { value, exact: true };
    return { value, exact: false, low: valueAt(low), high: valueAt(high) };
  }
}

function countFigure(low: number, high: number): ProfileFigure {
  const value = Math.round((low + high) / 2);
  return low === high ? { value, exact: true } : { value, exact: false, low, high };
}

function lesser<Value extends number | bigint>(one: Value, other: Value): Value {
  return one < other ? one : other;
}

function greater<Value extends number | bigint>(one: Value, other: Value): Value {
  return one > other ? one : other;
}

function clamp<Value extends number | bigint>(value: Value, least: Value, most: Value): Value {
  return greater(least, lesser(value, most));
}
