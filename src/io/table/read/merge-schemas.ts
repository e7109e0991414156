// The columns of many files as one schema. The types do not depend on the order of the files.
import { InputError } from '../../../engine/errors.js';
import { asDecimalType } from '../../../engine/functions/numbers/exact.js';
import { isTime } from '../../../engine/functions/times/calendar.js';
import { matchName, namesOf } from '../../../engine/plan/names.js';
import {
  type DataType,
  FLOAT64,
  type ListType,
  MAX_DECIMAL_PRECISION,
  type MapType,
  NULL,
  STRING,
  type Schema,
  type StructType,
  TIMESTAMP,
  decimalType,
  formatType,
  isFloat,
  isInteger,
  isNested,
  isNumeric,
  sameType,
} from '../../../engine/plan/types.js';
import { pairNames } from './pair-names.js';

/** What one file says of a table, a column or a field. */
export interface Claim<Type = DataType> {
  readonly type: Type;
  readonly file: string;
  /** The file holds text, which can be read as another type as well. */
  readonly inferred: boolean;
}

/** In `jsonColumns`, text gives way to the nested type that another file has. */
export function mergeSchemas(
  claims: readonly Claim<Schema>[],
  jsonColumns: readonly string[] = [],
): Schema {
  return claimsByName(claims).map(({ name, claims }) => {
    const isJson =
      matchName(jsonColumns, name) !== undefined && claims.some(({ type }) => isNested(type));
    const counted = isJson ? claims.filter(({ type }) => type.kind !== 'string') : claims;
    return { name, type: mergeTypes(counted, [name]) };
  });
}

/** Names come in the order, and with the spelling, in which they are first met. */
function claimsByName(claims: readonly Claim<Schema>[]): { name: string; claims: Claim[] }[] {
  const fields: { name: string; claims: Claim[] }[] = [];
  for (const claim of claims) {
    const partners = pairNames(namesOf(claim.type), namesOf(fields));
    for (const [index, { name, type }] of claim.type.entries()) {
      const partner = partners[index] ?? fields.push({ name, claims: [] }) - 1;
      fields[partner]!.claims.push({ ...claim, type });
    }
  }
  return fields;
}

function mergeTypes(all: readonly Claim[], path: readonly string[]): DataType {
  const nested = all.find(({ type }) => isNested(type));
  // A sample with only `{}` or nulls in a place calls it a string. That text is parsed as JSON.
  const claims = all.filter(
    ({ type, inferred }) => type.kind !== 'null' && !(nested && inferred && type.kind === 'string'),
  );
  if (!nested) return mergeScalars(claims, path);
  const other = claims.find(({ type }) => type.kind !== nested.type.kind);
  if (other) throw conflict(nested, other, path);

  const inner = <Outer, Inner>(pick: (type: Outer) => Inner): Claim<Inner>[] =>
    claims.map((claim) => ({ ...claim, type: pick(claim.type as Outer) }));
  switch (nested.type.kind) {
    case 'list':
      return {
        kind: 'list',
        item: mergeTypes(
          inner((list: ListType) => list.item),
          path,
        ),
      };
    case 'map': {
      const keys = inner((map: MapType) => map.key);
      const values = inner((map: MapType) => map.value);
      return { kind: 'map', key: mergeTypes(keys, path), value: mergeTypes(values, path) };
    }
    default: {
      const fields = claimsByName(inner((struct: StructType) => struct.fields)).map(
        ({ name, claims }) => ({ name, type: mergeTypes(claims, [...path, name]) }),
      );
      return { kind: 'struct', fields };
    }
  }
}

function mergeScalars(claims: readonly Claim[], path: readonly string[]): DataType {
  let merged = NULL;
  for (const claim of claims) {
    const wider = merged === NULL ? claim.type : widen(merged, claim.type);
    if (wider) merged = wider;
    else if (claims.every(({ type, inferred }) => inferred || type.kind === 'string'))
      return STRING;
    else throw conflict(claims[0]!, claim, path);
  }
  return merged;
}

/**
 * The type for values of both types. Where it cannot hold them all, as a float64 cannot hold every
 * int64, each value is checked as it is read.
 */
function widen(left: DataType, right: DataType): DataType | undefined {
  if (sameType(left, right)) return left;
  const both = [left, right];
  if (both.every(isTime)) return TIMESTAMP;
  if (!both.every(isNumeric)) return undefined;
  if (both.some(isFloat)) return FLOAT64;
  const [first, second] = [asDecimalType(left), asDecimalType(right)];
  if (both.every(isInteger)) return first.precision > second.precision ? left : right;
  const scale = Math.max(first.scale, second.scale);
  const whole = Math.max(first.precision - first.scale, second.precision - second.scale);
  return decimalType(Math.min(whole + scale, MAX_DECIMAL_PRECISION), scale);
}

function conflict(one: Claim, other: Claim, path: readonly string[]): InputError {
  const column = path.join('.');
  const mayBeJson = path.length === 1 && isNested(one.type) && other.type.kind === 'string';
  const advice = mayBeJson
    ? 'If that text is JSON, name the column in the option jsonColumns.'
    : 'Declare its type in a schema, or read the files apart.';
  return new InputError(
    'SCHEMA_CONFLICT',
    `Column "${column}" is ${briefType(one.type)} in ${one.file} ` +
      `but ${briefType(other.type)} in ${other.file}. ${advice}`,
    { file: other.file, column },
  );
}

/** A struct's fields would drown the message. */
export function briefType(type: DataType): string {
  return isNested(type) ? `a ${type.kind}` : formatType(type);
}
