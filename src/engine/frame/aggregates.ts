import type { CallOptions } from '../plan/expressions.js';
import type { AggregateTerm } from '../plan/terms.js';
import { Expr, termOf } from './expressions/expr.js';
import { refuseNames } from './expressions/operand.js';
import type {
  BooleanInput,
  DecimalOr,
  IntegerType,
  ListOf,
  NumericType,
} from './expressions/typing.js';
import type { IsUnknown, UnknownType } from './type-spec.js';
import { type WindowSpec, windowed } from './windows.js';

/** A value computed from many rows. Use it in `agg()`, or give it a window with `over()`. */
export class Aggregate<out T = UnknownType> extends Expr<T> {
  /**
   * Takes only the rows where a condition is true.
   *
   * @example
   * ```ts
   * sum(c.price).where(c.type.eq('purchase'))
   * ```
   */
  where(condition: BooleanInput): Aggregate<T> {
    const term = this.term as AggregateTerm;
    const added = termOf(condition);
    const filter = term.filter
      ? ({ kind: 'call', name: 'and', args: [term.filter, added] } as const)
      : added;
    return new Aggregate({ ...term, filter });
  }

  /** Takes each distinct value once. */
  distinct(): Aggregate<T> {
    return new Aggregate({ ...(this.term as AggregateTerm), distinct: true });
  }

  /**
   * Computes it for each row, over that row's frame.
   *
   * @example
   * ```ts
   * avg(c.price).over({ partitionBy: [c.shop], orderBy: [c.day], rows: [-6, 0] })
   * ```
   */
  over(window: WindowSpec = {}): Expr<T> {
    return windowed(this.term as AggregateTerm, window);
  }
}

function aggregate<T>(name: string, args: readonly unknown[], options?: CallOptions): Aggregate<T> {
  refuseNames(args, name);
  return new Aggregate({ kind: 'aggregate', name, args: args.map(termOf), options });
}

type Numbers = Expr<NumericType>;

type SumOf<T> =
  IsUnknown<T> extends true
    ? UnknownType
    : T extends IntegerType
      ? 'int64'
      : DecimalOr<T, 'float64'>;

/**
 * The number of rows, or of those where `value` is not null.
 *
 * @example
 * ```ts
 * events.groupBy('shop').agg((c) => ({ events: count(), priced: count(c.price) }));
 * ```
 */
export function count(value?: Expr<unknown>): Aggregate<'int64'> {
  return aggregate('count', value === undefined ? [] : [value]);
}

/** The number of rows where a condition is true. */
export function countIf(condition: BooleanInput): Aggregate<'int64'> {
  return count().where(condition);
}

/** The exact number of distinct values, not counting null. */
export function countDistinct(value: Expr<unknown>): Aggregate<'int64'> {
  return count(value).distinct();
}

/**
 * An estimate of `countDistinct` from a HyperLogLog sketch, which is quicker where values are many.
 * `relativeError` is its standard error, from 0.005 to 0.25.
 */
export function approxCountDistinct(
  value: Expr<unknown>,
  { relativeError = 0.025 }: { relativeError?: number } = {},
): Aggregate<'int64'> {
  return aggregate('approxCountDistinct', [value], { relativeError });
}

/** The sum, or null if every value is. Integers and decimals are exact, and overflow is an error. */
export function sum<T extends NumericType = UnknownType>(value: Expr<T>): Aggregate<SumOf<T>> {
  return aggregate('sum', [value]);
}

/** The mean. That of decimals is a decimal with four more places. */
export function avg<T extends NumericType = UnknownType>(
  value: Expr<T>,
): Aggregate<DecimalOr<T, 'float64'>> {
  return aggregate('avg', [value]);
}

/** The least value, of any type. */
export function min<T = UnknownType>(value: Expr<T>): Aggregate<T> {
  return aggregate('min', [value]);
}

/** The greatest value, of any type. NaN is above every number. */
export function max<T = UnknownType>(value: Expr<T>): Aggregate<T> {
  return aggregate('max', [value]);
}

/** `value` in the row where `by` is least. Of rows that tie, the least value is taken. */
export function minBy<T = UnknownType>(value: Expr<T>, by: Expr<unknown>): Aggregate<T> {
  return aggregate('minBy', [value, by]);
}

/**
 * `value` in the row where `by` is greatest. Of rows that tie, the greatest value is taken.
 *
 * @example
 * ```ts
 * events.groupBy('product').agg((c) => ({ lastPrice: maxBy(c.price, c.time) }));
 * ```
 */
export function maxBy<T = UnknownType>(value: Expr<T>, by: Expr<unknown>): Aggregate<T> {
  return aggregate('maxBy', [value, by]);
}

/** The sample variance, or null for fewer than two values. */
export function variance(value: Numbers): Aggregate<'float64'> {
  return aggregate('variance', [value]);
}

/** The population variance. */
export function variancePop(value: Numbers): Aggregate<'float64'> {
  return aggregate('variancePop', [value]);
}

/** The sample standard deviation, or null for fewer than two values. */
export function stddev(value: Numbers): Aggregate<'float64'> {
  return aggregate('stddev', [value]);
}

/** The population standard deviation. */
export function stddevPop(value: Numbers): Aggregate<'float64'> {
  return aggregate('stddevPop', [value]);
}

/** The sample covariance of the rows that have both values, or null for fewer than two. */
export function covariance(x: Numbers, y: Numbers): Aggregate<'float64'> {
  return aggregate('covariance', [x, y]);
}

/** The population covariance of the rows that have both values. */
export function covariancePop(x: Numbers, y: Numbers): Aggregate<'float64'> {
  return aggregate('covariancePop', [x, y]);
}

/**
 * Pearson's correlation of the rows that have both values, or null if either never varies.
 *
 * @example
 * ```ts
 * sales.groupBy('shop').agg((c) => ({ r: corr(c.price, c.quantity) }));
 * ```
 */
export function corr(x: Numbers, y: Numbers): Aggregate<'float64'> {
  return aggregate('corr', [x, y]);
}

/**
 * The exact quantile at a fraction from 0 to 1, interpolated between the two nearest values.
 *
 * @example
 * ```ts
 * requests.agg((c) => ({ p99: quantile(c.latency, 0.99) }));
 * ```
 */
export function quantile(value: Numbers, fraction: number): Aggregate<'float64'> {
  return aggregate('quantile', [value], { fraction });
}

/** The quantile at one half. */
export function median(value: Numbers): Aggregate<'float64'> {
  return quantile(value, 0.5);
}

/** The values that are not null, as a list in ascending order. */
export function collectList<T = UnknownType>(value: Expr<T>): Aggregate<ListOf<T>> {
  return aggregate('collectList', [value]);
}

/** The distinct values that are not null, as a list in ascending order. */
export function collectSet<T = UnknownType>(value: Expr<T>): Aggregate<ListOf<T>> {
  return collectList(value).distinct();
}
