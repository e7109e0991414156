// Spark's spellings of strings, numbers and intervals.
import { fitsType, parseDecimal, rescaleExactly, storedAs } from '../../functions/numbers/exact.js';
import { TIME_UNITS, type TimeUnit } from '../../functions/times/units.js';
import { invalid } from '../../options.js';
import { type Literal, literal } from '../../plan/expressions.js';
import {
  BINARY,
  type DataType,
  FLOAT64,
  INT32,
  INT64,
  MAX_DECIMAL_PRECISION,
  STRING,
  decimalType,
} from '../../plan/types.js';

export interface IntervalPart {
  readonly amount: bigint;
  readonly unit: TimeUnit;
}

/** What is taken out of the text before the parser sees it. */
export type Constant =
  | Literal
  | { readonly kind: 'parameter'; readonly name: string | number }
  | { readonly kind: 'interval'; readonly text: string; readonly parts: readonly IntervalPart[] };

/** `\%` and `\_` keep their backslash, for LIKE. */
const ESCAPES: Readonly<Record<string, string>> = {
  '0': '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1a',
  '%': '\\%',
  _: '\\_',
};

/** The text that a quoted string stands for. */
export function stringValue(token: string): string {
  if (/^r/i.test(token)) return token.slice(2, -1);
  const quote = token[0]!;
  return token
    .slice(1, -1)
    .replace(
      /\\(u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|[01][0-7]{2}|.)|''|""/gs,
      (whole, escape?: string) => {
        if (escape === undefined) return whole[0] === quote ? quote : whole;
        if (escape.length === 1) return ESCAPES[escape] ?? escape;
        const isOctal = escape.length === 3;
        return String.fromCodePoint(isOctal ? parseInt(escape, 8) : parseInt(escape.slice(1), 16));
      },
    );
}

/** Strings that follow one another are one. */
export function stringLiteral(tokens: readonly string[]): Literal {
  if (!tokens.some((token) => /^x/i.test(token))) {
    return literal(tokens.map(stringValue).join(''), STRING);
  }
  const digits = /^x.([\da-f]*).$/i.exec(tokens.join(' '))?.[1];
  if (digits === undefined) throw invalid(`${tokens.join(' ')} is not hexadecimal.`);
  const even = digits.length % 2 === 0 ? digits : `0${digits}`;
  return literal(new Uint8Array(Buffer.from(even, 'hex')), BINARY);
}

const INTEGER_SUFFIXES: Readonly<Record<string, readonly DataType[]>> = {
  '': [INT32, INT64],
  y: [{ kind: 'int8' }],
  s: [{ kind: 'int16' }],
  l: [INT64],
};

/** A number with a point is a decimal, and one with an exponent a float64. */
export function numberLiteral(text: string): Literal {
  const [, digits = '', suffix = ''] = /^(.*?)(bd|[lsydf])?$/.exec(text.toLowerCase())!;
  const outOfRange = (): Error => invalid(`The number ${text} does not fit its type.`);
  if (suffix === 'd' || suffix === 'f' || (suffix === '' && digits.includes('e'))) {
    const value = suffix === 'f' ? Math.fround(Number(digits)) : Number(digits);
    if (!Number.isFinite(value)) throw outOfRange();
    return literal(value, suffix === 'f' ? { kind: 'float32' } : FLOAT64);
  }
  if (/^-?\d+$/.test(digits)) {
    const type = INTEGER_SUFFIXES[suffix]?.find((each) => fitsType(BigInt(digits), each));
    if (type) return literal(storedAs(BigInt(digits), type), type);
  }
  const decimal = suffix === '' || suffix === 'bd' ? parseDecimal(digits) : undefined;
  if (!decimal || Math.abs(decimal.scale) > MAX_DECIMAL_PRECISION) throw outOfRange();
  const scale = Math.max(0, decimal.scale);
  const unscaled = rescaleExactly(decimal, scale)!;
  const precision = Math.max(scale, String(unscaled).replace('-', '').length);
  if (precision > MAX_DECIMAL_PRECISION) throw outOfRange();
  return literal(unscaled, decimalType(precision, scale));
}

/** The unit that a word such as `days` names. */
export function timeUnit(word: string): TimeUnit | undefined {
  const name = word.toLowerCase().replace(/s$/, '');
  return Object.hasOwn(TIME_UNITS, name) ? (name as TimeUnit) : undefined;
}

const FIELD_ORDERS: readonly (readonly TimeUnit[])[] = [
  ['year', 'month'],
  ['day', 'hour', 'minute', 'second'],
];

/** Reads an interval such as `1 day -2 hours` or `1 02:30 day to minute`. */
export function parseInterval(text: string): Constant {
  const parts = rangeOfFields(text) ?? listOfUnits(text);
  if (!parts?.every((part) => part !== undefined)) throw invalid(`"${text}" is not an interval.`);
  return { kind: 'interval', text, parts };
}

function listOfUnits(text: string): (IntervalPart | undefined)[] | undefined {
  const form = /\s*([+-]?)\s*([\d.]+)\s+([a-z]+)\s*/gi;
  const body = text.replace(/^\s*interval\b/i, '');
  if (body === '' || body.replace(form, '') !== '') return undefined;
  return [...body.matchAll(form)].map(([, sign, digits, word]) =>
    intervalPart(sign! + digits!, timeUnit(word!)),
  );
}

function rangeOfFields(text: string): (IntervalPart | undefined)[] | undefined {
  const found = /^([+-]?)\s*([\d.: -]+?)\s+([a-z]+) to ([a-z]+)$/i.exec(text);
  if (!found) return undefined;
  const [first, last] = [timeUnit(found[3]!)!, timeUnit(found[4]!)!];
  const order = FIELD_ORDERS.find((units) => units.includes(first)) ?? [];
  const units = order.slice(order.indexOf(first), order.indexOf(last) + 1);
  const amounts = found[2]!.split(/[ :-]/);
  if (amounts.length !== units.length) return undefined;
  return units.map((unit, index) => intervalPart(found[1]! + amounts[index]!, unit));
}

/** Only seconds may have a fraction. */
function intervalPart(digits: string, unit: TimeUnit | undefined): IntervalPart | undefined {
  const decimal = parseDecimal(digits);
  const amount = decimal && rescaleExactly(decimal, unit === 'second' ? 6 : 0);
  if (amount === undefined || !unit || !fitsType(amount, INT64)) return undefined;
  return { amount, unit: unit === 'second' ? 'microsecond' : unit };
}
