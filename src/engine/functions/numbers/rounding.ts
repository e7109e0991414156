import { MAX_SHORT_DECIMAL_PRECISION, flatVector, widthOf } from '../../columns/vector.js';
import { DataError } from '../../errors.js';
import { FloatOperation } from '../../kernels/operations.js';
import { type Call, literal } from '../../plan/expressions.js';
import {
  type DataType,
  FLOAT64,
  INT32,
  INT64,
  MAX_DECIMAL_PRECISION,
  decimalType,
  formatType,
  isFloat,
  isInteger,
} from '../../plan/types.js';
import { caster } from '../casts/caster.js';
import { numberCastKernel } from '../casts/numbers.js';
import { valueText } from '../casts/value-text.js';
import { type Kernel, perRow, withKernel } from '../computation.js';
import { type Definition, type Definitions, constantOf } from '../definition.js';
import type { Computation } from '../function.js';
import {
  type Decimal,
  absolute,
  decimalToFloat,
  divideHalfUp,
  fitsType,
  floorDivide,
  parseDecimal,
  powerOfTen,
  scaleOf,
  storedAs,
} from './exact.js';
import { Integers } from './integers.js';
import { transformFloats } from './maths.js';

/** No float has digits further than this from its point. */
const MOST_PLACES = 400;

type Divide = (value: bigint, divisor: bigint) => bigint;

const divideHalfEven: Divide = (value, divisor) => {
  const rounded = divideHalfUp(value, divisor);
  const isTie = absolute(value % divisor) * 2n === divisor;
  return isTie && rounded % 2n !== 0n ? value / divisor : rounded;
};

function roundTo(decimal: Decimal, places: number, divide: Divide): Decimal {
  if (decimal.scale <= places) return decimal;
  return { unscaled: divide(decimal.unscaled, powerOfTen(decimal.scale - places)), scale: places };
}

/** A decimal gains a digit, since 9.9 rounds to 10. */
function roundedType(type: DataType, places: number): DataType {
  if (type.kind !== 'decimal') return type;
  const scale = Math.max(Math.min(type.scale, places), 0);
  const whole = Math.max(type.precision - type.scale, -places) + 1;
  return decimalType(Math.min(whole + scale, MAX_DECIMAL_PRECISION), scale);
}

function placesOf({ args }: Call): number {
  return constantOf(args[1]) as number;
}

function rounding(divide: Divide): Definition {
  return {
    resolve(site) {
      const [value, given = literal(0, INT32)] = site.expect(1, 2);
      const arg = site.number(value);
      const places = Number(site.constant(given, 'count of places'));
      if (!isInteger(given.type) || Math.abs(places) > MOST_PLACES) {
        throw site.invalid(`needs a whole number of places from -${MOST_PLACES} to ${MOST_PLACES}`);
      }
      return site.call([arg, literal(places, INT32)], roundedType(arg.type, places));
    },
    neverFails: (call) => isFloat(call.type) || placesOf(call) >= 0,
    bind(call) {
      const { type } = call;
      const [exact, kernel] = (isFloat(type) ? floatRounding : exactRounding)(call, divide);
      return kernel && divide === divideHalfUp
        ? withKernel(type, exact, kernel)
        : perRow(type, exact);
    },
  };
}

type Rounding = [exact: (value: never) => number | bigint, halfUp: Kernel | undefined];

/** A float is rounded as its shortest decimal form, so 2.675 gives 2.68. */
function floatRounding(call: Call, divide: Divide): Rounding {
  const places = placesOf(call);
  const exact = (value: number): number => {
    if (!Number.isFinite(value)) return value;
    const rounded = decimalToFloat(roundTo(parseDecimal(String(value))!, places, divide));
    return call.type.kind === 'float32' ? Math.fround(rounded) : rounded;
  };
  if (places < 0 || places > MAX_SHORT_DECIMAL_PRECISION) return [exact, undefined];
  const decimal = decimalType(MAX_SHORT_DECIMAL_PRECISION, places);
  const [there, back] = [
    numberCastKernel(FLOAT64, decimal)!,
    numberCastKernel(decimal, call.type)!,
  ];
  return [
    exact,
    (args, length, arena) =>
      back([flatVector(decimal, length, there(args, length, arena))], length, arena),
  ];
}

function exactRounding(call: Call, divide: Divide): Rounding {
  const { type } = call;
  const from = call.args[0]!.type;
  const places = Math.min(placesOf(call), scaleOf(from));
  const zeros = Math.max(-places, 0);
  const exact = (value: number | bigint): number | bigint => {
    const result =
      roundTo({ unscaled: BigInt(value), scale: scaleOf(from) }, places, divide).unscaled *
      powerOfTen(zeros);
    if (fitsType(result, type)) return storedAs(result, type);
    throw new DataError(
      'OVERFLOW',
      `Rounding ${valueText(from)(value)} overflows ${formatType(type)}. Cast to a wider type first.`,
    );
  };
  const kernel: Kernel = ([vector], _, arena) =>
    Integers.of(vector!, arena)
      .scaleDown(scaleOf(from) - places, 'halfUp')
      .scaleUp(zeros, widthOf(type))
      .checkedAs(type);
  return [exact, kernel];
}

/** `floor` and `ceil`, which give an int64 for all but decimals. */
function toWhole(operation: FloatOperation.Floor | FloatOperation.Ceil): Definition {
  return {
    resolve(site) {
      const arg = site.number(site.expect(1)[0]);
      if (isInteger(arg.type)) return site.cast(arg, INT64);
      if (isFloat(arg.type)) return site.call([site.cast(arg, FLOAT64)], INT64);
      return scaleOf(arg.type) === 0 ? arg : site.call([arg], roundedType(arg.type, 0));
    },
    neverFails: ({ type }) => type.kind === 'decimal',
    bind(call) {
      if (call.type.kind === 'decimal')
        return decimalsToWhole(call, operation === FloatOperation.Ceil);
      const round = transformFloats(operation, FLOAT64);
      const convert = caster(FLOAT64, INT64, { timeZone: 'UTC' });
      return (args, length, arena) => convert(round(args, length, arena), arena);
    },
  };
}

function decimalsToWhole({ args, type }: Call, upwards: boolean): Computation {
  const scale = scaleOf(args[0]!.type);
  const unit = powerOfTen(scale);
  const exact = (value: bigint): bigint =>
    upwards ? -floorDivide(-value, unit) : floorDivide(value, unit);
  if (scale > MAX_SHORT_DECIMAL_PRECISION) return perRow(type, exact);
  return withKernel(type, exact, ([vector], _, arena) => {
    const values = Integers.of(vector!, arena);
    return (upwards ? values.negate().floorDivide(unit).negate() : values.floorDivide(unit)).as(
      type,
    );
  });
}

export const ROUNDING_FUNCTIONS: Definitions = {
  round: rounding(divideHalfUp),
  roundHalfEven: rounding(divideHalfEven),
  floor: toWhole(FloatOperation.Floor),
  ceil: toWhole(FloatOperation.Ceil),
};
