import type { SortLevel } from '../operators/steps.js';
import type { Expression } from '../plan/expressions.js';
import type { SortKey } from '../plan/nodes.js';
import { BINARY } from '../plan/types.js';
import { rowsOf, sizeOf } from '../spool/spool.js';
import { Pipeline, type Stored } from './pipeline.js';

/** Keeping more rows than this in every task costs more than sorting them all. */
const MOST_TOP_ROWS = 200_000;

/** The sorter needs several times a range's size, and shares its thread's memory with a sink. */
const SHARE_FOR_A_RANGE = 1 / 20;
const MOST_RANGES = 1024;

export function levelOf(
  keys: readonly SortKey[],
  positionOf: (expression: Expression) => number,
): SortLevel {
  return {
    columns: keys.map((key) => positionOf(key.expression)),
    directions: keys.map(({ descending, nullsFirst }) => ({ descending, nullsFirst })),
  };
}

/**
 * The columns below `count` that some levels do not order by. Breaking ties by them makes a result
 * that depends on ties the same whichever thread read which row.
 */
export function tieBreakers(count: number, levels: readonly SortLevel[]): SortLevel {
  const used = levels.flatMap((level) => level.columns);
  return {
    columns: [...Array(count).keys()].filter((index) => !used.includes(index)),
    directions: [],
  };
}

export interface SortRequest {
  readonly breakTies?: boolean;
  /** Only this many of the first rows are needed. */
  readonly top?: number;
}

/** The same rows, in morsels that follow each other in order. */
export async function planSort(
  input: Pipeline,
  keys: readonly SortKey[],
  { breakTies, top = Infinity }: SortRequest = {},
): Promise<Pipeline> {
  const [keyed, level] = input.withComputed((positionOf) => levelOf(keys, positionOf));
  const levels = breakTies ? [level, tieBreakers(input.schema.length, [level])] : [level];
  const rows =
    top <= MOST_TOP_ROWS
      ? await keyed.store({ kind: 'top', types: keyed.types, levels, count: top }, 'keep the top')
      : await keyed.collect();

  const { query } = input;
  const size = sizeOf(rows.spools);
  const isSmall =
    size <= query.settings.morselBytes || rowsOf(rows.spools) <= query.settings.batchRows;
  const ranges = isSmall ? rows : await splitIntoRanges(rows, level, rangesFor(size, input), input);
  const morsels = isSmall
    ? [{ bytes: size }].filter(() => size > 0)
    : Pipeline.partitionsOf(ranges.spools);
  const source = {
    kind: 'sortRanges',
    spools: ranges.spools,
    types: ranges.types,
    levels,
  } as const;
  return Pipeline.from({ source, morsels }, keyed.schema, 'sort', query, ranges.owners).keep(
    input.schema,
  );
}

/** Enough ranges that each can be sorted in memory, since splitting one again writes its rows once more. */
function rangesFor(size: number, input: Pipeline): number {
  const fitting = Math.ceil(size / (input.query.pool.setup.workerMemory * SHARE_FOR_A_RANGE));
  const morsels = Math.ceil(size / input.query.settings.morselBytes);
  return Math.max(input.partitionsFor(size), Math.min(fitting, morsels, MOST_RANGES));
}

async function splitIntoRanges(
  rows: Stored,
  level: SortLevel,
  ranges: number,
  { query }: Pipeline,
): Promise<Stored> {
  const { spools, types } = rows;
  const source = { kind: 'chooseSplitters', spools, types, level, ranges } as const;
  const keys = [{ name: 'key', type: BINARY }];
  const splitters = await Pipeline.from(
    { source, morsels: [{ bytes: 1 }] },
    keys,
    'sample keys',
    query,
  ).collect();
  return Pipeline.reading(rows, query).store(
    { kind: 'rangePartition', types, level, splitters: splitters.spools },
    'divide into ranges',
  );
}
