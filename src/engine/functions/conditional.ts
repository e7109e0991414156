// Functions that choose between their arguments.
import { nullUnless, trueRows } from '../columns/gather.js';
import { intersectMasks } from '../columns/masks.js';
import { kernels } from '../kernels/kernels.js';
import { BOOLEAN } from '../plan/types.js';
import { type Part, assemble, computePart, computeWhere, pickPart } from './branches.js';
import { comparer } from './comparison.js';
import { invert, spread, unite } from './computation.js';
import type { Definition, Definitions } from './definition.js';
import { presentRows } from './logic.js';

/** Takes a condition and a value, as often as needed, and then the value for all other rows. */
const CASE: Definition = {
  resolve(site) {
    const args = site.expect(3, Infinity);
    if (args.length % 2 === 0)
      throw site.invalid('takes pairs of a condition and a value, then one more value');
    const isCondition = (index: number): boolean => index % 2 === 0 && index < args.length - 1;
    const values = site.unify(args.filter((_, index) => !isCondition(index)));
    const converted = args.map((arg, index) =>
      isCondition(index) ? site.convert(arg, BOOLEAN) : values[index >> 1]!,
    );
    return site.call(converted, values[0]!.type);
  },
  neverFails: true,
  bindLazily:
    ({ type }, branches) =>
    (batch, arena) => {
      const { length } = batch;
      const parts: (Part | undefined)[] = [];
      let open = arena.filled(length, 1);
      for (let index = 0; index < branches.length - 1; index += 2) {
        const condition = computeWhere(branches[index]!, BOOLEAN, batch, open, arena);
        const taken = intersectMasks(trueRows(condition, arena), open, length, arena);
        parts.push(computePart(branches[index + 1]!, batch, taken, arena));
        open = intersectMasks(invert(taken, length, arena), open, length, arena);
      }
      parts.push(computePart(branches.at(-1)!, batch, open, arena));
      return assemble(type, length, parts, arena);
    },
};

const COALESCE: Definition = {
  resolve(site) {
    const args = site.unify(site.expect(1, Infinity));
    return args.length === 1 ? args[0]! : site.call(args, args[0]!.type);
  },
  neverFails: true,
  bindLazily:
    ({ type }, [first, ...others]) =>
    (batch, arena) => {
      const { length } = batch;
      let result = first!.compute(batch, arena);
      for (const branch of others) {
        const present = presentRows(result, arena);
        if (kernels.countMask(present, length) === length) break;
        const filling = computePart(branch, batch, invert(present, length, arena), arena);
        result = assemble(type, length, [pickPart(result, present, arena), filling], arena);
      }
      return result;
    },
};

const NULL_IF: Definition = {
  resolve(site) {
    const [value, other] = site.expect(2);
    return site.resolve('nullWhere', [value, site.resolve('eq', [value, other])]);
  },
};

/** The value, or null where the condition is true. Unlike `case`, it moves no values. */
const NULL_WHERE: Definition = {
  resolve(site) {
    const [value, condition] = site.expect(2);
    return site.call([value, site.convert(condition, BOOLEAN)], value.type);
  },
  neverFails: true,
  bind:
    () =>
    ([value, condition], length, arena) =>
      nullUnless(spread(value!, arena), invert(trueRows(condition!, arena), length, arena), arena),
};

/** `greatest` and `least`, which pass over nulls. */
function extreme(beats: 'gt' | 'lt'): Definition {
  return {
    resolve(site) {
      const args = site.unify(site.expect(2, Infinity));
      return site.call(args, args[0]!.type);
    },
    neverFails: true,
    bind({ type }) {
      const compare = comparer(beats, type);
      return (args, length, arena) =>
        args.reduce((best, next) => {
          const wins = trueRows(compare([next, best], length, arena), arena);
          const taken = unite(wins, invert(presentRows(best, arena), length, arena), length, arena);
          const parts = [
            pickPart(next, taken, arena),
            pickPart(best, invert(taken, length, arena), arena),
          ];
          return assemble(type, length, parts, arena);
        });
    },
  };
}

export const CONDITIONAL_FUNCTIONS: Definitions = {
  case: CASE,
  coalesce: COALESCE,
  nullIf: NULL_IF,
  nullWhere: NULL_WHERE,
  greatest: extreme('gt'),
  least: extreme('lt'),
};
