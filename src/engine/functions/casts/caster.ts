import { isUtf8 } from 'node:buffer';
import { flatten, gather, nullUnless, nullVector } from '../../columns/gather.js';
import { parseText, whyNotParsed } from '../../columns/parse-text.js';
import { readValues } from '../../columns/values.js';
import { type FlatVector, flatVector } from '../../columns/vector.js';
import { DataError } from '../../errors.js';
import { kernels } from '../../kernels/kernels.js';
import { Arithmetic } from '../../kernels/operations.js';
import type { Arena } from '../../memory/arena.js';
import type { Value } from '../../plan/expressions.js';
import {
  DATE,
  type DataType,
  STRING,
  TIMESTAMP,
  childTypes,
  formatType,
  isNested,
  sameType,
} from '../../plan/types.js';
import { type FlatComputation, perRow, withKernel, written } from '../computation.js';
import { compactItems } from '../nested/items.js';
import { Integers } from '../numbers/integers.js';
import { MICROS_A_DAY, outOfTime } from '../times/calendar.js';
import { fromLocal, toLocal } from '../times/zones.js';
import { exactNumberCast, numberCastKernel } from './numbers.js';
import { formatValues } from './to-text.js';
import { valueText } from './value-text.js';

export type Caster = (vector: FlatVector, arena: Arena) => FlatVector;

export interface CastSettings {
  readonly timeZone: string;
  /** Gives null for a value that has no such form, in place of an error. */
  readonly orNull?: boolean;
  /** The column that is cast, for messages. */
  readonly column?: string;
}

/** Returns the function that casts vectors. The cast must be one that `canCast` allows. */
export function caster(from: DataType, to: DataType, settings: CastSettings): Caster {
  if (sameType(from, to)) return (vector) => vector;
  if (from.kind === 'null') return ({ length }, arena) => nullVector(to, length, arena);
  if (to.kind === 'string') {
    if (from.kind === 'binary') return bytesToText(settings);
    return (vector, arena) => formatValues(vector, settings.timeZone, arena);
  }
  if (to.kind === 'binary') return (vector) => ({ ...vector, type: to });
  if (from.kind === 'string') return fromText(to, settings);
  if (isNested(from)) return nestedCaster(from, to, settings);
  if (to.kind === 'date') return timestampsToDates(settings);
  if (from.kind === 'date') return datesToTimestamps(settings);
  return numberCaster(from, to, settings);
}

function asCaster(compute: FlatComputation): Caster {
  return (vector, arena) => compute([vector], vector.length, arena);
}

function failure(
  code: 'CAST_FAILED' | 'OVERFLOW',
  to: DataType,
  reason: string,
  { column }: CastSettings,
): DataError {
  const place = column === undefined ? '' : ` column "${column}"`;
  return new DataError(
    code,
    `Cannot cast${place} to ${formatType(to)}: ${reason}. Use tryCast to get null for such values.`,
    column === undefined ? {} : { column },
  );
}

function numberCaster(from: DataType, to: DataType, settings: CastSettings): Caster {
  const cast = exactNumberCast(from, to);
  const exact = (value: Value): Value => {
    const result = cast(value);
    if (result !== undefined || settings.orNull) return result ?? null;
    const text = valueText(from, settings.timeZone)(value);
    if (Number.isNaN(value)) throw failure('CAST_FAILED', to, 'a value is NaN', settings);
    throw failure('OVERFLOW', to, `${text} is out of range`, settings);
  };
  const kernel = numberCastKernel(from, to);
  return asCaster(kernel ? withKernel(to, exact, kernel) : perRow(to, exact));
}

const MOST_CHARACTERS_QUOTED = 80;

export function quoted(text: string): string {
  return JSON.stringify(
    text.length > MOST_CHARACTERS_QUOTED ? `${text.slice(0, MOST_CHARACTERS_QUOTED)}…` : text,
  );
}

function fromText(to: DataType, settings: CastSettings): Caster {
  const rules = { mode: 'cast', timeZone: settings.timeZone } as const;
  return (text, arena) => {
    const { vector, failed } = parseText(text, to, rules, arena);
    if (failed.count === 0 || settings.orNull) return vector;
    const value = readValues(
      gather(text, { rows: failed.rows, count: 1 }, arena),
      arena,
    )[0] as string;
    throw failure('CAST_FAILED', to, whyNotParsed(value, to, rules), settings);
  };
}

function bytesToText(settings: CastSettings): Caster {
  const exact = (bytes: Uint8Array): Value => {
    if (isUtf8(bytes)) return Buffer.from(bytes).toString();
    if (settings.orNull) return null;
    throw failure(
      'CAST_FAILED',
      STRING,
      `the bytes ${quoted(Buffer.from(bytes).toString('hex'))} are not UTF-8`,
      settings,
    );
  };
  return asCaster(
    withKernel(STRING, exact, ([bytes], length) => {
      kernels.declineUnlessAscii(bytes!.values, length);
      return bytes!.values;
    }),
  );
}

function timestampsToDates({ timeZone }: CastSettings): Caster {
  const localize = toLocal(timeZone);
  return (vector, arena) => {
    const { values, length, validity } = localize(vector, arena);
    const days = written(arena, length * 4, (target) =>
      kernels.timestampsToDays(values, length, target),
    );
    return flatVector(DATE, length, days, validity);
  };
}

function datesToTimestamps({ timeZone, orNull }: CastSettings): Caster {
  const globalize = fromLocal(timeZone);
  const midnights = withKernel(TIMESTAMP, orNull ? () => null : outOfTime, ([days], _, arena) =>
    Integers.of(days!, arena).calculate(Arithmetic.Multiply, MICROS_A_DAY).as(TIMESTAMP),
  );
  return (vector, arena) => globalize(midnights([vector], vector.length, arena), arena);
}

/** Fields are matched by position. What lies under a null is not cast, since it could fail. */
function nestedCaster(from: DataType, to: DataType, settings: CastSettings): Caster {
  const targets = childTypes(to);
  const casters = childTypes(from).map((type, index) => caster(type, targets[index]!, settings));
  return (vector, arena) => {
    const isStruct = from.kind === 'struct';
    const { length, values, validity, children } = isStruct ? vector : compactItems(vector, arena);
    const cast = children.map((child, index) => {
      if (sameType(child.type, targets[index]!)) return child;
      return casters[index]!(
        nullUnless(flatten(child, arena), isStruct ? validity : 0, arena),
        arena,
      );
    });
    return flatVector(to, length, values, validity, cast);
  };
}
