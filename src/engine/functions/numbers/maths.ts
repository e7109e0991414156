import { nullUnless } from '../../columns/gather.js';
import { widthOf } from '../../columns/vector.js';
import { DataError } from '../../errors.js';
import { kernels } from '../../kernels/kernels.js';
import { BitOperation, FloatOperation } from '../../kernels/operations.js';
import { bytesAt, float64sAt } from '../../memory/views.js';
import { type Expression, literal } from '../../plan/expressions.js';
import { type DataType, FLOAT64, formatType, isFloat, isInteger } from '../../plan/types.js';
import { type FlatComputation, kernelOnly, spread, withKernel, written } from '../computation.js';
import {
  type CallSite,
  type Definition,
  type Definitions,
  constantOf,
  fixed,
} from '../definition.js';
import { absolute, fitsType, storedAs } from './exact.js';
import { Integers } from './integers.js';

export function transformFloats(operation: FloatOperation, type: DataType): FlatComputation {
  return kernelOnly(type, ([vector], length, arena) =>
    written(arena, length * 8, (target) =>
      kernels.transformFloats(operation, vector!.values, length, target),
    ),
  );
}

/** Wasm has no such instructions, so these run on the floats in place, from JavaScript. */
function mapFloats(compute: (first: number, second: number) => number): FlatComputation {
  return kernelOnly(FLOAT64, ([first, second = first], length, arena) =>
    written(arena, length * 8, (target) => {
      const [firsts, seconds] = [
        float64sAt(first!.values, length),
        float64sAt(second!.values, length),
      ];
      const results = float64sAt(target, length);
      for (let row = 0; row < length; row++) results[row] = compute(firsts[row]!, seconds[row]!);
    }),
  );
}

function ofFloats(count: number, bind: () => FlatComputation): Definition {
  return fixed(
    { takes: Array<DataType>(count).fill(FLOAT64), returns: FLOAT64, neverFails: true },
    bind,
  );
}

function unary(compute: (value: number) => number): Definition {
  return ofFloats(1, () => mapFloats(compute));
}

function binary(compute: (first: number, second: number) => number): Definition {
  return ofFloats(2, () => mapFloats(compute));
}

/** As in Spark, a logarithm is null for a value that is not above `floor`. */
function logarithm(compute: (value: number) => number, floor: number = 0): Definition {
  return ofFloats(1, () => (args, length, arena) => {
    const input = spread(args[0]!, arena);
    const mask = arena.allocate(length);
    const [values, defined] = [float64sAt(input.values, length), bytesAt(mask, length)];
    for (let row = 0; row < length; row++) defined[row] = values[row]! <= floor ? 0 : 1;
    return nullUnless(mapFloats(compute)([input], length, arena), mask, arena);
  });
}

/** `negate`, or with `onlyNegatives` `abs`. */
function negation(onlyNegatives: boolean): Definition {
  return {
    resolve(site) {
      const arg = site.number(site.expect(1)[0]);
      // SQL spells a negative constant as a negation, and some functions need a constant at once.
      const value = onlyNegatives
        ? undefined
        : (constantOf(arg) as number | bigint | null | undefined);
      return value && value > 0 ? literal(-value, arg.type) : site.call([arg], arg.type);
    },
    neverFails: ({ type }) => !isInteger(type),
    bind({ name, type }) {
      if (isFloat(type))
        return transformFloats(onlyNegatives ? FloatOperation.Abs : FloatOperation.Negate, type);
      const exact = (value: number | bigint): number | bigint => {
        const result = onlyNegatives ? absolute(BigInt(value)) : -BigInt(value);
        if (fitsType(result, type)) return storedAs(result, type);
        throw new DataError(
          'OVERFLOW',
          `${name}(${value}) overflows ${formatType(type)}. Cast to a wider type first.`,
        );
      };
      return withKernel(type, exact, ([vector], _, arena) =>
        Integers.of(vector!, arena).negate(onlyNegatives).checkedAs(type),
      );
    },
  };
}

function bitwise(operation: BitOperation): Definition {
  return {
    resolve(site) {
      const args = site.unify(site.expect(2));
      if (!isInteger(args[0]!.type)) throw site.mismatch('integers', ...site.args);
      return site.call(args, args[0]!.type);
    },
    neverFails: true,
    bind: ({ type }) =>
      kernelOnly(type, ([left, right], length, arena) => {
        const bytes = length * widthOf(type);
        return written(arena, bytes, (target) =>
          kernels.combineBits(operation, left!.values, right!.values, bytes, target),
        );
      }),
  };
}

/** False for null, as in Spark. */
function isNaNOf(site: CallSite, arg: Expression): Expression {
  return site.resolve('eqNullSafe', [site.number(arg), literal(NaN, FLOAT64)]);
}

export const MATHS_FUNCTIONS: Definitions = {
  negate: negation(false),
  abs: negation(true),
  sign: unary(Math.sign),
  sqrt: ofFloats(1, () => transformFloats(FloatOperation.Sqrt, FLOAT64)),
  cbrt: unary(Math.cbrt),
  pow: binary(Math.pow),
  exp: unary(Math.exp),
  expm1: unary(Math.expm1),
  ln: logarithm(Math.log),
  log2: logarithm(Math.log2),
  log10: logarithm(Math.log10),
  log1p: logarithm(Math.log1p, -1),
  sin: unary(Math.sin),
  cos: unary(Math.cos),
  tan: unary(Math.tan),
  asin: unary(Math.asin),
  acos: unary(Math.acos),
  atan: unary(Math.atan),
  // Adding 0 turns -0 into 0, as Spark does here.
  atan2: binary((y, x) => Math.atan2(y + 0, x + 0)),
  sinh: unary(Math.sinh),
  cosh: unary(Math.cosh),
  tanh: unary(Math.tanh),
  hypot: binary(Math.hypot),
  degrees: unary((radians) => radians * (180 / Math.PI)),
  radians: unary((degrees) => degrees * (Math.PI / 180)),
  bitAnd: bitwise(BitOperation.And),
  bitOr: bitwise(BitOperation.Or),
  bitXor: bitwise(BitOperation.Xor),
  isNaN: { resolve: (site) => isNaNOf(site, site.expect(1)[0]) },
  nanvl: {
    resolve(site) {
      const [value, fallback] = site.expect(2).map((arg) => site.number(arg));
      return site.resolve('case', [isNaNOf(site, value!), fallback!, value!]);
    },
  },
};
