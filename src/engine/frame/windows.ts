import { QueryError } from '../errors.js';
import { checkOptionNames } from '../options.js';
import type { CallOptions } from '../plan/expressions.js';
import type { CallTerm, WindowFrame, WindowTerm } from '../plan/terms.js';
import { type Expr, exprOf, termOf } from './expressions/expr.js';
import { ROLE } from './expressions/misuse.js';
import { callTerm, refuseNames } from './expressions/operand.js';
import { type SortKey, sortTermOf } from './expressions/sort-key.js';
import type { InputLike } from './expressions/typing.js';
import type { UnknownType } from './type-spec.js';

export type OneOrMany<Item> = Item | readonly Item[];

export function many<Item>(items: OneOrMany<Item>): readonly Item[] {
  return Array.isArray(items) ? items : [items as Item];
}

/** Where a frame starts and ends. Negative is before the row, 0 is at it, and null is unbounded. */
export type WindowBounds = readonly [start: number | null, end: number | null];

/**
 * The rows that a window function sees. With an order and no frame, an aggregate covers the rows up
 * to the last that ties with this one; with no order, the whole partition.
 */
export interface WindowSpec {
  readonly partitionBy?: OneOrMany<Expr<unknown>>;
  readonly orderBy?: OneOrMany<Expr<unknown> | SortKey>;
  /** A frame in rows. */
  readonly rows?: WindowBounds;
  /** A frame in values of the order's one key: days for a date, and seconds for a timestamp. */
  readonly range?: WindowBounds;
}

export function windowed<T>(callee: WindowTerm['function'], window: WindowSpec): Expr<T> {
  checkOptionNames(window, ['partitionBy', 'orderBy', 'rows', 'range'], 'a window');
  const { partitionBy = [], orderBy = [], rows, range } = window;
  if (rows && range)
    throw new QueryError('INVALID_ARGUMENT', 'A window takes rows or range, not both.');
  refuseNames([...many(partitionBy), ...many(orderBy)], 'A window');
  const bounds = rows ?? range;
  const frame: WindowFrame | undefined = bounds && {
    unit: rows ? 'rows' : 'range',
    start: bounds[0],
    end: bounds[1],
  };
  return exprOf({
    kind: 'window',
    function: callee,
    partitionBy: many(partitionBy).map(termOf),
    orderBy: many(orderBy).map(sortTermOf),
    frame,
  });
}

/** A function that has a value only once it is given a window. */
export interface WindowFunction<T> {
  over(window: WindowSpec): Expr<T>;
}

function awaitingWindow<T>(over: WindowFunction<T>['over']): WindowFunction<T> {
  return Object.assign({ over }, { [ROLE]: 'window function' });
}

function windowFunction<T>(
  name: string,
  args: readonly unknown[] = [],
  options?: CallOptions,
): WindowFunction<T> {
  refuseNames(args, name);
  const callee: CallTerm = callTerm(name, args, options);
  return awaitingWindow((window) => windowed(callee, window));
}

/** Numbers the rows of each partition from 1. Rows that tie are ordered by their other columns. */
export function rowNumber(): WindowFunction<'int32'> {
  return windowFunction('rowNumber');
}

/** One more than the number of rows before this one's peers: 1, 1, 3. */
export function rank(): WindowFunction<'int32'> {
  return windowFunction('rank');
}

/**
 * The rank with no gaps: 1, 1, 2.
 *
 * @example
 * ```ts
 * denseRank().over({ partitionBy: [c.category], orderBy: [c.sales.desc()] })
 * ```
 */
export function denseRank(): WindowFunction<'int32'> {
  return windowFunction('denseRank');
}

/** The rank scaled to run from 0 to 1. */
export function percentRank(): WindowFunction<'float64'> {
  return windowFunction('percentRank');
}

/** The share of the partition's rows that come before this one or tie with it. */
export function cumeDist(): WindowFunction<'float64'> {
  return windowFunction('cumeDist');
}

/** Divides each partition into buckets of nearly equal size, numbered from 1. */
export function ntile(buckets: number): WindowFunction<'int32'> {
  return windowFunction('ntile', [], { buckets });
}

function shifted<T>(
  name: string,
  value: Expr<T>,
  offset: number,
  fallback: unknown,
): WindowFunction<T> {
  const of = (input: unknown, window: WindowSpec): Expr<T> =>
    windowFunction<T>(name, [input], { offset }).over(window);
  if (fallback === undefined) return awaitingWindow((window) => of(value, window));
  // The fallback is for rows that do not exist, not for those whose value is null.
  return awaitingWindow((window) =>
    exprOf(callTerm('case', [of(true, window), of(value, window), fallback])),
  );
}

/**
 * The value `offset` rows before this one. Where there is no such row it is `fallback`, or null.
 *
 * @example
 * ```ts
 * c.price.sub(lag(c.price).over({ partitionBy: [c.product], orderBy: [c.time] }))
 * ```
 */
export function lag<T = UnknownType>(
  value: Expr<T>,
  offset: number = 1,
  fallback?: InputLike<T>,
): WindowFunction<T> {
  return shifted('lag', value, offset, fallback);
}

/** The value `offset` rows after this one. Where there is no such row it is `fallback`, or null. */
export function lead<T = UnknownType>(
  value: Expr<T>,
  offset: number = 1,
  fallback?: InputLike<T>,
): WindowFunction<T> {
  return shifted('lead', value, offset, fallback);
}

/** The value in the frame's first row, or with `ignoreNulls` in the first that has one. */
export function first<T = UnknownType>(
  value: Expr<T>,
  { ignoreNulls = false }: { ignoreNulls?: boolean } = {},
): WindowFunction<T> {
  return windowFunction('first', [value], { ignoreNulls });
}

/**
 * The value in the frame's last row, or with `ignoreNulls` in the last that has one.
 *
 * @example
 * ```ts
 * last(c.price, { ignoreNulls: true }).over({ orderBy: [c.time], rows: [null, 0] }) // fills gaps
 * ```
 */
export function last<T = UnknownType>(
  value: Expr<T>,
  { ignoreNulls = false }: { ignoreNulls?: boolean } = {},
): WindowFunction<T> {
  return windowFunction('last', [value], { ignoreNulls });
}
