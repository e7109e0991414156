// Casts between numbers, booleans and timestamps. A timestamp counts as its seconds from 1970.
import { type FlatVector, flatVector, widthOf } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import type { Arena } from '../../memory/arena.js';
import type { Value } from '../../plan/expressions.js';
import { type DataType, INT32, INT64, isFloat, isInteger } from '../../plan/types.js';
import { type Kernel, written } from '../computation.js';
import {
  type Decimal,
  decimalToFloat,
  fitsType,
  floorDivide,
  parseDecimal,
  powerOfTen,
  rescale,
  scaleOf,
  storedAs,
} from '../numbers/exact.js';
import { Integers } from '../numbers/integers.js';
import { MICROS_A_SECOND } from '../times/calendar.js';
import { castNeverFails } from './rules.js';

/** 10^22 is the largest power of ten that is exactly a float. */
const MOST_EXACT_FLOAT_SCALE = 22;
/** See `floatsToDecimals`. */
const MOST_DIGITS_FROM_FLOAT = 14;
const TIMESTAMP_SCALE = 6;

/** Casts one value. It gives undefined if the target type has no such value. */
export function exactNumberCast(from: DataType, to: DataType): (value: Value) => Value | undefined {
  return (value) => {
    if (to.kind === 'boolean') return Number(value) !== 0;
    if (isFloat(to)) {
      const float = isFloat(from) ? (value as number) : decimalToFloat(decimalOf(value, from));
      return to.kind === 'float32' ? Math.fround(float) : float;
    }
    if (isFloat(from) && !Number.isFinite(value)) return undefined;
    const unscaled = unscaledAs(value, from, to);
    const range = to.kind === 'timestamp' ? INT64 : to;
    return fitsType(unscaled, range) ? storedAs(unscaled, range) : undefined;
  };
}

function decimalOf(value: Value, type: DataType): Decimal {
  if (isFloat(type)) return parseDecimal(String(value))!;
  return {
    unscaled: BigInt(value as number),
    scale: type.kind === 'timestamp' ? TIMESTAMP_SCALE : scaleOf(type),
  };
}

/** A cast to a decimal rounds half up, and others drop the fraction. */
function unscaledAs(value: Value, from: DataType, to: DataType): bigint {
  if (to.kind === 'decimal') return rescale(decimalOf(value, from), to.scale);
  if (from.kind === 'timestamp') return floorDivide(value as bigint, MICROS_A_SECOND);
  if (isFloat(from) && isInteger(to)) return BigInt(Math.trunc(value as number));
  const { unscaled, scale } = decimalOf(value, from);
  const shift = (isInteger(to) ? 0 : TIMESTAMP_SCALE) - scale;
  return shift < 0 ? unscaled / powerOfTen(-shift) : unscaled * powerOfTen(shift);
}

/** The kernel for a cast, if it is a common one. */
export function numberCastKernel(from: DataType, to: DataType): Kernel | undefined {
  if (to.kind === 'boolean' || to.kind === 'timestamp') return undefined;
  if (from.kind === 'timestamp') {
    if (!isInteger(to)) return undefined;
    return ([vector], _, arena) =>
      Integers.of(vector!, arena).floorDivide(MICROS_A_SECOND).checkedAs(to);
  }
  if (from.kind === 'boolean') {
    const kernel = numberCastKernel(INT32, to)!;
    return ([vector], length, arena) => kernel([asInt32s(vector!, arena)], length, arena);
  }
  if (isFloat(to)) return scaleOf(from) > MOST_EXACT_FLOAT_SCALE ? undefined : toFloats(from, to);
  if (isFloat(from)) return scaleOf(to) > MOST_EXACT_FLOAT_SCALE ? undefined : fromFloats(to);
  const shift = scaleOf(to) - scaleOf(from);
  const isSafe = castNeverFails(from, to);
  return ([vector], _, arena) => {
    const scaled = Integers.of(vector!, arena)
      .scaleUp(shift, widthOf(to))
      .scaleDown(-shift, isInteger(to) ? 'down' : 'halfUp');
    return isSafe ? scaled.as(to) : scaled.checkedAs(to);
  };
}

function asInt32s({ values, length }: FlatVector, arena: Arena): FlatVector {
  return flatVector(
    INT32,
    length,
    written(arena, length * 4, (target) => kernels.masksToInt32s(values, length, target)),
  );
}

function toFloats(from: DataType, to: DataType): Kernel {
  const unit = Number(powerOfTen(scaleOf(from)));
  return ([vector], length, arena) => {
    const { values } = vector!;
    if (isFloat(from) && to.kind === 'float64') return values;
    const target = arena.allocate(length * 8);
    if (from.kind === 'decimal') {
      kernels.decimalsToFloats(Integers.of(vector!, arena).short().address, length, unit, target);
    } else if (from.kind === 'int64') kernels.int64sToFloats(values, length, target);
    else if (isInteger(from)) kernels.int32sToFloats(values, length, target);
    if (to.kind === 'float32')
      kernels.roundToFloat32s(isFloat(from) ? values : target, length, target);
    return target;
  };
}

function fromFloats(to: DataType): Kernel {
  const unit = Number(powerOfTen(scaleOf(to)));
  return ([vector], length, arena) => {
    const integers = new Integers(arena.allocate(length * 8), 8, length, arena);
    if (to.kind !== 'decimal') {
      kernels.floatsToInt64s(vector!.values, length, integers.address);
      return integers.checkedAs(to);
    }
    const limit = Number(powerOfTen(Math.min(to.precision, MOST_DIGITS_FROM_FLOAT)));
    kernels.floatsToDecimals(vector!.values, length, unit, limit, integers.address);
    return integers.as(to);
  };
}
