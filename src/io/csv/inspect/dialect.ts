// Detecting a dialect: split the sample in each likely way, and keep the most even table.
import type { Dialect } from '../layout.js';
import type { CsvOptions } from '../options.js';
import { type HeadRow, splitHead } from './head.js';
import { type KnownNames, countKnown, countTitles } from './header.js';

/** A sample as one dialect splits it. */
export interface Reading {
  readonly dialect: Dialect;
  /** The records after any titles. It is `undefined` if the first has too many fields. */
  readonly rows: readonly HeadRow[] | undefined;
  readonly titles: number;
}

/** Where they split equally well, the first wins: text and numbers hold commas most often. */
const DELIMITERS = ['\t', ';', '|', ','];
const ROWS_SAMPLED = 50;
/** An escaped quote may be anywhere in the sample. */
const ROWS_SAMPLED_FOR_ESCAPES = 4096;

export function detectDialect(text: Buffer, known: KnownNames, options: CsvOptions): Reading {
  const delimiters = options.delimiter
    ? [options.delimiter]
    : DELIMITERS.filter((one) => one === ',' || (one !== options.quote && text.includes(one)));
  const start = text.toString('latin1', 0, 4096);
  const mayEscape = options.escape === undefined && text.includes(`\\${options.quote ?? '"'}`);
  const most = mayEscape ? ROWS_SAMPLED_FOR_ESCAPES : ROWS_SAMPLED;

  const readings = delimiters.flatMap((delimiter) => {
    const quote = options.quote === undefined ? likelyQuote(start, delimiter) : options.quote;
    const trim = delimiter !== ' ' && (options.trim ?? isPadded(start, delimiter));
    const escapes =
      quote === null ? [null] : [options.escape ?? quote, ...(mayEscape ? ['\\'] : [])];
    return escapes.map((escape): Reading => {
      const dialect = { delimiter, quote, escape, trim };
      const rows = splitHead(text, dialect, most);
      const titles = rows ? countTitles(rows, known, options) : 0;
      return { dialect, rows: rows?.slice(titles), titles };
    });
  });
  const ranked = readings.map((reading) => ({
    reading,
    merits: meritsOf(reading, known, options),
  }));
  ranked.sort(({ merits: left }, { merits: right }) => {
    const differs = left.findIndex((merit, index) => merit !== right[index]);
    return differs < 0 ? 0 : right[differs]! - left[differs]!;
  });
  return ranked[0]!.reading;
}

/** What speaks for a reading, the weightiest first. */
function meritsOf(
  { dialect, rows = [], titles }: Reading,
  known: KnownNames,
  options: CsvOptions,
): number[] {
  const first = rows[0];
  if (!first) return [-1];
  const { width } = first;
  const fits = (row: HeadRow): boolean =>
    !row.isMalformed && (options.allowJaggedRows ? row.width <= width : row.width === width);
  const isComma = dialect.delimiter === ',';
  // In 1,5;2,5 the commas are decimal marks.
  const isInNumbers = isComma && !/\D,|,\D/.test(first.written);
  return [
    countKnown(first, known),
    width > 1 && !first.isMalformed ? 2 : Number(isComma),
    rows.filter(fits).length / (rows.length + titles),
    isInNumbers ? 0 : width,
    // A quote taken to be escaped may instead swallow the rest of the sample.
    rows.length,
  ];
}

/** Single quotes count only if the first line has them around each of several fields. */
function likelyQuote(start: string, delimiter: string): string {
  const cells = /^.*/.exec(start)![0].split(delimiter);
  return cells.length > 1 && cells.every((cell) => /^ *'[^']*'$/.test(cell)) ? "'" : '"';
}

/** Whether a space follows every delimiter, as in `a, b, c`. */
function isPadded(start: string, delimiter: string): boolean {
  const [, ...fields] = start.replace(/"[^"]*("|$)/g, '"').split(delimiter);
  // A writer that pads its first line may still have to put a quote right after the delimiter.
  const padded = fields[0]?.startsWith(' ') ? /^( |\r|\n|$|")/ : /^( |\r|\n|$)/;
  return (
    fields.some((field) => field.startsWith(' ')) && fields.every((field) => padded.test(field))
  );
}
