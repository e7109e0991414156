// From the text of a column to its values: base64 for binary, JSON for nested types.
import {
  type ParsedText,
  type TextRules,
  parseText,
  whyNotParsed,
} from '../../engine/columns/parse-text.js';
import { readValues } from '../../engine/columns/values.js';
import { type FlatVector, sliceVector } from '../../engine/columns/vector.js';
import { fromBase64 } from '../../engine/json/base64.js';
import type { FieldPath } from '../../engine/json/field-path.js';
import type { Arena } from '../../engine/memory/arena.js';
import { int32sAt } from '../../engine/memory/views.js';
import { type DataType, isNested } from '../../engine/plan/types.js';
import type { Explanation } from './bad-rows.js';

export type Conversion = (
  text: FlatVector,
  arena: Arena,
) => ParsedText & { readonly faultOf: (row: number) => Explanation };

const INFERRED_ADVICE =
  ". The type was inferred from a sample: give the column's type in a schema, or set the sampleBytes option to Infinity";

/** `required` lists the fields inside the column that must not be null. */
export async function conversionTo(
  column: string,
  type: DataType,
  rules: TextRules,
  required: readonly FieldPath[],
): Promise<Conversion> {
  if (isNested(type)) return jsonConversion(column, type, rules.timeZone, required);
  if (type.kind === 'binary') {
    return (text, arena) => ({
      ...fromBase64(text, arena),
      faultOf: () => ({ reason: 'it is not base64' }),
    });
  }
  const advice = rules.mode === 'inferred' ? INFERRED_ADVICE : '';
  return (text, arena) => {
    const { vector, failed } = parseText(text, type, rules, arena);
    const faultOf = (row: number): Explanation => {
      const [value] = readValues(sliceVector(text, row, 1), arena) as [string];
      return { reason: whyNotParsed(value, type, rules) + advice };
    };
    return { vector, failed, faultOf };
  };
}

async function jsonConversion(
  column: string,
  type: DataType,
  timeZone: string,
  required: readonly FieldPath[],
): Promise<Conversion> {
  const { JsonParser } = await import('../../engine/json/parser.js');
  const parser = new JsonParser(type, { timeZone, required });
  return (text, arena) => {
    const { vector, faults } = parser.parse(text, arena);
    const failed = { rows: arena.allocate(faults.size * 4), count: faults.size };
    int32sAt(failed.rows, failed.count).set([...faults.keys()]);
    const faultOf = (row: number): Explanation => {
      const { column: field, reason } = faults.get(row)!();
      return { column: field === undefined ? column : `${column}.${field}`, reason };
    };
    return { vector, failed, faultOf };
  };
}
