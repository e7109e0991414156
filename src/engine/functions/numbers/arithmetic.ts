import { widthOf } from '../../columns/vector.js';
import { DataError } from '../../errors.js';
import { kernels } from '../../kernels/kernels.js';
import { Arithmetic } from '../../kernels/operations.js';
import { type Call, type Expression, literal } from '../../plan/expressions.js';
import {
  type DataType,
  type DecimalType,
  FLOAT64,
  INT32,
  INT64,
  MAX_DECIMAL_PRECISION,
  decimalType,
  formatType,
  isFloat,
  isInteger,
  isNumeric,
} from '../../plan/types.js';
import { valueText } from '../casts/value-text.js';
import { commonType, typeForString } from '../coercion.js';
import { type Kernel, perRow, withKernel, written } from '../computation.js';
import { type CallSite, type Definition, type Definitions, constantOf } from '../definition.js';
import type { Computation } from '../function.js';
import {
  asDecimalType,
  divideHalfUp,
  fitsType,
  powerOfTen,
  rescale,
  scaleOf,
  smallestDecimalType,
  storedAs,
} from './exact.js';
import { Integers } from './integers.js';

/** When a decimal result needs more than 38 digits, its fraction is cut, but not below this. */
const LEAST_REDUCED_SCALE = 6;

interface Operator {
  readonly symbol: string;
  readonly operation: Arithmetic;
  /** The digits before and after the point that hold every result for two decimals. */
  digits(left: DecimalType, right: DecimalType): [whole: number, scale: number];
  /** The unscaled result at `scales.result`. */
  exact(left: bigint, right: bigint, scales: Scales): bigint;
  /** The same in kernels. `width` is that of the result's slots. */
  fast(left: Integers, right: Integers, scales: Scales, width: number): Integers;
}

interface Scales {
  readonly left: number;
  readonly right: number;
  readonly result: number;
}

function wholeDigits({ precision, scale }: DecimalType): number {
  return precision - scale;
}

/** An operator that brings both sides to the larger scale first. */
function aligned(
  operator: Pick<Operator, 'symbol' | 'operation' | 'digits'>,
  combine: (left: bigint, right: bigint) => bigint,
): Operator {
  const { operation } = operator;
  return {
    ...operator,
    exact(left, right, scales) {
      const scale = Math.max(scales.left, scales.right);
      const unscaled = combine(
        left * powerOfTen(scale - scales.left),
        right * powerOfTen(scale - scales.right),
      );
      return rescale({ unscaled, scale }, scales.result);
    },
    fast(left, right, scales, width) {
      const scale = Math.max(scales.left, scales.right);
      const first = left.scaleUp(scale - scales.left, width);
      const second = right.scaleUp(scale - scales.right, width);
      if (width < 16 || operation === Arithmetic.Remainder)
        return first.calculate(operation, second);
      return first
        .addWide(second, operation === Arithmetic.Subtract)
        .scaleDown(scale - scales.result, 'halfUp');
    },
  };
}

function sumDigits(left: DecimalType, right: DecimalType): [number, number] {
  return [Math.max(wholeDigits(left), wholeDigits(right)) + 1, Math.max(left.scale, right.scale)];
}

const ADD = aligned({ symbol: '+', operation: Arithmetic.Add, digits: sumDigits }, (a, b) => a + b);

const SUBTRACT = aligned(
  { symbol: '-', operation: Arithmetic.Subtract, digits: sumDigits },
  (a, b) => a - b,
);

const REMAINDER = aligned(
  {
    symbol: '%',
    operation: Arithmetic.Remainder,
    digits: (left, right) => [
      Math.min(wholeDigits(left), wholeDigits(right)),
      Math.max(left.scale, right.scale),
    ],
  },
  (a, b) => a % b,
);

const MULTIPLY: Operator = {
  symbol: '*',
  operation: Arithmetic.Multiply,
  digits: (left, right) => [wholeDigits(left) + wholeDigits(right) + 1, left.scale + right.scale],
  exact: (left, right, scales) =>
    rescale({ unscaled: left * right, scale: scales.left + scales.right }, scales.result),
  fast: (left, right, scales, width) =>
    width < 16
      ? left.calculate(Arithmetic.Multiply, right)
      : left.multiplyWide(right).scaleDown(scales.left + scales.right - scales.result, 'halfUp'),
};

/** `rounding` is half up for a quotient, and down for its whole part. */
function division(symbol: string, rounding: 'halfUp' | 'down'): Operator {
  return {
    symbol,
    operation: Arithmetic.Divide,
    digits: (left, right) => [
      wholeDigits(left) + right.scale,
      Math.max(LEAST_REDUCED_SCALE, left.scale + right.precision + 1),
    ],
    exact(left, right, scales) {
      const dividend = left * powerOfTen(scales.result + scales.right);
      const divisor = right * powerOfTen(scales.left);
      return rounding === 'down' ? dividend / divisor : divideHalfUp(dividend, divisor);
    },
    fast(left, right, scales) {
      const shift = scales.result + scales.right - scales.left;
      return left.scaleUp(shift, 16).divideWide(right.scaleUp(-shift, 8), rounding);
    },
  };
}

const DIVIDE = division('/', 'halfUp');
const INTEGER_DIVIDE = division('div', 'down');

function divides({ operation }: Operator): boolean {
  return operation === Arithmetic.Divide || operation === Arithmetic.Remainder;
}

/** Both arguments as decimals, each with its own digits, or else as one numeric type. */
function operands(site: CallSite): [Expression, Expression] {
  const [left, right] = site.expect(2);
  const read = (arg: Expression, other: DataType): DataType => {
    if (arg.type.kind === 'string') return isNumeric(other) ? typeForString(other) : FLOAT64;
    return arg.type.kind === 'null' && !isNumeric(other) ? FLOAT64 : arg.type;
  };
  const type = commonType(read(left, right.type), read(right, left.type));
  if (!type || !isNumeric(type)) throw site.mismatch('numbers', left, right);
  const convert = (arg: Expression): Expression =>
    site.cast(arg, type.kind === 'decimal' ? (ownDecimalType(arg) ?? type) : type);
  return [convert(left), convert(right)];
}

/** An integer constant counts only the digits that it has, which keeps results narrow. */
function ownDecimalType(arg: Expression): DataType | undefined {
  if (arg.type.kind === 'null') return undefined;
  const value = isInteger(arg.type) ? constantOf(arg) : undefined;
  if (value === undefined || value === null) return asDecimalType(arg.type);
  return smallestDecimalType({ unscaled: BigInt(value as number), scale: 0 });
}

function neededDigits(operator: Operator, [left, right]: readonly Expression[]): [number, number] {
  return operator.digits(left!.type as DecimalType, right!.type as DecimalType);
}

function decimalResult([whole, scale]: [number, number]): DecimalType {
  if (whole + scale <= MAX_DECIMAL_PRECISION) return decimalType(whole + scale, scale);
  const reduced = Math.max(MAX_DECIMAL_PRECISION - whole, Math.min(scale, LEAST_REDUCED_SCALE));
  return decimalType(MAX_DECIMAL_PRECISION, reduced);
}

/** True if the result's type holds every result. */
function cannotOverflow(operator: Operator, { type, args }: Call): boolean {
  if (isFloat(type) || operator === REMAINDER) return true;
  return type.kind === 'decimal' && neededDigits(operator, args)[0] <= wholeDigits(type);
}

/** As in Spark SQL, a date plus or minus an integer moves by days, and two dates differ by days. */
function dateArithmetic(site: CallSite, operator: Operator): Expression | undefined {
  const [left, right] = site.expect(2);
  const [date, other] =
    operator === ADD && right.type.kind === 'date' ? [right, left] : [left, right];
  if (date.type.kind !== 'date' || (operator !== ADD && operator !== SUBTRACT)) return undefined;
  if (operator === SUBTRACT && other.type.kind === 'date')
    return site.resolve('dateDiff', [date, other]);
  if (!isInteger(other.type)) return undefined;
  const days = operator === ADD ? other : site.resolve('negate', [other]);
  return site.resolve('addTime', [date, days], { unit: 'day' });
}

function arithmetic(operator: Operator): Definition {
  return {
    resolve(site) {
      const onDates = dateArithmetic(site, operator);
      if (onDates) return onDates;
      const args = operands(site);
      const { type } = args[0];
      if (type.kind === 'decimal') {
        return site.call(
          args,
          operator === INTEGER_DIVIDE ? INT64 : decimalResult(neededDigits(operator, args)),
        );
      }
      if (operator === INTEGER_DIVIDE && isFloat(type))
        throw site.mismatch('integers or decimals', ...site.args);
      const result = operator === DIVIDE ? FLOAT64 : operator === INTEGER_DIVIDE ? INT64 : type;
      return site.call(
        args.map((arg) => site.cast(arg, result)),
        result,
      );
    },
    neverFails: (call) =>
      cannotOverflow(operator, call) && (!divides(operator) || Boolean(constantOf(call.args[1]))),
    bind: (call) => (isFloat(call.type) ? bindFloats(operator, call) : bindExact(operator, call)),
  };
}

function bindFloats(operator: Operator, call: Call): Computation {
  const { type } = call;
  // The kernel declines only a zero divisor, and Wasm has no remainder of floats.
  const remainder = (left: number, right: number): number => {
    if (right === 0) throw divisionByZero(operator, call, left);
    return left % right;
  };
  if (operator === REMAINDER) return perRow(type, remainder);
  return withKernel(type, remainder, ([left, right], length, arena) =>
    written(arena, length * 8, (target) => {
      kernels.calculateFloats(operator.operation, left!.values, right!.values, length, target);
      if (type.kind === 'float32') kernels.roundToFloat32s(target, length, target);
    }),
  );
}

function bindExact(operator: Operator, call: Call): Computation {
  const { type } = call;
  const [leftType, rightType] = call.args.map((arg) => arg.type) as [DataType, DataType];
  const scales = { left: scaleOf(leftType), right: scaleOf(rightType), result: scaleOf(type) };
  const exact = (left: number | bigint, right: number | bigint): number | bigint => {
    if (divides(operator) && !right) throw divisionByZero(operator, call, left);
    const result = operator.exact(BigInt(left), BigInt(right), scales);
    if (fitsType(result, type)) return storedAs(result, type);
    const sum = `${valueText(leftType)(left)} ${operator.symbol} ${valueText(rightType)(right)}`;
    throw new DataError(
      'OVERFLOW',
      `${sum} overflows ${formatType(type)}. Cast to a wider type first.`,
    );
  };
  const isSafe = cannotOverflow(operator, call);
  const constants = call.args.map((arg) =>
    arg.kind === 'literal' ? BigInt((arg.value as number | null) ?? 0) : undefined,
  );
  const kernel: Kernel = (args, _, arena) => {
    const [left, right] = args.map((arg, index) => Integers.of(arg, arena, constants[index]));
    const result = operator.fast(left!, right!, scales, widthOf(type));
    return isSafe ? result.as(type) : result.checkedAs(type);
  };
  return withKernel(type, exact, kernel);
}

function divisionByZero(
  { symbol }: Operator,
  { args }: Call,
  dividend: number | bigint,
): DataError {
  return new DataError(
    'DIVISION_BY_ZERO',
    `${valueText(args[0]!.type)(dividend)} ${symbol} 0 divides by zero. Use nullIf(0) on the divisor to get null instead.`,
  );
}

export const ARITHMETIC_FUNCTIONS: Definitions = {
  add: arithmetic(ADD),
  subtract: arithmetic(SUBTRACT),
  multiply: arithmetic(MULTIPLY),
  divide: arithmetic(DIVIDE),
  integerDivide: arithmetic(INTEGER_DIVIDE),
  remainder: arithmetic(REMAINDER),
  /** The remainder, made positive by adding a positive divisor. */
  pmod: {
    resolve(site) {
      const [dividend, divisor] = operands(site);
      const remainder = site.resolve('remainder', [dividend, divisor]);
      const zero = literal(0, INT32);
      const isWrong = site.resolve('and', [
        site.resolve('lt', [remainder, zero]),
        site.resolve('gt', [divisor, zero]),
      ]);
      const raised = site.resolve('remainder', [
        site.resolve('add', [remainder, divisor]),
        divisor,
      ]);
      return site.resolve('case', [isWrong, raised, remainder]);
    },
  },
  tryDivide: {
    resolve(site) {
      const [dividend, divisor] = operands(site);
      return site.resolve('divide', [
        dividend,
        site.resolve('nullIf', [divisor, literal(0, INT32)]),
      ]);
    },
  },
};
