import {
  type DataType,
  FLOAT64,
  INT64,
  STRING,
  childTypes,
  decimalType,
  isFloat,
  isInteger,
  isNested,
  isNumeric,
  sameType,
} from '../../../../engine/plan/types.js';
import { cast, choose, eachItem, fieldOf, infix, invoke, isPresent, structOf } from '../syntax.js';
import type { Translations } from './translation.js';

/** Holds the seconds of any timestamp, and can be multiplied by a million with no rounding. */
const SECONDS = decimalType(30, 17);

type Caster = (value: string, orNull: boolean) => string;

/** How to make a cast for which Spark's own gives another answer. */
function correction(from: DataType, to: DataType): Caster | undefined {
  if (sameType(from, to)) return undefined;
  if (isNested(from) && isNested(to)) return nestedCorrection(from, to);
  // Spark takes any bytes for a string.
  if (from.kind === 'binary' && to.kind === 'string')
    return (value, orNull) =>
      invoke(orNull ? 'try_validate_utf8' : 'validate_utf8', cast(value, to));
  // Spark gives null for NaN and the infinities, but fails on their text.
  if (isFloat(from) && to.kind === 'decimal') {
    return (value, orNull) =>
      cast(cast(from.kind === 'float64' ? value : cast(value, FLOAT64), STRING), to, orNull);
  }
  // Spark goes through a float, which loses microseconds.
  if (from.kind === 'timestamp' && to.kind === 'decimal')
    return (value, orNull) =>
      cast(infix('*', invoke('unix_micros', value), '0.000001BD'), to, orNull);
  // Spark does not notice an overflow.
  if (isNumeric(from) && to.kind === 'timestamp') {
    return (value, orNull) => {
      const seconds = castSql(value, from, isInteger(from) ? decimalType(20, 0) : SECONDS, orNull);
      return invoke('timestamp_micros', cast(infix('*', seconds, '1000000BD'), INT64, orNull));
    };
  }
  return undefined;
}

function nestedCorrection(from: DataType, to: DataType): Caster | undefined {
  const [sources, targets] = [childTypes(from), childTypes(to)];
  if (!sources.some((source, index) => correction(source, targets[index]!))) return undefined;
  return (value, orNull) => {
    const child = (part: string, index: number = 0): string =>
      castSql(part, sources[index]!, targets[index]!, orNull);
    if (from.kind === 'struct' && to.kind === 'struct') {
      const fields = from.fields.map(
        ({ name }, index) => [to.fields[index]!.name, child(fieldOf(value, name), index)] as const,
      );
      return choose(isPresent(value), structOf(fields));
    }
    if (from.kind === 'list') return eachItem(value, child);
    return invoke('map_from_entries', eachItem(invoke('map_entries', value), child));
  };
}

function castSql(value: string, from: DataType, to: DataType, orNull: boolean): string {
  if (sameType(from, to)) return value;
  return correction(from, to)?.(value, orNull) ?? cast(value, to, orNull);
}

export const CAST_TRANSLATIONS: Translations = {
  cast: ([value], { args, type }) => castSql(value!, args[0]!.type, type, false),
  tryCast: ([value], { args, type }) => castSql(value!, args[0]!.type, type, true),
};
