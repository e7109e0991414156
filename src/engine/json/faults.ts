// The words for what the parser finds wrong.
import { JsonFault, MAX_JSON_DEPTH } from '../kernels/json-layout.js';
import { type DataType, formatType } from '../plan/types.js';
import type { Target } from './targets.js';

/** Why one text is no value of the wanted type. */
export interface RowFault {
  /** The field at fault, such as `scorers.goals`, unless it is the whole text. */
  readonly column?: string;
  /** A clause such as `"abc" is not an int64`. */
  readonly reason: string;
  /** True if another type for the fields would have taken the text. */
  readonly isMisfit: boolean;
}

const EXPECTED: Partial<Record<JsonFault, string>> = {
  [JsonFault.ExpectedValue]: 'a value',
  [JsonFault.ExpectedKey]: 'a key in double quotes',
  [JsonFault.ExpectedColon]: '":"',
  [JsonFault.ExpectedObjectEnd]: '"," or "}"',
  [JsonFault.ExpectedArrayEnd]: '"," or "]"',
  [JsonFault.ExpectedEnd]: 'nothing more',
  [JsonFault.ExpectedQuote]: 'a closing quote',
  [JsonFault.ExpectedDigit]: 'a digit',
};

const FOUND: Partial<Record<JsonFault, string>> = {
  [JsonFault.BadEscape]: 'a backslash that starts no escape',
  [JsonFault.LoneSurrogate]: 'half of a surrogate pair',
  [JsonFault.BadUtf8]: 'bytes that are not UTF-8',
  [JsonFault.TooDeep]: `more than the limit of ${MAX_JSON_DEPTH} nested arrays and objects`,
};

const LONGEST_QUOTATION = 60;
const FIRST_TOKEN = /^"(?:[^"\\]|\\.)*"?|^[^\s,\]}]+/;

export function misfit({ path }: Target, reason: string): RowFault {
  if (path.length === 0) return { reason, isMisfit: false };
  return { column: path.join('.'), reason, isMisfit: true };
}

/** Describes a fault that the kernel found `offset` bytes into `text`, at `target` if at any. */
export function describeFault(
  fault: JsonFault,
  text: Buffer,
  offset: number,
  target: Target | undefined,
): RowFault {
  const rest = text.toString('utf8', offset, offset + LONGEST_QUOTATION * 4);
  switch (fault) {
    case JsonFault.WrongToken:
      return misfit(target!, whyWrong(rest, target!.type));
    case JsonFault.RepeatedKey:
      return { ...misfit(target!, `the key ${firstToken(rest)} comes twice`), isMisfit: false };
    case JsonFault.UnknownKey:
      return { ...misfit(target!, `the key ${firstToken(rest)} is new`), isMisfit: true };
    default: {
      const [next] = rest;
      const found = next === undefined ? 'the end' : JSON.stringify(next);
      const what = FOUND[fault] ?? `${found} in place of ${EXPECTED[fault]}`;
      return { reason: `the JSON has ${what} at ${placeOf(text, offset)}`, isMisfit: false };
    }
  }
}

function whyWrong(rest: string, type: DataType): string {
  const value = rest[0] === '{' ? 'an object' : rest[0] === '[' ? 'an array' : firstToken(rest);
  if (type.kind === 'null') return `${value} is not null`;
  if (type.kind === 'list') return `${value} is not an array`;
  if (type.kind === 'struct' || type.kind === 'map') return `${value} is not an object`;
  if (type.kind === 'float64' && /^-?\d/.test(value)) return `a float64 would round ${value}`;
  return `${value} is not ${type.kind.startsWith('int') ? 'an' : 'a'} ${formatType(type)}`;
}

function firstToken(text: string): string {
  return quotation(FIRST_TOKEN.exec(text)?.[0] ?? '');
}

/** The start of a JSON text, on one line. */
export function quotation(text: string): string {
  const start = text.slice(0, LONGEST_QUOTATION).replace(/\s*[\r\n]\s*/g, ' ');
  return text.length > LONGEST_QUOTATION ? `${start}…` : start || 'empty text';
}

/** A place within one text, which may have several lines. */
function placeOf(text: Buffer, offset: number): string {
  const lines = text.toString('utf8', 0, offset).split('\n');
  const character = `character ${lines.at(-1)!.length + 1}`;
  return lines.length > 1 ? `${character} of its line ${lines.length}` : character;
}
