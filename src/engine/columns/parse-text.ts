// Text to values, for casts and for text files. A kernel converts the common forms of a type and
// lists the rows that it left; JavaScript, which knows every form, converts or refuses those.
import { kernels } from '../kernels/kernels.js';
import { DayPlace, ParseMode } from '../kernels/text-rules.js';
import type { Arena } from '../memory/arena.js';
import type { Address } from '../memory/heap.js';
import { bytesAt, int32sAt, int64sAt } from '../memory/views.js';
import type { Value } from '../plan/expressions.js';
import { type DataType, formatType } from '../plan/types.js';
import { gather } from './gather.js';
import type { Selection } from './masks.js';
import { readDecimal, readFloat, readInteger } from './parse-text-numbers.js';
import { MALFORMED, Refusal, type TextRules } from './parse-text-rules.js';
import { readDate, readTimestamp } from './parse-text-times.js';
import { timeZoneNamed } from './time-zone.js';
import { readValues, vectorOf } from './values.js';
import { type FlatVector, flatVector, widthOf } from './vector.js';

export type { TextRules };

export interface ParsedText {
  /** Null where the text was null or failed. */
  readonly vector: FlatVector;
  /** The rows whose text is no value of the type, in order. */
  readonly failed: Selection;
}

const BITS = { int8: 8, int16: 16, int32: 32, int64: 64, float32: 32, float64: 64 };
const MODES = { cast: ParseMode.Cast, declared: ParseMode.Declared, inferred: ParseMode.Inferred };
const DAY_PLACES = {
  'day-first': DayPlace.First,
  'month-first': DayPlace.Second,
  either: DayPlace.Unknown,
};
/** No number or time is longer, and the patterns that read them need not be tried on more. */
const LONGEST_VALUE = 2000;
const LONGEST_QUOTATION = 60;

/** Converts a string vector to a scalar type. Strings and binaries share the input's memory. */
export function parseText(
  text: FlatVector,
  type: DataType,
  rules: TextRules,
  arena: Arena,
): ParsedText {
  const { length } = text;
  if (type.kind === 'string' || type.kind === 'binary') {
    const vector = flatVector(type, length, text.values, text.validity);
    return { vector, failed: { rows: 0, count: 0 } };
  }
  const vector = flatVector(type, length, arena.allocate(length * widthOf(type)), text.validity);
  const rows = arena.allocate(length * 4);
  const unread = { rows, count: parseCommonForms(text, vector, rules, rows, arena) };
  if (unread.count === 0) return { vector, failed: unread };
  return parseRareForms(text, vector, rules, unread, arena);
}

/** Fills `target`, lists in `unread` the rows that it leaves, and returns how many those are. */
function parseCommonForms(
  text: FlatVector,
  { type, values: target }: FlatVector,
  rules: TextRules,
  unread: Address,
  arena: Arena,
): number {
  const input = [text.values, text.validity, text.length] as const;
  const mode = MODES[rules.mode];
  const mark = (rules.decimalMark ?? '.').charCodeAt(0);
  const dayPlace =
    mode === ParseMode.Cast ? DayPlace.Nowhere : DAY_PLACES[rules.dateOrder ?? 'either'];
  switch (type.kind) {
    case 'boolean':
      return kernels.parseBooleans(...input, mode, target, unread);
    case 'int8':
    case 'int16':
    case 'int32':
    case 'int64':
      return kernels.parseIntegers(...input, mode, mark, BITS[type.kind], target, unread);
    case 'float32':
    case 'float64':
      return kernels.parseFloats(...input, mode, mark, BITS[type.kind], target, unread);
    case 'decimal': {
      const shape = [type.precision, type.scale, widthOf(type)] as const;
      return kernels.parseDecimals(...input, mode, mark, ...shape, target, unread);
    }
    case 'date':
      return kernels.parseDates(...input, dayPlace, target, unread);
    case 'timestamp': {
      const zoneless = arena.allocate(text.length);
      const count = kernels.parseTimestamps(...input, dayPlace, zoneless, target, unread);
      moveFromZone(target, bytesAt(zoneless, text.length), rules.timeZone);
      return count;
    }
    default:
      kernels.fillBytes(target, 0, text.length * widthOf(type));
      return kernels.selectRows(text.validity || arena.filled(text.length, 1), text.length, unread);
  }
}

/** Corrects the times that were read as UTC because they name no zone. */
function moveFromZone(values: Address, zoneless: Uint8Array, timeZone: string): void {
  const zone = timeZoneNamed(timeZone)!;
  if (zone.isUtc) return;
  const times = int64sAt(values, zoneless.length);
  for (let row = 0; row < times.length; row++) {
    if (zoneless[row] === 0) continue;
    const time = times[row]!;
    const seconds = Number(time / 1_000_000n) - (time % 1_000_000n < 0n ? 1 : 0);
    times[row] = time - BigInt(zone.offsetOfLocal(seconds) * 1e6);
  }
}

function parseRareForms(
  text: FlatVector,
  { type, length, values }: FlatVector,
  rules: TextRules,
  unread: Selection,
  arena: Arena,
): ParsedText {
  const texts = readValues(gather(text, unread, arena), arena) as string[];
  const results = texts.map((one) => parseOne(one, type, rules));
  const found = results.map((result) => (result instanceof Refusal ? null : result));
  const slots = vectorOf(type, found, arena).values;
  kernels.scatter(widthOf(type), slots, unread.rows, unread.count, values);

  const validity = text.validity ? arena.copyOf(text.validity, length) : arena.filled(length, 1);
  const present = bytesAt(validity, length);
  const rows = int32sAt(unread.rows, unread.count);
  let count = 0;
  results.forEach((result, index) => {
    if (found[index] === null) present[rows[index]!] = 0;
    if (result instanceof Refusal) rows[count++] = rows[index]!;
  });
  return { vector: flatVector(type, length, values, validity), failed: { ...unread, count } };
}

/** Converts one text, in any form that `parseText` takes. */
export function parseOne(text: string, type: DataType, rules: TextRules): Value | Refusal {
  if (type.kind === 'string') return text;
  if (type.kind === 'binary') return new TextEncoder().encode(text);
  const trimmed = text.trim();
  if (trimmed.length > LONGEST_VALUE) return MALFORMED;
  const bare = rules.mode === 'declared' ? undress(trimmed) : trimmed;
  const isFloat = type.kind === 'float32' || type.kind === 'float64';
  if (rules.nullWords?.includes(bare) && !(isFloat && /^nan$/i.test(bare))) return null;
  switch (type.kind) {
    case 'boolean':
      return readBoolean(bare, rules);
    case 'int8':
    case 'int16':
    case 'int32': {
      const value = readInteger(bare, BITS[type.kind], rules);
      return value instanceof Refusal ? value : Number(value);
    }
    case 'int64':
      return readInteger(bare, BITS.int64, rules);
    case 'float32':
    case 'float64':
      return readFloat(bare, BITS[type.kind], rules);
    case 'decimal':
      return readDecimal(bare, type, rules);
    case 'date':
      return readDate(bare, rules);
    case 'timestamp':
      return readTimestamp(bare, rules);
    default:
      return MALFORMED;
  }
}

/** How far the full-width forms of East Asian keyboards lie from ASCII. */
const FULL_WIDTH_DISTANCE = 0xfee0;

/** Takes off what only affects how a value looks. Exports write ="123" to keep an id whole. */
function undress(text: string): string {
  return text
    .replace(/^="(.*)"$/, '$1')
    .replace(/[\u00a0\u202f]/g, ' ')
    .replace(/[！-～]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - FULL_WIDTH_DISTANCE));
}

function readBoolean(text: string, { mode }: TextRules): boolean | Refusal {
  if (/^(true|false)$/i.test(text)) return text.length === 4;
  if (mode === 'inferred') return MALFORMED;
  if (/^(t|y|yes|1)$/i.test(text)) return true;
  return /^(f|n|no|0)$/i.test(text) ? false : MALFORMED;
}

/** A clause for a text that failed, such as `"abc" is not an int64`. */
export function whyNotParsed(text: string, type: DataType, rules: TextRules): string {
  const result = parseOne(text, type, rules);
  const shown = text.length > LONGEST_QUOTATION ? `${text.slice(0, LONGEST_QUOTATION)}…` : text;
  const name = formatType(type);
  const hint = result instanceof Refusal ? result.hint : '';
  return `${JSON.stringify(shown)} is not ${name.startsWith('int') ? 'an' : 'a'} ${name}${hint}`;
}
