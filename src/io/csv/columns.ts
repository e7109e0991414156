// The fields of a batch of records as typed vectors.
import { selectionOf } from '../../engine/columns/masks.js';
import type { FlatVector } from '../../engine/columns/vector.js';
import { InputError } from '../../engine/errors.js';
import { pathsBelow } from '../../engine/json/field-path.js';
import { kernels } from '../../engine/kernels/kernels.js';
import type { Arena } from '../../engine/memory/arena.js';
import type { Schema } from '../../engine/plan/types.js';
import type { ColumnFailure } from './bad-rows.js';
import { type Conversion, conversionTo } from './conversions.js';
import { type CsvColumn, type CsvLayout, textRules } from './layout.js';
import type { CsvOptions } from './options.js';
import type { Scanner } from './scanner.js';

export interface WantedColumn extends CsvColumn {
  readonly convert: Conversion;
  readonly isRequired: boolean;
}

export async function wantedColumns(
  file: string,
  layout: CsvLayout,
  schema: Schema,
  options: CsvOptions,
  timeZone: string,
): Promise<WantedColumn[]> {
  const byName = new Map(layout.columns.map((column) => [column.name, column]));
  const columns = schema.map(async ({ name, type }) => {
    const column = byName.get(name)!;
    if (column.ambiguousDate !== undefined) {
      const message = `In ${file}, ${ambiguousDates(name, column.ambiguousDate)}`;
      throw new InputError('INPUT_AMBIGUOUS', message, { file, column: name });
    }
    const rules = textRules(layout.isInferred, column.spelling, timeZone, options.nullValues);
    const required = pathsBelow(layout.required, name);
    const convert = await conversionTo(name, type, rules, required);
    return { ...column, convert, isRequired: required.some((path) => path.length === 0) };
  });
  return Promise.all(columns);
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
  { name: column, field, convert, isRequired }: WantedColumn,
  failures: ColumnFailure[],
  arena: Arena,
): FlatVector {
  const { vector, failed, faultOf } = convert(scanner.field(field, arena), arena);
  if (failed.count > 0)
    failures.push({ rows: failed, faultOf: (row) => ({ column, ...faultOf(row) }) });
  if (isRequired && vector.validity) {
    const nulls = arena.allocate(vector.length);
    kernels.invertMask(vector.validity, vector.length, nulls);
    const rows = selectionOf(nulls, vector.length, arena);
    const fault = { column, reason: 'it is required, but is null' };
    if (rows.count > 0) failures.push({ rows, faultOf: () => fault });
  }
  return vector;
}
