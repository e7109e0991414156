import type { AggregateName } from '../../../engine/aggregates/definitions.js';
import type { FunctionColumn } from '../../../engine/plan/nodes.js';
import { comparable, restored } from './comparable.js';
import { expressionSql } from './expressions.js';
import { bare, cast, choose, fieldOf, infix, invoke, isPresent, structOf } from './syntax.js';

/** Calls one of Spark's aggregates on the rows, and over the window, that the engine's call has. */
type Apply = (name: string, value: string, ...more: readonly string[]) => string;

/** Its arguments have been made `comparable`. */
type Translation = (apply: Apply, args: readonly string[], call: FunctionColumn) => string;

function named(name: string): Translation {
  return (apply, [value = '1', ...more]) => apply(name, value, ...more);
}

/** Spark's min_by and max_by settle a tie by the order in which rows arrive. */
function extremeBy(name: string): Translation {
  return (apply, [value, by]) => {
    const pair = structOf([
      ['by', by!],
      ['value', value!],
    ]);
    return fieldOf(apply(name, choose(isPresent(by!), pair)), 'value');
  };
}

const AGGREGATES: Readonly<Record<AggregateName, Translation>> = {
  count: named('count'),
  sum: named('sum'),
  // Spark averages narrow decimals as floats, which can change the last digit.
  avg: (apply, [value], { type }) =>
    type.kind === 'decimal'
      ? cast(infix('/', apply('sum', value!), apply('count', value!)), type)
      : apply('avg', value!),
  min: named('min'),
  max: named('max'),
  minBy: extremeBy('min'),
  maxBy: extremeBy('max'),
  variance: named('var_samp'),
  variancePop: named('var_pop'),
  stddev: named('stddev_samp'),
  stddevPop: named('stddev_pop'),
  covariance: named('covar_samp'),
  covariancePop: named('covar_pop'),
  // Spark's corr divides by zero where a side never varies.
  corr(apply, [x, y]) {
    const squares = infix('*', apply('regr_sxx', x!, y!), apply('regr_syy', x!, y!));
    return invoke('try_divide', apply('regr_sxy', x!, y!), invoke('sqrt', squares));
  },
  collectList: (apply, [value]) => invoke('sort_array', apply('collect_list', value!)),
  approxCountDistinct: (apply, [value], { options }) =>
    apply('approx_count_distinct', value!, `${options.relativeError as number}D`),
  quantile: (apply, [value], { options }) =>
    apply('percentile', value!, `${options.fraction as number}D`),
};

/** An aggregate of a group, or else `over` a window. */
export function aggregateSql(call: FunctionColumn, over?: string): string {
  const filter = call.filter && expressionSql(call.filter);
  const apply: Apply = (name, value, ...more) => {
    // Every aggregate passes over a row whose first argument is null, and a window takes no FILTER.
    if (over) return `${invoke(name, filter ? choose(filter, value) : value, ...more)} ${over}`;
    const whole = invoke(name, call.distinct ? `DISTINCT ${value}` : value, ...more);
    return filter ? `${whole} FILTER (WHERE ${bare(filter)})` : whole;
  };
  const args = call.args.map((arg) => comparable(expressionSql(arg), arg.type));
  return restored(AGGREGATES[call.function as AggregateName](apply, args, call), call.type);
}
