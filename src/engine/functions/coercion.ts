// Which types convert to which without being asked, by the rules of Spark's ANSI mode.
import { type Expression, type Literal, call, literal } from '../plan/expressions.js';
import {
  DATE,
  type DataType,
  type DecimalType,
  FLOAT64,
  type Field,
  INT64,
  MAX_DECIMAL_PRECISION,
  NULL,
  TIMESTAMP,
  decimalType,
  isFloat,
  isInteger,
  isNested,
  isNumeric,
  sameType,
} from '../plan/types.js';
import { castOptions } from './casts/rules.js';
import type { Semantics } from './function.js';
import {
  type Decimal,
  asDecimalType,
  fitsType,
  parseDecimal,
  rescaleExactly,
  scaleOf,
  smallestDecimalType,
  storedAs,
} from './numbers/exact.js';
import { MICROS_A_DAY, isTime } from './times/calendar.js';

/** The narrowest type that holds the values of both, if there is one. */
export function commonType(left: DataType, right: DataType): DataType | undefined {
  if (right.kind === 'null' || sameType(left, right)) return left;
  if (left.kind === 'null') return right;
  if (isNumeric(left) && isNumeric(right)) return commonNumber(left, right);
  if (isTime(left) && isTime(right)) return TIMESTAMP;
  if (left.kind === 'list' && right.kind === 'list') {
    const item = commonType(left.item, right.item);
    return item && { kind: 'list', item };
  }
  if (left.kind === 'map' && right.kind === 'map') {
    const key = commonType(left.key, right.key);
    const value = commonType(left.value, right.value);
    return key && value && { kind: 'map', key, value };
  }
  if (left.kind === 'struct' && right.kind === 'struct') {
    if (left.fields.length !== right.fields.length) return undefined;
    const fields = left.fields.map((field, index) => commonField(field, right.fields[index]!));
    return fields.every((field) => field !== undefined) ? { kind: 'struct', fields } : undefined;
  }
  return undefined;
}

function commonField(left: Field, right: Field): Field | undefined {
  const type = commonType(left.type, right.type);
  return type && left.name.toLowerCase() === right.name.toLowerCase()
    ? { name: left.name, type }
    : undefined;
}

function commonNumber(left: DataType, right: DataType): DataType {
  if (isFloat(left) || isFloat(right)) return FLOAT64;
  const [first, second] = [asDecimalType(left), asDecimalType(right)];
  if (isInteger(left) && isInteger(right)) return first.precision > second.precision ? left : right;
  return commonDecimal(first, second);
}

/** Where 38 digits do not hold both, the fraction gives way. */
function commonDecimal(left: DecimalType, right: DecimalType): DecimalType {
  const whole = Math.max(left.precision - left.scale, right.precision - right.scale);
  const scale = Math.min(Math.max(left.scale, right.scale), MAX_DECIMAL_PRECISION - whole);
  return decimalType(whole + scale, scale);
}

/** The expression as the given type. The cast must be one that `canCast` allows. */
export function castTo(expression: Expression, type: DataType, semantics: Semantics): Expression {
  if (sameType(expression.type, type)) return expression;
  const converted = expression.kind === 'literal' ? fitLiteral(expression, type) : undefined;
  // A timestamp's day depends on the zone, which `fitLiteral` does not consult.
  if (converted && type.kind !== 'date') return converted;
  return call('cast', [expression], type, castOptions(expression.type, type, semantics));
}

/** True if an argument of one type may be given for a parameter of another. */
export function convertsImplicitly(from: DataType, to: DataType): boolean {
  if (from.kind === 'null' || sameType(from, to)) return true;
  if (isNested(from) || isNested(to)) return false;
  if (from.kind === 'string' || to.kind === 'string') return true;
  return (isNumeric(from) && isNumeric(to)) || (isTime(from) && isTime(to));
}

/** The type in which a string meets a value of another type. */
export function typeForString(other: DataType): DataType {
  if (!isNumeric(other)) return other;
  return isInteger(other) ? INT64 : FLOAT64;
}

/** The expressions as one type. A string gives way to any other type that is not nested. */
export function unify(args: readonly Expression[], semantics: Semantics): Expression[] | undefined {
  const hasDecimal = args.some((arg) => arg.type.kind === 'decimal');
  const read = hasDecimal ? args.map(asDecimalLiteral) : args;
  const types = read.map((arg) => arg.type);
  const others = types.filter((type) => type.kind !== 'string');
  let type = commonTypeOf(others.some((other) => other.kind !== 'null') ? others : types);
  if (type && others.length < types.length) type = isNested(type) ? undefined : typeForString(type);
  return type && read.map((arg) => castTo(arg, type, semantics));
}

function commonTypeOf(types: readonly DataType[]): DataType | undefined {
  return types.reduce<DataType | undefined>((all, type) => all && commonType(all, type), NULL);
}

/** A decimal reaches JavaScript as a string, so beside a decimal a string constant is one too. */
function asDecimalLiteral(arg: Expression): Expression {
  if (arg.kind !== 'literal' || typeof arg.value !== 'string') return arg;
  const decimal = parseDecimal(arg.value);
  const type = decimal && smallestDecimalType(decimal);
  return (type && fitLiteral(arg, type)) ?? arg;
}

/**
 * The constant as the given type, if that loses nothing. A float counts as its shortest decimal
 * form, and midnight UTC as a date, since those are how JavaScript writes such constants.
 */
export function fitLiteral(constant: Literal, type: DataType): Literal | undefined {
  const { value, type: from } = constant;
  if (value === null || sameType(from, type)) return literal(value, type);
  if (from.kind === 'timestamp' && type.kind === 'date') {
    const micros = value as bigint;
    return micros % MICROS_A_DAY === 0n ? literal(Number(micros / MICROS_A_DAY), DATE) : undefined;
  }
  if (isFloat(type)) {
    if (!isFloat(from) && !isInteger(from)) return undefined;
    const rounded = type.kind === 'float32' ? Math.fround(Number(value)) : Number(value);
    const isExact =
      typeof value === 'bigint' ? BigInt(rounded) === value : Object.is(rounded, value);
    return isExact ? literal(rounded, type) : undefined;
  }
  if (!isNumeric(type)) return undefined;
  const decimal = decimalOf(constant, type);
  const unscaled = decimal && rescaleExactly(decimal, scaleOf(type));
  if (unscaled === undefined || !fitsType(unscaled, type)) return undefined;
  return literal(storedAs(unscaled, type), type);
}

function decimalOf({ value, type: from }: Literal, to: DataType): Decimal | undefined {
  if (from.kind === 'string')
    return to.kind === 'decimal' ? parseDecimal(value as string) : undefined;
  if (!isNumeric(from)) return undefined;
  if (!isFloat(from)) return { unscaled: BigInt(value as number), scale: scaleOf(from) };
  // From 2^53 a float stands for several integers.
  return Math.abs(value as number) < 2 ** 53 ? parseDecimal(String(value)) : undefined;
}
