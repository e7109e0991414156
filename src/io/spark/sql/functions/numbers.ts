import { type DataType, INT64, STRING } from '../../../../engine/plan/types.js';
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

/** Spark lets the whole quotient of two decimals wrap around, where a cast fails as it should. */
const integerDivide: Translation = ([left, right], { args }) => {
  const whole = infix('DIV', left!, right!);
  if (args[0]!.type.kind !== 'decimal') return whole;
  const quotient = infix('/', left!, right!);
  const isSmall = infix('<', invoke('abs', quotient), `${2n ** 63n}BD`);
  return choose(isSmall, whole, cast(quotient, INT64));
};

/** Spark rounds a decimal to so many digits when it changes its sign. */
const MOST_DIGITS_NEGATED = 34;

function isLong(type: DataType): boolean {
  return type.kind === 'decimal' && type.precision > MOST_DIGITS_NEGATED;
}

/** `negate` and `abs`. A long decimal has the sign changed in its text. */
function signChange(name: string, change: (text: string) => string): Translation {
  return ([value], { type }) =>
    isLong(type) ? cast(change(cast(value!, STRING)), type) : invoke(name, value!);
}

// The operands of arithmetic have been cast already, and decimal results follow Spark's rules.
export const NUMBER_TRANSLATIONS: Translations = {
  add: operator('+'),
  subtract: operator('-'),
  multiply: operator('*'),
  divide: operator('/'),
  integerDivide,
  remainder: operator('%'),
  negate: signChange('negative', (text) =>
    invoke('replace', invoke('concat', "'-'", text), "'--'"),
  ),
  abs: signChange('abs', (text) => invoke('replace', text, "'-'")),
  bitAnd: operator('&'),
  bitOr: operator('|'),
  bitXor: operator('^'),
  roundHalfEven: named('bround'),
  floor: toWhole('floor'),
  ceil: toWhole('ceil'),
  ...alike('sign', 'round', 'sqrt', 'cbrt', 'pow', 'hypot'),
  ...alike('exp', 'expm1', 'ln', 'log2', 'log10', 'log1p'),
  ...alike('sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'atan2', 'sinh', 'cosh', 'tanh'),
  ...alike('degrees', 'radians'),
};
