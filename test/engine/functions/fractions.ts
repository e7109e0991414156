// Numbers as exact fractions, `[numerator, denominator]`: a reference that shares no code with the engine.
import { FAILS } from './evaluating.js';

/** A float counts as its shortest decimal form. */
export function fractionOf(value, type) {
  if (!type.kind.startsWith('float')) return [BigInt(value), 10n ** BigInt(type.scale ?? 0)];
  const [digits, exponent] = value.toExponential().split('e');
  const shift = Number(exponent) - (digits.split('.')[1]?.length ?? 0);
  return [
    BigInt(digits.replace('.', '')) * 10n ** BigInt(Math.max(shift, 0)),
    10n ** BigInt(Math.max(-shift, 0)),
  ];
}

/** The stored value of an integer or decimal type that is nearest, a half going away from zero. */
export function nearestOfType([numerator, denominator], type) {
  if (denominator === 0n) return FAILS;
  const tenths = (numerator * 10n ** BigInt((type.scale ?? 0) + 1)) / denominator;
  const value = (tenths + (tenths < 0n ? -5n : 5n)) / 10n;
  if (type.kind === 'decimal')
    return String(value).replace('-', '').length > type.precision ? FAILS : value;
  if (BigInt.asIntN(Number(type.kind.slice(3)), value) !== value) return FAILS;
  return type.kind === 'int64' ? value : Number(value);
}
