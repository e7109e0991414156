// The fields of a batch of records as typed vectors.
import { selectionOf } from '../../engine/columns/masks.js';
import { type TextRules, parseText, whyNotParsed } from '../../engine/columns/parse-text.js';
import { readValues } from '../../engine/columns/values.js';
import { type FlatVector, sliceVector } from '../../engine/columns/vector.js';
import { InputError } from '../../engine/errors.js';
import { kernels } from '../../engine/kernels/kernels.js';
import type { Arena } from '../../engine/memory/arena.js';
import type { DataType, Schema } from '../../engine/plan/types.js';
import type { ColumnFailure } from './bad-rows.js';
import { type CsvColumn, type CsvLayout, textRules } from './layout.js';
import type { CsvOptions } from './options.js';
import type { Scanner } from './scanner.js';

export interface WantedColumn extends CsvColumn {
  readonly type: DataType;
  readonly rules: TextRules;
}

const INFERRED_ADVICE =
  ". The type was inferred from a sample: give the column's type in a schema, or set the sampleBytes option to Infinity";

export function wantedColumns(
  file: string,
  layout: CsvLayout,
  schema: Schema,
  options: CsvOptions,
  timeZone: string,
): WantedColumn[] {
  const byName = new Map(layout.columns.map((column) => [column.name, column]));
  return schema.map(({ name, type }) => {
    const column = byName.get(name)!;
    if (column.ambiguousDate !== undefined) {
      const message = `In ${file}, ${ambiguousDates(name, column.ambiguousDate)}`;
      throw new InputError('INPUT_AMBIGUOUS', message, { file, column: name });
    }
    const rules = textRules(layout.isInferred, column.spelling, timeZone, options.nullValues);
    return { ...column, type, rules };
  });
}

export function ambiguousDates(column: string, example: string): string {
  return (
    `no date in column "${column}" shows whether the day or the month is first, as in "${example}". ` +
    'Set the dateOrder option to day-first or month-first.'
  );
}

/** Parses one column of the scanner's rows, and adds to `failures` the rows that it makes bad. */
export function parseColumn(
  scanner: Scanner,
  { name: column, field, type, rules, isRequired }: WantedColumn,
  failures: ColumnFailure[],
  arena: Arena,
): FlatVector {
  const text = scanner.field(field, arena);
  const { vector, failed } = parseText(text, type, rules, arena);
  if (failed.count > 0) {
    const reasonFor = (row: number): string => {
      const [value] = readValues(sliceVector(text, row, 1), arena) as [string];
      return whyNotParsed(value, type, rules) + (rules.mode === 'inferred' ? INFERRED_ADVICE : '');
    };
    failures.push({ column, rows: failed, reasonFor });
  }
  if (isRequired && vector.validity) {
    const nulls = arena.allocate(vector.length);
    kernels.invertMask(vector.validity, vector.length, nulls);
    const rows = selectionOf(nulls, vector.length, arena);
    if (rows.count > 0)
      failures.push({ column, rows, reasonFor: () => 'it is required, but is null' });
  }
  return vector;
}
