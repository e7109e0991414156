// The filters that are worth giving to BigQuery: those that let it pass over partitions.
import type { Expression } from '../../../engine/plan/expressions.js';
import { type Schema, sameType } from '../../../engine/plan/types.js';
import { valueText } from '../../../engine/functions/casts/value-text.js';
import { parameter } from '../parameters.js';
import type { TableField } from '../resources.js';
import type { Comparison } from '../statements.js';

type Operator = Comparison['operator'];

/** With the column on the left, and on the right. */
const OPERATORS = new Map<string, readonly [Operator, Operator]>([
  ['eq', ['=', '=']],
  ['lt', ['<', '>']],
  ['le', ['<=', '>=']],
  ['gt', ['>', '<']],
  ['ge', ['>=', '<=']],
]);

/** The engine applies every filter again, so leaving one out is always right. */
export function comparisonsOf(
  filters: readonly Expression[],
  columns: Schema,
  prunedBy: TableField | undefined,
): Comparison[] {
  const field = columns.find(({ name }) => name === prunedBy?.name);
  if (!field) return [];
  return filters.flatMap((filter, index) => {
    if (filter.kind !== 'call') return [];
    const side = filter.args.findIndex((arg) => arg.kind === 'column' && arg.name === field.name);
    const operator = OPERATORS.get(filter.name)?.[side];
    const other = filter.args[1 - side];
    const isOfOwnType = filter.args.every(({ type }) => sameType(type, field.type));
    if (!operator || other?.kind !== 'literal' || other.value === null || !isOfOwnType) return [];
    const text = valueText(field.type, 'UTC')(other.value);
    const isInRange = prunedBy!.type === 'INTEGER' || /^(?!0000)\d{4}-/.test(text);
    if (!isInRange) return [];
    return {
      column: field.name,
      operator,
      value: parameter(
        `value${index}`,
        text,
        prunedBy!.type === 'INTEGER' ? 'INT64' : prunedBy!.type,
      ),
    };
  });
}
