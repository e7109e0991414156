import { INT64 } from '../../../../engine/plan/types.js';
import { cast, choose, infix, invoke } from '../syntax.js';
import { type Translation, type Translations, alike, named, operator } from './translation.js';

/** From here on every float is whole. */
const LEAST_WITHOUT_FRACTION = `${2 ** 52}D`;

/** Spark gives 0 for NaN and the nearest int64 for a huge float, where a cast fails as it should. */
function toWhole(name: string): Translation {
  return ([value], { type }) => {
    const rounded = invoke(name, value!);
    if (type.kind === 'decimal') return rounded;
    const isSmall = infix('<', invoke('abs', value!), LEAST_WITHOUT_FRACTION);
    return choose(isSmall, rounded, cast(value!, INT64));
  };
}

// The operands of arithmetic have been cast already, and decimal results follow Spark's rules.
export const NUMBER_TRANSLATIONS: Translations = {
  add: operator('+'),
  subtract: operator('-'),
  multiply: operator('*'),
  divide: operator('/'),
  integerDivide: operator('DIV'),
  remainder: operator('%'),
  negate: named('negative'),
  bitAnd: operator('&'),
  bitOr: operator('|'),
  bitXor: operator('^'),
  roundHalfEven: named('bround'),
  floor: toWhole('floor'),
  ceil: toWhole('ceil'),
  ...alike('abs', 'sign', 'round', 'sqrt', 'cbrt', 'pow', 'hypot'),
  ...alike('exp', 'expm1', 'ln', 'log2', 'log10', 'log1p'),
  ...alike('sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'atan2', 'sinh', 'cosh', 'tanh'),
  ...alike('degrees', 'radians'),
};
