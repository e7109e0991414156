import { QueryError } from '../../engine/errors.js';

/**
 * How a CSV file is written. Whatever is left out is detected from the file.
 *
 * @example
 * ```ts
 * engine.readCsv('orders.csv', { encoding: 'cp949', dateOrder: 'day-first' });
 * ```
 */
export interface CsvOptions {
  /** One ASCII character. Comma, semicolon, tab and pipe are detected. */
  readonly delimiter?: string | undefined;
  /** The character around a field that holds delimiters or line breaks, or `null` for none. */
  readonly quote?: string | null | undefined;
  /** What precedes a quote inside a quoted field: a second quote, or a backslash as Spark writes. */
  readonly escape?: string | undefined;
  /** Whether the first row names the columns. */
  readonly header?: boolean | undefined;
  /**
   * The names of all columns, in order, for a file that has no header. Without them, such a file's
   * columns are those of the schema, or else `_c0`, `_c1` and so on.
   */
  readonly columnNames?: readonly string[] | undefined;
  /** How many lines to pass over before the header, or before the first row if there is none. */
  readonly skipRows?: number | undefined;
  /** Such as `cp949` or `shift_jis`. UTF-8, UTF-16 and Windows-1252 (Latin-1) are detected. */
  readonly encoding?: string | undefined;
  /** Reads fields that are missing from the end of a row as null. The default is a bad row. */
  readonly allowJaggedRows?: boolean | undefined;
  /** Reads a row such as `,,,` as nulls. The default is to skip it, like a blank line. */
  readonly keepEmptyRows?: boolean | undefined;
  /** Removes spaces around fields. Detected if a space follows every delimiter. */
  readonly trim?: boolean | undefined;
  /**
   * Texts that are null in any column, as an empty field is. By default `NULL`, `NA`, `\N` and the
   * like are null in every column that is not text.
   */
  readonly nullValues?: readonly string[] | undefined;
  /** If `false`, a quoted field is never null, so `""` is the empty string. The default is `true`. */
  readonly quotedNulls?: boolean | undefined;
  /** Whether one and a half is `1.5` or `1,5`. The other mark may then group thousands. */
  readonly decimalMark?: '.' | ',' | undefined;
  /** How to read a date such as `1/2/2024`, where no date in the file settles that. */
  readonly dateOrder?: 'day-first' | 'month-first' | undefined;
  /** How much of the start of a file types are inferred from: 1 MiB by default, `Infinity` for all. */
  readonly sampleBytes?: number | undefined;
  /** The size of the longest row that is read, 32 MiB by default and 512 MiB at most. */
  readonly maxRecordBytes?: number | undefined;
}

type Check = readonly [accepts: (value: unknown) => boolean, expectation: string];

function isMark(value: unknown): boolean {
  return typeof value === 'string' && /^[^\r\n\u0080-\uffff]$/.test(value);
}

function oneOf(...choices: unknown[]): Check {
  const expectation = choices.map((choice) => JSON.stringify(choice)).join(' or ');
  return [(value) => choices.includes(value), expectation];
}

function wholeNumber(least: number, most: number, expectation: string): Check {
  const isWhole = (value: number): boolean => Math.floor(value) === value;
  return [(n) => typeof n === 'number' && isWhole(n) && n >= least && n <= most, expectation];
}

const MARK: Check = [isMark, 'one ASCII character other than a line break'];
const FLAG = oneOf(true, false);
const TEXTS: Check = [
  (value) => Array.isArray(value) && value.every((item) => typeof item === 'string'),
  'an array of strings',
];

const CHECKS: Record<keyof CsvOptions, Check> = {
  delimiter: MARK,
  quote: [(value) => value === null || isMark(value), `null or ${MARK[1]}`],
  escape: MARK,
  header: FLAG,
  columnNames: TEXTS,
  skipRows: wholeNumber(0, Number.MAX_SAFE_INTEGER, 'a whole number from 0 up'),
  encoding: [(value) => typeof value === 'string', 'a name such as "cp949"'],
  allowJaggedRows: FLAG,
  keepEmptyRows: FLAG,
  trim: FLAG,
  nullValues: TEXTS,
  quotedNulls: FLAG,
  decimalMark: oneOf('.', ','),
  dateOrder: oneOf('day-first', 'month-first'),
  sampleBytes: wholeNumber(1, Infinity, 'a number of bytes, or Infinity'),
  maxRecordBytes: wholeNumber(1, 512 << 20, 'a number of bytes up to 512 MiB'),
};

export const CSV_READ_OPTIONS = Object.keys(CHECKS) as readonly (keyof CsvOptions)[];

export function checkCsvOptions(options: CsvOptions): void {
  for (const name of CSV_READ_OPTIONS) {
    const [accepts, expectation] = CHECKS[name];
    const value = options[name];
    if (value === undefined || accepts(value)) continue;
    const shown = typeof value === 'string' ? JSON.stringify(value) : String(value);
    throw new QueryError(
      'INVALID_ARGUMENT',
      `The ${name} option must be ${expectation}, not ${shown}.`,
    );
  }
  const { delimiter, quote = '"', escape } = options;
  if (delimiter !== undefined && (delimiter === quote || delimiter === escape)) {
    throw new QueryError(
      'INVALID_ARGUMENT',
      'The delimiter must differ from the quote and the escape.',
    );
  }
}
