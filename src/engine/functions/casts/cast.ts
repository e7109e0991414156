import { QueryError } from '../../errors.js';
import { type DataType, childTypes, formatType } from '../../plan/types.js';
import { spread } from '../computation.js';
import { type Definition, type Definitions, describeArgument } from '../definition.js';
import { zoneOf } from '../times/zones.js';
import { caster } from './caster.js';
import { canCast, castNeverFails, castOptions } from './rules.js';

function cast(orNull: boolean): Definition {
  return {
    resolve(site) {
      const [arg] = site.expect(1);
      const to = site.options.to as DataType;
      if (!canCast(arg.type, to)) {
        throw new QueryError(
          'TYPE_MISMATCH',
          `There is no cast from ${describeArgument(arg)} to ${formatType(to)}.`,
        );
      }
      if (!orNull || castNeverFails(arg.type, to)) return site.cast(arg, to);
      if (mayLoseKeys(arg.type, to))
        throw site.invalid("cannot change a map's keys, which must not be null. Use cast()");
      return site.call([arg], to, castOptions(arg.type, to, site.semantics));
    },
    neverFails: ({ args, type }) => orNull || castNeverFails(args[0]!.type, type),
    bind({ args: [arg], type, options }) {
      const column = arg!.kind === 'column' ? arg!.name : undefined;
      const convert = caster(arg!.type, type, { timeZone: zoneOf(options), orNull, column });
      return ([vector], _, arena) => convert(spread(vector!, arena), arena);
    },
  };
}

function mayLoseKeys(from: DataType, to: DataType): boolean {
  if (from.kind !== to.kind) return false;
  if (from.kind === 'map' && to.kind === 'map' && !castNeverFails(from.key, to.key)) return true;
  return childTypes(from).some((child, index) => mayLoseKeys(child, childTypes(to)[index]!));
}

export const CAST_FUNCTIONS: Definitions = { cast: cast(false), tryCast: cast(true) };
