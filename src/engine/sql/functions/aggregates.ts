// Spark's aggregate and window functions, in terms of the engine's.
import type { CallSite } from '../../functions/definition.js';
import { foldExpression } from '../../optimizer/fold-constants.js';
import { type CallOptions, type Expression, allOf, literal } from '../../plan/expressions.js';
import type { SortKey } from '../../plan/nodes.js';
import { BOOLEAN, FLOAT64 } from '../../plan/types.js';
import { int } from './translation.js';

/** The rest of an aggregate's call. What is not asked for is refused if it was written. */
interface AggregateCall {
  /** Uses one of our aggregates, with the call's DISTINCT, FILTER and OVER. */
  aggregate(
    name: string,
    args: readonly Expression[],
    more?: { options?: CallOptions; where?: Expression; distinct?: boolean },
  ): Expression;
  /** WITHIN GROUP. */
  order(): SortKey[];
}

type Aggregate = (site: CallSite, call: AggregateCall) => Expression;

function plain(name: string, count: 1 | 2 = 1): Aggregate {
  return (site, { aggregate }) => aggregate(name, site.expect(count, count));
}

function numeric(name: string, options?: CallOptions): Aggregate {
  return (site, { aggregate }) => aggregate(name, [site.number(site.expect(1)[0])], { options });
}

function logical(name: 'min' | 'max'): Aggregate {
  return (site, { aggregate }) => aggregate(name, [site.convert(site.expect(1)[0], BOOLEAN)]);
}

function constantNumber(site: CallSite, arg: Expression, role: string): number {
  return site.constant(foldExpression(site.convert(arg, FLOAT64)), role) as number;
}

function allPresent(site: CallSite): Expression {
  return allOf(site.args.map((arg) => site.resolve('isNotNull', [arg])));
}

function ofPairs(name: string): Aggregate {
  return (site, { aggregate }) =>
    aggregate(
      name,
      site.expect(2).map((arg) => site.convert(arg, FLOAT64)),
    );
}

export const AGGREGATE_FUNCTIONS: Readonly<Record<string, Aggregate>> = {
  count(site, { aggregate }) {
    const { args } = site;
    if (args.length < 2) return aggregate('count', args);
    const row = site.resolve('struct', args, { names: args.map((_, index) => `col${index + 1}`) });
    return aggregate('count', [row], { where: allPresent(site) });
  },
  count_if(site, { aggregate }) {
    const where = site.convert(site.expect(1)[0], BOOLEAN);
    return aggregate('count', [literal(true, BOOLEAN)], { where });
  },
  approx_count_distinct(site, { aggregate }) {
    const [value, error] = site.expect(1, 2);
    const relativeError = error ? constantNumber(site, error, 'relative error') : 0.05;
    return aggregate('approxCountDistinct', [value], { options: { relativeError } });
  },
  sum: numeric('sum'),
  avg: numeric('avg'),
  mean: numeric('avg'),
  min: plain('min'),
  max: plain('max'),
  any_value: plain('min'),
  min_by: plain('minBy', 2),
  max_by: plain('maxBy', 2),
  bool_and: logical('min'),
  every: logical('min'),
  bool_or: logical('max'),
  any: logical('max'),
  some: logical('max'),
  variance: numeric('variance'),
  var_samp: numeric('variance'),
  var_pop: numeric('variancePop'),
  std: numeric('stddev'),
  stddev: numeric('stddev'),
  stddev_samp: numeric('stddev'),
  stddev_pop: numeric('stddevPop'),
  covar_samp: ofPairs('covariance'),
  covar_pop: ofPairs('covariancePop'),
  corr: ofPairs('corr'),
  collect_list: plain('collectList'),
  array_agg: plain('collectList'),
  collect_set: (site, { aggregate }) =>
    aggregate('collectList', site.expect(1), { distinct: true }),
  median: numeric('quantile', { fraction: 0.5 }),
  percentile(site, { aggregate }) {
    const [value, share] = site.expect(2);
    const fraction = constantNumber(site, share, 'fraction');
    return aggregate('quantile', [site.number(value)], { options: { fraction } });
  },
  percentile_cont(site, { aggregate, order }) {
    const share = constantNumber(site, site.expect(1)[0], 'fraction');
    const [key, ...others] = order();
    if (!key || others.length > 0) throw site.invalid('needs WITHIN GROUP (ORDER BY one value)');
    const fraction = key.descending ? 1 - share : share;
    return aggregate('quantile', [site.number(key.expression)], { options: { fraction } });
  },
};

interface WindowCall {
  /** Uses one of our window functions, over the call's window. */
  window(name: string, args: readonly Expression[], options?: CallOptions): Expression;
  ignoresNulls(): boolean;
}

type WindowFunction = (site: CallSite, call: WindowCall) => Expression;

function ranking(name: string): WindowFunction {
  return (site, { window }) => window(name, site.expect(0, 0));
}

function shifting(name: string): WindowFunction {
  return (site, { window, ignoresNulls }) => {
    if (ignoresNulls())
      throw site.invalid('with IGNORE NULLS is not supported. Use last() or first() over a frame');
    const [value, distance = int(1), fallback] = site.expect(1, 3);
    const options = { offset: constantNumber(site, distance, 'offset') };
    const shifted = window(name, [value], options);
    if (!fallback) return shifted;
    // The fallback is for rows that do not exist, not for those whose value is null.
    const exists = window(name, [literal(true, BOOLEAN)], options);
    return site.resolve('case', [exists, shifted, site.convert(fallback, value.type)]);
  };
}

function edge(name: string): WindowFunction {
  return (site, { window, ignoresNulls }) => {
    const [value, flag] = site.expect(1, 2);
    const ignoreNulls =
      ignoresNulls() || (flag !== undefined && site.constant(flag, 'flag') === true);
    return window(name, [value], { ignoreNulls });
  };
}

export const WINDOW_FUNCTIONS: Readonly<Record<string, WindowFunction>> = {
  row_number: ranking('rowNumber'),
  rank: ranking('rank'),
  dense_rank: ranking('denseRank'),
  percent_rank: ranking('percentRank'),
  cume_dist: ranking('cumeDist'),
  ntile: (site, { window }) =>
    window('ntile', [], { buckets: constantNumber(site, site.expect(1)[0], 'count') }),
  lag: shifting('lag'),
  lead: shifting('lead'),
  first: edge('first'),
  first_value: edge('first'),
  last: edge('last'),
  last_value: edge('last'),
};
