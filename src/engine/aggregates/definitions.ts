// The aggregate functions. Each says what it accepts and returns, and how it is made from
// accumulators and scalar functions, so that none needs an operator of its own.
import { QueryError } from '../errors.js';
import { castTo } from '../functions/coercion.js';
import type { Semantics } from '../functions/function.js';
import { type AccumulatorKind, CO_MOMENTS, MOMENTS, stateType } from '../plan/accumulations.js';
import { type CallOptions, type Expression, literal } from '../plan/expressions.js';
import { suggestName } from '../plan/names.js';
import type { FunctionColumn } from '../plan/nodes.js';
import {
  BOOLEAN,
  type DataType,
  FLOAT64,
  INT64,
  MAX_DECIMAL_PRECISION,
  decimalType,
  formatType,
  isInteger,
  isNumeric,
} from '../plan/types.js';

export interface AccumulatorUse {
  readonly kind: AccumulatorKind;
  readonly input: Expression;
  readonly type: DataType;
  /** Applies as well as the aggregate's own filter. */
  readonly filter?: Expression;
  readonly bits?: number;
}

/** What an aggregate is built with. */
export interface Lowering {
  /** Adds an accumulator, and returns its result. */
  accumulate(use: AccumulatorUse): Expression;
  /** For each row, its value's place from 0 among its group's non-null values, and their number. */
  rank(value: Expression): { place: Expression; total: Expression };
  call(name: string, args: readonly Expression[], options?: CallOptions): Expression;
  cast(value: Expression, to: DataType): Expression;
}

interface Signature {
  readonly args: readonly Expression[];
  readonly type: DataType;
}

export interface AggregateFunction {
  /** The numbers of arguments that it takes. The default is one. */
  readonly arity?: readonly number[];
  /** True if repeats of a value change nothing. */
  readonly ignoresRepeats?: boolean;
  resolve(args: readonly Expression[], context: ResolveContext): Signature;
  lower(call: FunctionColumn, lowering: Lowering): Expression;
}

interface ResolveContext {
  readonly name: string;
  readonly options: CallOptions;
  readonly semantics: Semantics;
}

function numeric(value: Expression, { name, semantics }: ResolveContext): Expression {
  if (value.type.kind === 'null') return castTo(value, FLOAT64, semantics);
  if (isNumeric(value.type)) return value;
  const message = `${name} needs numbers, but was given ${formatType(value.type)}. Cast it first.`;
  throw new QueryError('TYPE_MISMATCH', message);
}

function asFloat(args: readonly Expression[], context: ResolveContext): Signature {
  const floats = args.map((value) => castTo(numeric(value, context), FLOAT64, context.semantics));
  return { args: floats, type: FLOAT64 };
}

function sameAsFirst(args: readonly Expression[]): Signature {
  return { args, type: args[0]!.type };
}

/** A decimal with more digits, as far as there are any. */
function widened(type: DataType, digits: number, places: number): DataType {
  if (type.kind !== 'decimal') return FLOAT64;
  const most = MAX_DECIMAL_PRECISION;
  return decimalType(Math.min(type.precision + digits, most), Math.min(type.scale + places, most));
}

function numberOption(
  { name, options }: ResolveContext,
  option: string,
  least: number,
  most: number,
): number {
  const value = options[option];
  if (typeof value === 'number' && value >= least && value <= most) return value;
  const message = `The ${option} of ${name} must be a number from ${least} to ${most}, not ${String(value)}.`;
  throw new QueryError('INVALID_ARGUMENT', message);
}

/** An aggregate that is one accumulator. */
function plain(kind: AccumulatorKind): AggregateFunction['lower'] {
  return ({ args, type }, lowering) => lowering.accumulate({ kind, input: args[0]!, type });
}

/** The value in the row where `by` is least or greatest. A tie goes to the least or greatest value. */
function extremeBy(kind: 'min' | 'max'): AggregateFunction {
  return {
    arity: [2],
    resolve: sameAsFirst,
    lower({ args: [value, by] }, { accumulate, call }) {
      const input = call('struct', [by!, value!], { names: ['by', 'value'] });
      const best = accumulate({ kind, input, type: input.type, filter: call('isNotNull', [by!]) });
      return call('field', [best], { name: 'value' });
    },
  };
}

/** Variance, or its root, with `lost` degrees of freedom fewer than there are values. */
function spread(lost: number, root: boolean): AggregateFunction {
  return {
    resolve: asFloat,
    lower({ args }, { accumulate, call }) {
      const moments = accumulate({ kind: 'moments', input: args[0]!, type: MOMENTS });
      const freedom = call('subtract', [
        call('field', [moments], { name: 'count' }),
        literal(lost, FLOAT64),
      ]);
      const variance = call('divide', [call('field', [moments], { name: 'squares' }), freedom]);
      const defined = call('gt', [freedom, literal(0, FLOAT64)]);
      return call('case', [
        defined,
        root ? call('sqrt', [variance]) : variance,
        literal(null, FLOAT64),
      ]);
    },
  };
}

/** The pairs' sum of products of deviations over `divisor`, or null unless that is positive. */
function ofPairs(
  divisor: (moment: (name: string) => Expression, call: Lowering['call']) => Expression,
): AggregateFunction {
  return {
    arity: [2],
    resolve: asFloat,
    lower({ args }, { accumulate, call }) {
      const input = call('struct', args, { names: ['x', 'y'] });
      const moments = accumulate({ kind: 'coMoments', input, type: CO_MOMENTS });
      const moment = (name: string): Expression => call('field', [moments], { name });
      const below = divisor(moment, call);
      return call('case', [
        call('gt', [below, literal(0, FLOAT64)]),
        call('divide', [moment('products'), below]),
        literal(null, FLOAT64),
      ]);
    },
  };
}

const TRUE = literal(true, BOOLEAN);

/** A HyperLogLog sketch of m registers has a relative standard error of this over the root of m. */
const SKETCH_ERROR = 1.04;

const AGGREGATES = {
  count: {
    arity: [0, 1],
    resolve: (args) => ({ args, type: INT64 }),
    lower: ({ args, type }, { accumulate }) =>
      accumulate({ kind: 'count', input: args[0] ?? TRUE, type }),
  },
  sum: {
    resolve([value], context) {
      const input = numeric(value!, context);
      return { args: [input], type: isInteger(input.type) ? INT64 : widened(input.type, 10, 0) };
    },
    lower: plain('sum'),
  },
  avg: {
    resolve([value], context) {
      const input = numeric(value!, context);
      return { args: [input], type: widened(input.type, 4, 4) };
    },
    lower({ args, type }, { accumulate, call, cast }) {
      const input = args[0]!;
      const exact = type.kind === 'decimal';
      const totalType = exact
        ? widened(input.type, 10, 0)
        : stateType({ kind: 'sum', valueType: input.type });
      const total = accumulate({ kind: 'sum', input, type: totalType });
      const count = accumulate({ kind: 'count', input, type: INT64 });
      return cast(call('divide', [exact ? total : cast(total, FLOAT64), count]), type);
    },
  },
  min: { ignoresRepeats: true, resolve: sameAsFirst, lower: plain('min') },
  max: { ignoresRepeats: true, resolve: sameAsFirst, lower: plain('max') },
  minBy: extremeBy('min'),
  maxBy: extremeBy('max'),
  variance: spread(1, false),
  variancePop: spread(0, false),
  stddev: spread(1, true),
  stddevPop: spread(0, true),
  covariance: ofPairs((moment, call) => call('subtract', [moment('count'), literal(1, FLOAT64)])),
  covariancePop: ofPairs((moment) => moment('count')),
  corr: ofPairs((moment, call) =>
    call('sqrt', [call('multiply', [moment('squaresX'), moment('squaresY')])]),
  ),
  collectList: {
    resolve: (args) => ({ args, type: { kind: 'list', item: args[0]!.type } }),
    lower: plain('collect'),
  },
  approxCountDistinct: {
    ignoresRepeats: true,
    resolve(args, context) {
      numberOption(context, 'relativeError', 0.005, 0.25);
      return { args, type: INT64 };
    },
    lower({ args, type, options }, { accumulate }) {
      const bits = Math.ceil(2 * Math.log2(SKETCH_ERROR / (options.relativeError as number)));
      return accumulate({ kind: 'sketch', input: args[0]!, type, bits });
    },
  },
  // Exact, and interpolated between the two nearest values. Ranking with a window in place of
  // collecting the values means that a group of any size can spill.
  quantile: {
    resolve(args, context) {
      numberOption(context, 'fraction', 0, 1);
      return asFloat(args, context);
    },
    lower({ args, options }, { accumulate, rank, call }) {
      const value = args[0]!;
      const { place, total } = rank(value);
      const last = call('subtract', [total, literal(1, FLOAT64)]);
      const target = call('multiply', [last, literal(options.fraction as number, FLOAT64)]);
      const nearest = (kind: 'min' | 'max', input: Expression): Expression => {
        const side = call(kind === 'max' ? 'le' : 'ge', [place, target]);
        const filter = call('and', [side, call('lt', [place, total])]);
        return accumulate({ kind, input, type: FLOAT64, filter });
      };
      const below = nearest('max', value);
      const above = nearest('min', value);
      const share = nearest('max', call('subtract', [place, target]));
      const between = call('subtract', [
        call('multiply', [call('add', [literal(1, FLOAT64), share]), below]),
        call('multiply', [share, above]),
      ]);
      return call('case', [call('eq', [below, above]), below, between]);
    },
  },
} satisfies Record<string, AggregateFunction>;

export type AggregateName = keyof typeof AGGREGATES;

export function isAggregate(name: string): boolean {
  return Object.hasOwn(AGGREGATES, name);
}

export function aggregateFunction(name: string): AggregateFunction {
  if (isAggregate(name)) return AGGREGATES[name as AggregateName];
  const hint = suggestName(name, Object.keys(AGGREGATES));
  throw new QueryError('UNSUPPORTED', `There is no aggregate "${name}". ${hint}`);
}
