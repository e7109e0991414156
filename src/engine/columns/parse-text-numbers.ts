// Every form of number, exactly and slowly. The kernels take the common ones first.
import type { DecimalType } from '../plan/types.js';
import {
  MALFORMED,
  OUT_OF_RANGE,
  Refusal,
  type TextRules,
  WOULD_ROUND,
} from './parse-text-rules.js';

/** A number as it was written. Its magnitude is `digits * 10 ** exponent`. */
interface Written {
  readonly isNegative: boolean;
  /** With no leading zeros, so empty for zero. */
  readonly digits: string;
  readonly exponent: number;
  readonly isScientific: boolean;
}

const LEADING_ZERO = new Refusal(': it would lose its leading zero');
export const ROUNDED_ID = new Refusal(
  ': a spreadsheet has rounded it, and its last digits are lost. Export the column again as text',
);
const OTHER_MARK = new Refusal(': if it is a number, set the decimalMark option');

const NUMBER = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
const GROUPED =
  /^([+-]?[1-9]\d{0,2}(?:([,' ’\u00a0\u202f])\d{2,3}(?=\2))*[,' ’\u00a0\u202f]\d{3})(\.\d*)?$/;
/** Twelve thousand is 12.000 where the decimal mark is a comma, and so is twelve elsewhere. */
const LIKE_THOUSANDS = /^[+-]?[1-9]\d{0,2}\.\d{3}$/;
const LIKE_PHONE_NUMBER = /^(\+\d{7,}|\+?\d+( \d+)+)$/;
/** Spreadsheets write numbers of twelve digits and more in scientific form, keeping only six. */
const MOST_DIGITS_UNROUNDED = 11;
/** Further from zero than this, an exponent means zero or infinity to every type. */
const FARTHEST_EXPONENT = 1e9;

/** Rewrites a number from a file with a decimal point and no grouping. */
function standardize(text: string, rules: TextRules): string | Refusal {
  if (rules.mode === 'inferred' && LIKE_PHONE_NUMBER.test(text)) return MALFORMED;
  let plain = text.replace(/^−/, '-');
  if (rules.decimalMark === ',')
    plain = plain.replace(/[.,]/g, (mark) => (mark === '.' ? ',' : '.'));
  const [, whole, repeatedMark, fraction = ''] = GROUPED.exec(plain) ?? [];
  if (whole === undefined) return /^[+-]?[\d.]*,\d+$/.test(plain) ? OTHER_MARK : plain;
  const isAmbiguous = whole.includes(',') && !repeatedMark && !fraction && !rules.groupsThousands;
  return isAmbiguous ? OTHER_MARK : whole.replace(/[^\d-]/g, '') + fraction;
}

function scan(text: string, rules: TextRules): Written | Refusal {
  const plain = rules.mode === 'cast' ? text : standardize(text, rules);
  if (plain instanceof Refusal) return plain;
  const [, sign, whole = '', fraction = '', power] = NUMBER.exec(plain) ?? [];
  if (whole === '' && fraction === '') return MALFORMED;
  if (rules.mode === 'inferred' && /^0\d/.test(whole)) return LEADING_ZERO;
  const exponent = Math.max(-FARTHEST_EXPONENT, Math.min(Number(power ?? 0), FARTHEST_EXPONENT));
  return {
    isNegative: sign === '-',
    digits: (whole + fraction).replace(/^0+/, ''),
    exponent: exponent - fraction.length,
    isScientific: power !== undefined,
  };
}

/** The number times `10 ** scale`, rounded half away from zero, if that has few enough digits. */
function unscaled(number: Written, scale: number, precision: number): bigint | undefined {
  const { digits, isNegative } = number;
  const length = digits.length + number.exponent + scale;
  if (digits === '' || length < 0) return 0n;
  if (length > precision) return undefined;
  const roundsUp = digits.charAt(length) >= '5';
  const magnitude = BigInt(digits.slice(0, length).padEnd(length, '0')) + (roundsUp ? 1n : 0n);
  if (magnitude >= 10n ** BigInt(precision)) return undefined;
  return isNegative ? -magnitude : magnitude;
}

function hasMorePlaces({ digits, exponent }: Written, scale: number): boolean {
  return /[1-9]/.test(digits.slice(Math.max(0, digits.length + exponent + scale)));
}

export function readInteger(text: string, bits: number, rules: TextRules): bigint | Refusal {
  if (rules.mode === 'cast' && !/^[+-]?\d+$/.test(text)) return MALFORMED;
  const number = scan(text, rules);
  if (number instanceof Refusal) return number;
  if (rules.groupsThousands === false && LIKE_THOUSANDS.test(text)) return OTHER_MARK;
  if (hasMorePlaces(number, 0)) return MALFORMED;
  const length = number.digits.length + number.exponent;
  const mayBeRounded = number.exponent > 0 || length > 15;
  if (number.isScientific && length > MOST_DIGITS_UNROUNDED && mayBeRounded) return ROUNDED_ID;
  // A column of 1.0 and 2.0 is one of floats.
  if (rules.mode === 'inferred' && (number.isScientific || number.exponent < 0)) return MALFORMED;
  const value = unscaled(number, 0, 19);
  return value !== undefined && BigInt.asIntN(bits, value) === value ? value : OUT_OF_RANGE;
}

export function readDecimal(text: string, type: DecimalType, rules: TextRules): bigint | Refusal {
  const number = scan(text, rules);
  if (number instanceof Refusal) return number;
  if (rules.mode !== 'cast' && hasMorePlaces(number, type.scale)) return WOULD_ROUND;
  return unscaled(number, type.scale, type.precision) ?? OUT_OF_RANGE;
}

export function readFloat(text: string, bits: number, rules: TextRules): number | Refusal {
  if (/^[+-]?nan$/i.test(text)) return NaN;
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  // Java, and so Spark, takes the suffix of a literal such as 1.5f.
  const number = scan(rules.mode === 'cast' ? text.replace(/[df]$/i, '') : text, rules);
  if (number instanceof Refusal) return number;
  const double = Number(`0${number.digits}e${number.exponent}`);
  const magnitude = bits === 32 ? nearestSingle(double, number) : double;
  if (rules.mode !== 'cast' && magnitude === Infinity) return OUT_OF_RANGE;
  if (rules.mode === 'inferred' && !keepsDigits(double, number)) return WOULD_ROUND;
  return number.isNegative ? -magnitude : magnitude;
}

/** Whether printing the double, in its shortest form or to as many places, gives the same digits. */
function keepsDigits(double: number, { digits, exponent }: Written): boolean {
  if (digits === '') return true;
  if (digits.length > 100) return false;
  const significant = (text: string): string => text.replace(/e.*|\./g, '').replace(/0+$/, '');
  const printed = [double.toExponential(digits.length - 1)];
  // The shortest form of a long integer ends in zeros that the double does not have.
  if (exponent !== 0) printed.push(double.toExponential());
  return printed.some((text) => significant(text) === significant(digits));
}

/** Rounds once. Going through the double alone is wrong when that falls midway between singles. */
function nearestSingle(double: number, { digits, exponent }: Written): number {
  const rounded = Math.fround(double);
  const other = 2 * double - rounded;
  if (other === rounded || !Number.isFinite(other) || Math.fround(other) !== other) return rounded;
  // Every such midpoint is a whole number of 2 ** -150.
  const midpoint = BigInt(double * 2 ** 150) * 10n ** BigInt(Math.max(0, -exponent));
  const written = (BigInt(digits) << 150n) * 10n ** BigInt(Math.max(0, exponent));
  if (written === midpoint) return rounded;
  return written > midpoint ? Math.max(rounded, other) : Math.min(rounded, other);
}
