import type { DateOrder, TextRules } from '../../engine/columns/parse-text-rules.js';
import type { FieldPath } from '../../engine/json/field-path.js';
import type { TextForm } from '../text/form.js';

/** How records and fields are marked. */
export interface Dialect {
  readonly delimiter: string;
  readonly quote: string | null;
  /** The quote itself, if quotes are doubled. */
  readonly escape: string | null;
  readonly trim: boolean;
}

/** How one column's numbers or dates are written. */
export interface Spelling {
  readonly decimalMark?: TextRules['decimalMark'];
  readonly groupsThousands?: boolean;
  readonly dateOrder?: DateOrder | undefined;
}

export interface CsvColumn {
  readonly name: string;
  /** Its place in a record, from 0. */
  readonly field: number;
  readonly spelling?: Spelling;
  /** A date of it that could be read either way, if nothing settled the order. */
  readonly ambiguousDate?: string;
}

/** Where a file's rows are, and how they are divided. */
export interface Shape {
  readonly form: TextForm;
  readonly dialect: Dialect;
  /** The bytes of decoded text before the first row: title lines and the header. */
  readonly dataStart: number;
  /** The fields in each record. */
  readonly width: number;
}

/** All that inspecting a file found. Plain data. */
export interface CsvLayout extends Shape {
  readonly columns: readonly CsvColumn[];
  readonly isInferred: boolean;
  readonly required: readonly FieldPath[];
}

export const MAX_COLUMNS = 100_000;

/** The usual spellings of null, in columns that are not text. */
export const NULL_WORDS = [
  '',
  'NULL',
  'null',
  'Null',
  '\\N',
  'NA',
  'N/A',
  'n/a',
  '#N/A',
  '<NA>',
  'NaN',
  'nan',
  'NaT',
  'None',
  '(null)',
];

export function textRules(
  isInferred: boolean,
  spelling: Spelling | undefined,
  timeZone: string,
  nullValues: readonly string[] | undefined,
): TextRules {
  const nullWords = nullValues ? ['', ...nullValues] : NULL_WORDS;
  return { mode: isInferred ? 'inferred' : 'declared', timeZone, nullWords, ...spelling };
}
