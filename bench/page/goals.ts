// What the project aims for. The page states each goal beside its figure, and whether it is met.
import { type ContestResult, measured, timeRatio } from '../results.js';

export interface Bound {
  readonly text: string;
  holds(value: number): boolean;
}

const atLeast = (limit: number): Bound => ({ text: `at least ${limit}`, holds: (n) => n >= limit });
const atMost = (limit: number): Bound => ({ text: `at most ${limit}`, holds: (n) => n <= limit });
const above = (limit: number): Bound => ({ text: `above ${limit}`, holds: (n) => n > limit });
const under = (limit: number): Bound => ({ text: `under ${limit}`, holds: (n) => n < limit });

/** A bound on something that can be worked out from a contender's row. */
export interface Goal extends Bound {
  valueOf(result: ContestResult, contender: string): number | undefined;
}

function ratio(bound: Bound): Goal {
  return { ...bound, text: `ratio ${bound.text}`, valueOf: timeRatio };
}

function megabytesOfMemory(bound: Bound): Goal {
  return {
    ...bound,
    text: `memory ${bound.text} MB`,
    valueOf: (result, name) => quotient(measured(result, name)?.peakBytes, 1e6),
  };
}

const FLAT_MEMORY: Goal = {
  ...atMost(1.3),
  text: 'memory at most 1.3 times the row above',
  valueOf: (result, name) =>
    quotient(measured(result, name)?.peakBytes, measured(result)?.peakBytes),
};

const SMALL_OUTPUT: Goal = {
  ...atMost(1.2),
  text: "output at most 1.2 times DuckDB's",
  valueOf: (result, name) =>
    quotient(measured(result, name)?.outputBytes, measured(result, 'duckdb')?.outputBytes),
};

function quotient(dividend: number | undefined, divisor: number | undefined): number | undefined {
  return dividend && divisor ? dividend / divisor : undefined;
}

function headline(duckdb: number, spark: number): Record<string, Goal[]> {
  return {
    heddle: [SMALL_OUTPUT],
    duckdb: [ratio(atLeast(duckdb))],
    polars: [ratio(above(1))],
    spark: [ratio(atLeast(spark))],
  };
}

const SCALES_TO_TWO = { 'heddle, 1 thread': [ratio(atLeast(1.7))] };
const SPILLS = { heddle: [megabytesOfMemory(under(1000))] };

/** By workload, and then by contender. */
export const GOALS: Readonly<Record<string, Readonly<Record<string, readonly Goal[]>>>> = {
  'ranks-csv': headline(2.5, 8),
  'ranks-parquet': headline(1.2, 5),
  dimensions: headline(3, 8),
  'ranks-tiny': { heddle: [ratio(under(3))] },
  'threads-csv': SCALES_TO_TWO,
  'threads-parquet': SCALES_TO_TWO,
  'user-function': SCALES_TO_TWO,
  'growth-csv': {
    'heddle, 5,000,000 rows': [megabytesOfMemory(under(600))],
    'heddle, 50,000,000 rows': [ratio(atMost(11)), FLAT_MEMORY],
  },
  'spill-group': SPILLS,
  'spill-join': SPILLS,
  'spill-sort': SPILLS,
};

/** For the geometric mean of the ratios, by suite and then by contender. */
export const SUITE_GOALS: Readonly<Record<string, Readonly<Record<string, Bound>>>> = {
  tpch: { duckdb: atLeast(0.6), spark: atLeast(5) },
  h2o: { duckdb: atLeast(0.8), spark: atLeast(4) },
};

/** For the figures that a contender reports itself, by their names. */
export const FIGURE_GOALS: Readonly<Record<string, Bound>> = {
  'share of the time of one request a file, one at a time': under(0.1),
  'event loop delay at p99, ms': under(20),
  'slowest small query, ms': under(1000),
  'slowest abort, ms': under(200),
  'first over second': atLeast(3),
};

export function verdict(bound: Bound, value: number | undefined): string {
  if (value === undefined) return `${bound.text}: not measured`;
  return `${bound.text}: ${bound.holds(value) ? 'met' : '**missed**'}`;
}
