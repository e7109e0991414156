import type { Expr } from './expr.js';
import { GeneralMethods } from './general-methods.js';
import type { Arithmetic, DecimalOr, NumericInput, NumericType } from './typing.js';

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
}
