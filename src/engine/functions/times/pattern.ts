import { timeZoneNamed } from '../../columns/time-zone.js';
import { TimeField } from '../../kernels/operations.js';
import { MICROS_A_SECOND, SECONDS_A_DAY, civilOf, daysOf, momentOf } from './calendar.js';
import { type Element, LETTERS, type Parsed } from './pattern-letters.js';
import { offsetAt } from './zones.js';

/** Literal text, a run of a letter, or the bracket that opens or closes an optional section. */
type Piece =
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'letters'; readonly text: string; readonly element: Element }
  | { readonly kind: 'bracket'; readonly text: string };

const PIECE = /'((?:[^']|'')*)'|([a-zA-Z])\2*|./gsu;
const MOST_YEARS = 290_000;

/** One of Spark's datetime patterns, such as `yyyy-MM-dd HH:mm`. */
export class TimePattern {
  private readonly pieces: readonly Piece[];

  /** Throws a `SyntaxError` whose message is a clause on what is wrong. */
  constructor(pattern: string) {
    this.pieces = Array.from(pattern.matchAll(PIECE), ([text, inQuotes, letter]): Piece => {
      if (inQuotes !== undefined)
        return { kind: 'text', text: inQuotes.replaceAll("''", "'") || "'" };
      if (text === "'") throw new SyntaxError('a quote is not closed');
      if (!letter) return { kind: text === '[' || text === ']' ? 'bracket' : 'text', text };
      const element = LETTERS.get(letter)?.(text.length);
      if (element) return { kind: 'letters', text, element };
      const hint =
        letter === 'Y' ? 'Write yyyy for the year' : 'Put literal letters in single quotes';
      throw new SyntaxError(`${text} is not supported. ${hint}`);
    });
  }

  /** The pattern as the kernels take it, if they can. */
  get steps(): Uint8Array | undefined {
    const steps = this.pieces.flatMap((piece) => {
      if (piece.kind !== 'text') return [piece.kind === 'letters' ? piece.element.step : undefined];
      return Array.from(Buffer.from(piece.text), (byte) => [TimeField.Literal, byte, 0] as const);
    });
    return steps.every((step) => step !== undefined) ? Uint8Array.from(steps.flat()) : undefined;
  }

  format(timestamp: bigint, timeZone: string): string {
    const offset = offsetAt(timeZone, timestamp);
    const moment = momentOf(timestamp + BigInt(offset) * MICROS_A_SECOND);
    const reading = { ...moment, ...civilOf(moment.days), offset, timeZone };
    let text = '';
    for (const piece of this.pieces) {
      if (piece.kind === 'letters') text += piece.element.format(reading);
      else if (piece.kind === 'text') text += piece.text;
    }
    return text;
  }

  /**
   * Returns a function that gives a text's timestamp, or undefined if it names none. Text with no
   * zone of its own is in `timeZone`. This throws a `SyntaxError` as the constructor does.
   */
  parser(timeZone: string): (text: string) => bigint | undefined {
    const readers: ((text: string) => Parsed)[] = [];
    let depth = 0;
    const sources = this.pieces.map((piece) => {
      if (piece.kind === 'text') return piece.text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
      if (piece.kind === 'bracket') {
        depth += piece.text === '[' ? 1 : -1;
        if (depth < 0) throw new SyntaxError('a ] closes nothing');
        return piece.text === '[' ? '(?:' : ')?';
      }
      const { parser } = piece.element;
      if (!parser) throw new SyntaxError(`${piece.text} can be formatted but not parsed`);
      readers.push(parser.read);
      return `(${parser.source})`;
    });
    const regExp = new RegExp(`^${sources.join('')}${')?'.repeat(depth)}$`, 'i');
    return (text) => {
      const match = regExp.exec(text);
      if (!match) return undefined;
      const parsed: Parsed = { timeZone };
      readers.forEach((read, index) => {
        const part = match[index + 1];
        if (part !== undefined) Object.assign(parsed, read(part));
      });
      return timestampOf(parsed);
    };
  }
}

function timestampOf(parsed: Parsed): bigint | undefined {
  const {
    hourOfHalf = 0,
    half = 0,
    hour = hourOfHalf + half * 12,
    minute = 0,
    second = 0,
    micros = 0,
  } = parsed;
  const days = dayOf(parsed);
  const zone = timeZoneNamed(parsed.timeZone!);
  const agreesWithHalf = parsed.half === undefined || Math.floor(hour / 12) === half;
  if (days === undefined || !zone || !(hour < 24 && minute < 60 && second < 60 && agreesWithHalf))
    return undefined;
  const local = days * SECONDS_A_DAY + hour * 3600 + minute * 60 + second;
  return BigInt(local - zone.offsetOfLocal(local)) * MICROS_A_SECOND + BigInt(micros);
}

function dayOf({ year = 1970, month, day, dayOfYear }: Parsed): number | undefined {
  if (Math.abs(year) > MOST_YEARS) return undefined;
  if (dayOfYear === undefined) return daysOf({ year, month: month ?? 1, day: day ?? 1 });
  const days = daysOf({ year, month: 1, day: 1 })! + dayOfYear - 1;
  const date = civilOf(days);
  return date.year === year &&
    (month ?? date.month) === date.month &&
    (day ?? date.day) === date.day
    ? days
    : undefined;
}
