import type { DecimalSpec } from '../type-spec.js';
import type { Expr } from './expr.js';
import { GeneralMethods } from './general-methods.js';
import type {
  Arithmetic,
  Computed,
  DecimalOr,
  IntegerInput,
  IntegerType,
  NumericInput,
  NumericType,
  TypeOf,
  Wider,
} from './typing.js';

/** Arithmetic and maths. Integer and decimal overflow, and division by zero, are errors. */
export abstract class NumberMethods extends GeneralMethods {
  add<T extends NumericType, const V extends NumericInput>(
    this: Expr<T>,
    other: V,
  ): Expr<Arithmetic<T, V>> {
    return this.call('add', [other]);
  }

  subtract<T extends NumericType, const V extends NumericInput>(
    this: Expr<T>,
    other: V,
  ): Expr<Arithmetic<T, V>> {
    return this.call('subtract', [other]);
  }

  multiply<T extends NumericType, const V extends NumericInput>(
    this: Expr<T>,
    other: V,
  ): Expr<Arithmetic<T, V>> {
    return this.call('multiply', [other]);
  }

  /** True division: a decimal for decimals, and otherwise a float64, even for integers. */
  divide<T extends NumericType, const V extends NumericInput>(
    this: Expr<T>,
    divisor: V,
  ): Expr<DecimalOr<Arithmetic<T, V>, 'float64'>> {
    return this.call('divide', [divisor]);
  }

  /** As `divide`, but null where the divisor is zero. */
  tryDivide<T extends NumericType, const V extends NumericInput>(
    this: Expr<T>,
    divisor: V,
  ): Expr<DecimalOr<Arithmetic<T, V>, 'float64'>> {
    return this.call('tryDivide', [divisor]);
  }

  /** The whole part of the quotient, rounded towards zero. */
  integerDivide(
    this: Expr<IntegerType | DecimalSpec>,
    divisor: IntegerInput | Expr<DecimalSpec>,
  ): Expr<'int64'> {
    return this.call('integerDivide', [divisor]);
  }

  /** The remainder, with this number's sign: -7 and 3 give -1. */
  remainder<T extends NumericType, const V extends NumericInput>(
    this: Expr<T>,
    divisor: V,
  ): Expr<Arithmetic<T, V>> {
    return this.call('remainder', [divisor]);
  }

  /** The remainder, never negative for a positive divisor: -7 and 3 give 2. */
  pmod<T extends NumericType, const V extends NumericInput>(
    this: Expr<T>,
    divisor: V,
  ): Expr<Arithmetic<T, V>> {
    return this.call('pmod', [divisor]);
  }

  negate<T extends NumericType>(this: Expr<T>): Expr<T> {
    return this.call('negate');
  }

  abs<T extends NumericType>(this: Expr<T>): Expr<T> {
    return this.call('abs');
  }

  /** -1, 0 or 1. */
  sign(this: Expr<NumericType>): Expr<'float64'> {
    return this.call('sign');
  }

  /** Rounds to some places after the point, or before it if negative. A half rounds away from zero. */
  round<T extends NumericType>(this: Expr<T>, places: number = 0): Expr<Computed<T>> {
    return this.call('round', [places]);
  }

  /** As `round`, but a half rounds to the even neighbour. */
  roundHalfEven<T extends NumericType>(this: Expr<T>, places: number = 0): Expr<Computed<T>> {
    return this.call('roundHalfEven', [places]);
  }

  floor<T extends NumericType>(this: Expr<T>): Expr<DecimalOr<T, 'int64'>> {
    return this.call('floor');
  }

  ceil<T extends NumericType>(this: Expr<T>): Expr<DecimalOr<T, 'int64'>> {
    return this.call('ceil');
  }

  /** True for NaN, and false for any other value, null included. */
  isNaN(this: Expr<NumericType>): Expr<'boolean'> {
    return this.call('isNaN');
  }

  /** This value, or `fallback` where it is NaN. */
  nanvl<T extends NumericType, const V extends NumericInput>(
    this: Expr<T>,
    fallback: V,
  ): Expr<Wider<T, TypeOf<V>>> {
    return this.call('nanvl', [fallback]);
  }

  bitAnd<T extends IntegerType, const V extends IntegerInput>(
    this: Expr<T>,
    other: V,
  ): Expr<Arithmetic<T, V>> {
    return this.call('bitAnd', [other]);
  }

  bitOr<T extends IntegerType, const V extends IntegerInput>(
    this: Expr<T>,
    other: V,
  ): Expr<Arithmetic<T, V>> {
    return this.call('bitOr', [other]);
  }

  bitXor<T extends IntegerType, const V extends IntegerInput>(
    this: Expr<T>,
    other: V,
  ): Expr<Arithmetic<T, V>> {
    return this.call('bitXor', [other]);
  }

  pow(this: Expr<NumericType>, exponent: NumericInput): Expr<'float64'> {
    return this.call('pow', [exponent]);
  }

  sqrt(this: Expr<NumericType>): Expr<'float64'> {
    return this.call('sqrt');
  }

  cbrt(this: Expr<NumericType>): Expr<'float64'> {
    return this.call('cbrt');
  }

  exp(this: Expr<NumericType>): Expr<'float64'> {
    return this.call('exp');
  }

  /** `exp` less 1, accurate near 0. */
  expm1(this: Expr<NumericType>): Expr<'float64'> {
    return this.call('expm1');
  }

  /** The natural logarithm. As with the others, it is null unless this is positive. */
  ln(this: Expr<NumericType>): Expr<'float64'> {
    return this.call('ln');
  }

  log2(this: Expr<NumericType>): Expr<'float64'> {
    return this.call('log2');
  }

  log10(this: Expr<NumericType>): Expr<'float64'> {
    return this.call('log10');
  }

  /** `ln` of 1 more than this, accurate near 0. */
  log1p(this: Expr<NumericType>): Expr<'float64'> {
    return this.call('log1p');
  }

  /** Angles are in radians. */
  sin(this: Expr<NumericType>): Expr<'float64'> {
    return this.call('sin');
  }

  cos(this: Expr<NumericType>): Expr<'float64'> {
    return this.call('cos');
  }

  tan(this: Expr<NumericType>): Expr<'float64'> {
    return this.call('tan');
  }

  asin(this: Expr<NumericType>): Expr<'float64'> {
    return this.call('asin');
  }

  acos(this: Expr<NumericType>): Expr<'float64'> {
    return this.call('acos');
  }

  atan(this: Expr<NumericType>): Expr<'float64'> {
    return this.call('atan');
  }

  sinh(this: Expr<NumericType>): Expr<'float64'> {
    return this.call('sinh');
  }

  cosh(this: Expr<NumericType>): Expr<'float64'> {
    return this.call('cosh');
  }

  tanh(this: Expr<NumericType>): Expr<'float64'> {
    return this.call('tanh');
  }

  /** From radians to degrees. */
  degrees(this: Expr<NumericType>): Expr<'float64'> {
    return this.call('degrees');
  }

  /** From degrees to radians. */
  radians(this: Expr<NumericType>): Expr<'float64'> {
    return this.call('radians');
  }

  /** The angle of the point whose y is this. */
  atan2(this: Expr<NumericType>, x: NumericInput): Expr<'float64'> {
    return this.call('atan2', [x]);
  }

  /** The distance of the point (this, `other`) from the origin. */
  hypot(this: Expr<NumericType>, other: NumericInput): Expr<'float64'> {
    return this.call('hypot', [other]);
  }
}
