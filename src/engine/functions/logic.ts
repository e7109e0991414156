// Three-valued logic, and tests for null.
import { flatten, gatherSlots } from '../columns/gather.js';
import { intersectMasks } from '../columns/masks.js';
import { type FlatVector, type Vector, flatVector } from '../columns/vector.js';
import type { Arena } from '../memory/arena.js';
import type { Address } from '../memory/heap.js';
import { BOOLEAN } from '../plan/types.js';
import { computeWhere } from './branches.js';
import { invert, kernelOnly, unite, validRows } from './computation.js';
import { type Definition, type Definitions, fixed } from './definition.js';

/** The mask of the rows where a boolean is `value`, and so not null. */
function rowsWhere(
  { values, validity, length }: FlatVector,
  value: boolean,
  arena: Arena,
): Address {
  return intersectMasks(value ? values : invert(values, length, arena), validity, length, arena);
}

/** `and` and `or`. `decisive` is the value of one side that settles the result. */
function connective(decisive: boolean): Definition {
  return {
    resolve: (site) =>
      site.call(
        site.expect(2).map((arg) => site.convert(arg, BOOLEAN)),
        BOOLEAN,
      ),
    neverFails: true,
    bindLazily:
      (_, [first, second]) =>
      (batch, arena) => {
        const { length } = batch;
        const left = flatten(first!.compute(batch, arena), arena);
        const settledByLeft = rowsWhere(left, decisive, arena);
        const right = computeWhere(
          second!,
          BOOLEAN,
          batch,
          invert(settledByLeft, length, arena),
          arena,
        );
        const settled = unite(settledByLeft, rowsWhere(right, decisive, arena), length, arena);
        const bothKnown = intersectMasks(left.validity, right.validity, length, arena);
        const values = decisive ? settled : invert(settled, length, arena);
        return flatVector(
          BOOLEAN,
          length,
          values,
          bothKnown && unite(bothKnown, settled, length, arena),
        );
      },
  };
}

/** The mask of the rows that are not null, found without touching their values. */
export function presentRows(vector: Vector, arena: Arena): Address {
  if (vector.type.kind === 'null') return arena.filled(vector.length, 0);
  if (vector.encoding === 'flat') return validRows(vector, arena);
  const { entries, indices, length } = vector;
  if (!entries.validity) return arena.filled(length, 1);
  return gatherSlots(1, entries.validity, { rows: indices, count: length }, arena);
}

function nullTest(isNull: boolean): Definition {
  return {
    resolve: (site) => site.call(site.expect(1), BOOLEAN),
    neverFails: true,
    bind:
      () =>
      ([vector], length, arena) => {
        const present = presentRows(vector!, arena);
        return flatVector(BOOLEAN, length, isNull ? invert(present, length, arena) : present);
      },
  };
}

export const LOGIC_FUNCTIONS: Definitions = {
  and: connective(false),
  or: connective(true),
  not: fixed({ takes: [BOOLEAN], returns: BOOLEAN, neverFails: true }, () =>
    kernelOnly(BOOLEAN, ([vector], length, arena) => invert(vector!.values, length, arena)),
  ),
  isNull: nullTest(true),
  isNotNull: nullTest(false),
};
