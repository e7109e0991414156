import { trueRows } from '../columns/gather.js';
import { intersectMasks } from '../columns/masks.js';
import { flatVector, slotOf } from '../columns/vector.js';
import { kernels } from '../kernels/kernels.js';
import { Slot } from '../kernels/slots.js';
import type { Expression, Value } from '../plan/expressions.js';
import { BOOLEAN, type DataType, childTypes, isNested } from '../plan/types.js';
import { fitLiteral } from './coercion.js';
import {
  type FlatComputation,
  invert,
  kernelOnly,
  perRow,
  spread,
  unite,
  written,
} from './computation.js';
import { isConstant } from './constants.js';
import type { CallSite, Definition, Definitions } from './definition.js';
import { presentRows } from './logic.js';
import { valueOrder } from './value-order.js';

/** Each comparison as "less" or "equal", with its sides swapped or its result inverted. */
const COMPARISONS = {
  eq: { less: 0, swap: false, inverted: 0 },
  ne: { less: 0, swap: false, inverted: 1 },
  lt: { less: 1, swap: false, inverted: 0 },
  ge: { less: 1, swap: false, inverted: 1 },
  gt: { less: 1, swap: true, inverted: 0 },
  le: { less: 1, swap: true, inverted: 1 },
};

type Comparison = keyof typeof COMPARISONS;

/** Compares two vectors of one type. */
export function comparer(comparison: Comparison, type: DataType): FlatComputation {
  const { less, swap, inverted } = COMPARISONS[comparison];
  if (isNested(type)) {
    const order = valueOrder(type);
    return perRow(BOOLEAN, (left: Value, right: Value) => {
      const sign = swap ? order(right, left) : order(left, right);
      return (less ? sign < 0 : sign === 0) !== Boolean(inverted);
    });
  }
  const slot = slotOf(type);
  const compare = kernelOnly(BOOLEAN, ([left, right], length, arena) => {
    const [first, second] = swap ? [right!, left!] : [left!, right!];
    return written(arena, length, (target) =>
      kernels.compareRows(slot, less, inverted, first.values, second.values, length, target),
    );
  });
  if (less || slot !== Slot.Slice) return compare;
  return ([left, right], length, arena) => {
    if (!isConstant(right!) || right.entries.validity)
      return compare([left!, right!], length, arena);
    const { values, validity } = spread(left!, arena);
    const mask = written(arena, length, (target) =>
      kernels.equalToSlice(values, right.entries.values, inverted, length, target),
    );
    return flatVector(BOOLEAN, length, mask, validity);
  };
}

export function hasMap(type: DataType): boolean {
  return type.kind === 'map' || childTypes(type).some(hasMap);
}

/**
 * The arguments as one type. A constant takes the type of what it is compared with where it can,
 * which leaves a column bare: there is nothing to cast, and a scan can prune by its statistics.
 */
export function comparable(site: CallSite, args: readonly Expression[]): Expression[] {
  const { type } = args.find((arg) => arg.kind !== 'literal') ?? {};
  const fitted = args.map(
    (arg) => (type && arg.kind === 'literal' && fitLiteral(arg, type)) || arg,
  );
  const unified = site.unify(fitted);
  if (hasMap(unified[0]!.type))
    throw site.mismatch('values that have an order, which maps do not', ...args);
  return unified;
}

function resolveComparison(site: CallSite): Expression {
  return site.call(comparable(site, site.expect(2)), BOOLEAN);
}

function comparison(name: Comparison): Definition {
  return {
    resolve: resolveComparison,
    neverFails: true,
    bind: ({ args }) => comparer(name, args[0]!.type),
  };
}

const EQ_NULL_SAFE: Definition = {
  resolve: resolveComparison,
  neverFails: true,
  bind({ args }) {
    const compare = comparer('eq', args[0]!.type);
    return (sides, length, arena) => {
      const [left, right] = sides.map((side) => invert(presentRows(side, arena), length, arena));
      const bothNull = intersectMasks(left!, right!, length, arena);
      const equal = trueRows(compare(sides, length, arena), arena);
      return flatVector(BOOLEAN, length, unite(equal, bothNull, length, arena));
    };
  },
};

export const COMPARISON_FUNCTIONS: Definitions = {
  eq: comparison('eq'),
  ne: comparison('ne'),
  lt: comparison('lt'),
  le: comparison('le'),
  gt: comparison('gt'),
  ge: comparison('ge'),
  eqNullSafe: EQ_NULL_SAFE,
  between: {
    resolve(site) {
      const [value, low, high] = site.expect(3);
      return site.resolve('and', [
        site.resolve('ge', [value, low]),
        site.resolve('le', [value, high]),
      ]);
    },
  },
};
