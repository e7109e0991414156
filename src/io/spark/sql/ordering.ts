import { column } from '../../../engine/plan/expressions.js';
import { ASCENDING, type SortKey } from '../../../engine/plan/nodes.js';
import type { DataType, Schema } from '../../../engine/plan/types.js';
import { comparable } from './comparable.js';
import { expressionSql } from './expressions.js';
import { bare, fieldOf, isPresent } from './syntax.js';

/** The keys, and then the other columns, by which the engine settles the ties that matter. */
export function withTiesBroken(keys: readonly SortKey[], schema: Schema): SortKey[] {
  const used = keys.map(({ expression }) => expression.kind === 'column' && expression.name);
  const others = schema.filter((field) => !used.includes(field.name));
  return [...keys, ...others.map((field) => ({ ...ASCENDING, expression: column(field) }))];
}

/** The items of an `ORDER BY`. */
export function orderTerms(keys: readonly SortKey[]): string[] {
  return keys.flatMap(({ expression, descending, nullsFirst }) => {
    const nulls = nullsFirst === descending ? ` NULLS ${nullsFirst ? 'FIRST' : 'LAST'}` : '';
    const value = expressionSql(expression);
    const parts =
      descending || !nullsFirst
        ? [comparable(value, expression.type)]
        : partsOf(value, expression.type);
    return parts.map((part) => `${bare(part)}${descending ? ' DESC' : ''}${nulls}`);
  });
}

/**
 * A struct that breaks ties does so by the fields that its type names. In Spark it still has those
 * that the optimizer found no use for.
 */
function partsOf(value: string, type: DataType): string[] {
  if (type.kind !== 'struct') return [comparable(value, type)];
  const fields = type.fields.flatMap((field) => partsOf(fieldOf(value, field.name), field.type));
  return [isPresent(value), ...fields];
}
