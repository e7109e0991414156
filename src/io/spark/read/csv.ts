// Spark splits CSV into fields of text, in the dialect that we found, and SQL of ours does the rest.
import { InputError } from '../../../engine/errors.js';
import { STRING, isNested } from '../../../engine/plan/types.js';
import { ambiguousDates } from '../../csv/columns.js';
import { type Dialect, textRules } from '../../csv/layout.js';
import type { CsvOptions } from '../../csv/options.js';
import { notOnSpark } from '../refusal.js';
import { quoteName, quoteText } from '../sql/spelling.js';
import { choose } from '../sql/syntax.js';
import { badRow } from './bad-values.js';
import { fromUtf8, fullyDecoded, javaEncoding } from './encodings.js';
import type { GroupReader, GroupRequest } from './formats.js';
import { fromJson } from './from-json.js';
import { fromText } from './from-text.js';
import type { Description } from './table.js';

type CsvDescription = Extract<Description, { format: 'csv' }>;

/** Spark puts a record here if it has the wrong number of fields. */
const MISFIT = '#misfit';
/** With jagged rows every record is a misfit, and one that is too long fills this field. */
const SPARE = '#spare';
/** Spark reads an unquoted empty field as this text, and then this text as null. */
const NEVER_A_FIELD = '\0null\0';

/** One character a byte, so that bytes that are not UTF-8 can still be told. */
function readsBytes({ layout: { form }, headLines }: CsvDescription): boolean {
  return form.encoding === 'utf-8' && (form.markLength === 0 || headLines > 0);
}

export function csvOptions(file: CsvDescription, example: string): Record<string, string> {
  const { dialect, form } = file.layout;
  const isWide = form.encoding.startsWith('utf-16');
  return {
    sep: dialect.delimiter === '\\' ? '\\\\' : dialect.delimiter,
    quote: dialect.quote ?? '',
    escape: dialect.escape ?? '',
    encoding: readsBytes(file) ? 'ISO-8859-1' : javaEncoding(form, example),
    // Only so can a field hold a line break, though one task then reads the whole file.
    multiLine: String(dialect.quote !== null || isWide),
    // Left to find the line ends itself, Spark would rewrite those inside fields.
    ...((dialect.quote !== null || isWide) && { lineSep: file.lineEnd }),
    ignoreLeadingWhiteSpace: String(dialect.trim),
    ignoreTrailingWhiteSpace: String(dialect.trim),
    unescapedQuoteHandling: 'RAISE_ERROR',
    maxColumns: String(Math.max(20_480, file.layout.width + 1)),
  };
}

export function csvReader(file: CsvDescription, request: GroupRequest): GroupReader {
  const { layout, headLines, header } = file;
  const { example } = request;
  const options = request.table.reading.formatOptions as CsvOptions;
  const { allowJaggedRows = false, nullValues, quotedNulls = true } = options;
  if (headLines > 1) {
    const what = `Skipping ${headLines} lines at the start of ${example} (skipRows)`;
    throw notOnSpark(what, 'Spark can skip one. Remove the others.');
  }
  if (nullValues && !quotedNulls) throw notOnSpark('nullValues with quotedNulls: false');

  const names = header ?? Array.from({ length: layout.width }, (_, field) => `#${field}`);
  const fields = names.map((name, at) =>
    allowJaggedRows || at === names.length - 1 ? withoutReturn(quoteName(name)) : quoteName(name),
  );
  const texts: string[] = [];
  const values = request.columns.map(({ name, type }, index) => {
    const { field, spelling, ambiguousDate } = layout.columns.find((each) => each.name === name)!;
    if (ambiguousDate !== undefined) {
      const message = `In ${example}, ${ambiguousDates(name, ambiguousDate)}`;
      throw new InputError('INPUT_AMBIGUOUS', message, { file: example, column: name });
    }
    const raw = fields[field]!;
    const isText = type.kind === 'string' || isNested(type);
    const decoded = readsBytes(file)
      ? fromUtf8(`encode(${raw}, 'ISO-8859-1')`, layout.form, name)
      : fullyDecoded(raw, name);
    const text = quoteName(`#text${index}`);
    texts.push(`${isText ? decoded : raw} AS ${text}`);
    if (!isText)
      return fromText(text, type, textRules(layout.isInferred, spelling, 'UTC', nullValues), name);
    const isNull = nullValues?.length && `${text} IN (${nullValues.map(quoteText).join(', ')})`;
    const value = isNested(type) ? fromJson(text, type, { column: name }) : text;
    return isNull ? choose(isNull, 'NULL', value) : value;
  });

  return {
    format: 'csv',
    options: {
      ...csvOptions(file, example),
      header: String(headLines === 1),
      enforceSchema: String(!header),
      mode: 'PERMISSIVE',
      columnNameOfCorruptRecord: MISFIT,
      ...(!quotedNulls && { nullValue: NEVER_A_FIELD }),
    },
    viewColumns: [...names, ...(allowJaggedRows ? [SPARE] : []), MISFIT].map((name) => ({
      name,
      type: STRING,
    })),
    prepare: (view) =>
      `(SELECT ${['*', ...texts].join(', ')} FROM ${view} WHERE ${isRow(fields, layout.dialect, options)})`,
    values,
  };
}

/** Where lines end in CRLF, the last field of each comes with the CR. */
function withoutReturn(field: string): string {
  const cut = `left(${field}, length(${field}) - 1)`;
  return choose(`${field} = '\\r'`, 'NULL', `endswith(${field}, '\\r')`, cut, field);
}

/** False for a blank or an empty record. It raises at one with the wrong number of fields. */
function isRow(fields: readonly string[], dialect: Dialect, options: CsvOptions): string {
  const [first, ...rest] = fields;
  const record = `trim(BOTH '\\r\\n' FROM ${quoteName(MISFIT)})`;
  const isBlank = `${record} = ''`;
  const isEmpty = `coalesce(${[withoutReturn(first!), ...rest].join(', ')}) IS NULL`;
  const isMisfit = `${quoteName(options.allowJaggedRows ? SPARE : MISFIT)} IS NOT NULL`;
  const isSkipped = options.keepEmptyRows ? isBlank : `(${isBlank} OR NOT ${isMisfit})`;
  const fault = `${options.allowJaggedRows ? 'has more than' : 'does not have'} ${rest.length + 1} fields`;
  const raise = badRow(undefined, fault, `coalesce(${record}, '')`);
  return choose(
    `${isEmpty} AND ${isSkipped}`,
    'FALSE',
    isMisfit,
    raise,
    ...unclosedQuote(fields, dialect),
    'TRUE',
  );
}

/**
 * Spark takes the rest of a file for a field whose quote is never closed. That shows as a record
 * whose last field ends with a whole line of as many fields. Gives a condition and its error.
 */
function unclosedQuote(fields: readonly string[], { delimiter, quote }: Dialect): string[] {
  if (quote === null || fields.length === 1) return [];
  const mark = `\\x{${delimiter.charCodeAt(0).toString(16)}}`;
  const row = quoteText(`\\n([^${mark}\\n]*+${mark}){${fields.length - 1}}[^${mark}\\n]*+\\n\\z`);
  const last = `coalesce(${fields.toReversed().join(', ')})`;
  return [
    `endswith(${last}, '\\n') AND ${last} RLIKE ${row}`,
    badRow(undefined, 'a quote is never closed'),
  ];
}
