import { trueRows } from '../columns/gather.js';
import { intersectMasks } from '../columns/masks.js';
import { flatVector, slotOf, widthOf } from '../columns/vector.js';
import { kernels } from '../kernels/kernels.js';
import type { Arena } from '../memory/arena.js';
import { type Call, literal } from '../plan/expressions.js';
import { BOOLEAN, isNested } from '../plan/types.js';
import { comparable, comparer } from './comparison.js';
import { spread, unite, written } from './computation.js';
import { constantVector } from './constants.js';
import { type Branch, type Definitions, constantOf } from './definition.js';
import type { Evaluator } from './function.js';
import { valueOrder } from './value-order.js';

/** Up to this many candidates, a SIMD pass for each is quicker than a search for each row. */
const MOST_CANDIDATES_SCANNED = 8;

function bindScan({ args }: Call, [value, ...candidates]: readonly Branch[]): Evaluator {
  const compare = comparer('eq', args[0]!.type);
  return (batch, arena) => {
    const { length } = batch;
    const values = spread(value!.compute(batch, arena), arena);
    let found = arena.filled(length, 0);
    let allKnown = 0;
    for (const candidate of candidates) {
      const equal = compare([values, candidate.compute(batch, arena)], length, arena);
      found = unite(found, trueRows(equal, arena), length, arena);
      allKnown = intersectMasks(allKnown, equal.validity, length, arena);
    }
    return flatVector(BOOLEAN, length, found, allKnown && unite(allKnown, found, length, arena));
  };
}

/** For many constants: a binary search. Gives undefined if that does not apply. */
function bindSearch({ args: [arg, ...candidates] }: Call, value: Branch): Evaluator | undefined {
  const { type } = arg!;
  const constants = candidates.map(constantOf);
  const present = constants.filter((constant) => constant !== null && constant !== undefined);
  const isSearchable = !isNested(type) && (widthOf(type) === 4 || widthOf(type) === 8);
  if (!isSearchable || constants.includes(undefined) || present.length <= MOST_CANDIDATES_SCANNED)
    return undefined;
  const sorted = constantVector(type, present.sort(valueOrder(type)));
  const hasNull = present.length < constants.length;
  return (batch, arena: Arena) => {
    const { values, length, validity } = spread(value.compute(batch, arena), arena);
    const found = written(arena, length, (target) =>
      kernels.findInSorted(
        slotOf(type),
        values,
        length,
        sorted(arena).values,
        present.length,
        target,
      ),
    );
    return flatVector(
      BOOLEAN,
      length,
      found,
      intersectMasks(validity, hasNull ? found : 0, length, arena),
    );
  };
}

export const MEMBERSHIP_FUNCTIONS: Definitions = {
  /** Null if no candidate matches and the value or some candidate is null. */
  in: {
    resolve(site) {
      const args = site.expect(1, Infinity);
      return args.length === 1
        ? literal(false, BOOLEAN)
        : site.call(comparable(site, args), BOOLEAN);
    },
    neverFails: true,
    // Lazy, so that a long list of constants does not become as many vectors in every batch.
    bindLazily: (call, args) => bindSearch(call, args[0]!) ?? bindScan(call, args),
  },
};
