// SQL forgets the order of a subquery. So a sort only notes its keys, each later step passes them
// on, and they are applied where the order shows: at a limit, and at the end.
import { type Column, column } from '../../../engine/plan/expressions.js';
import { ASCENDING, type Direction, type NamedExpression } from '../../../engine/plan/nodes.js';
import { type DataType, INT64, type Schema } from '../../../engine/plan/types.js';
import { expressionSql } from './expressions.js';
import { quoteName } from './spelling.js';
import { type Steps, aliased, select } from './steps.js';

export interface OrderKey extends Direction {
  readonly expression: Column;
}

/** A compiled node: the step that gives its rows, and the columns of that step that order them. */
export interface Relation {
  readonly name: string;
  readonly order: readonly OrderKey[];
}

/** A select list, and the order of the rows in terms of what it gives. */
export interface Selection {
  readonly items: readonly string[];
  readonly order: readonly OrderKey[];
}

export function unchanged(schema: Schema): NamedExpression[] {
  return schema.map((field) => ({ name: field.name, expression: column(field) }));
}

export function columnNames(schema: Schema): string[] {
  return schema.map(({ name }) => quoteName(name));
}

export function ascending(name: string, type: DataType): OrderKey {
  return { ...ASCENDING, expression: column({ name, type }) };
}

/** Selects some columns, and after them the keys of an order that are not among those. */
export function keepingOrder(
  columns: readonly NamedExpression[],
  keys: readonly (Direction & Pick<NamedExpression, 'expression'>)[],
  steps: Steps,
): Selection {
  const values = columns.map(({ expression }) => expressionSql(expression));
  const items = columns.map(({ name }, index) => aliased(values[index]!, name));
  const order = keys.map((key, index) => {
    const value = expressionSql(key.expression);
    const selected = columns[values.indexOf(value)];
    const name = selected?.name ?? steps.ownColumn('order', index);
    if (!selected) items.push(aliased(value, name));
    return { ...key, expression: column({ name, type: key.expression.type }) };
  });
  return { items, order };
}

/** The rows of a step, ordered as Spark holds them: by partition, and then by place in that. */
export function inPresentOrder(name: string, schema: Schema, steps: Steps): Relation {
  const place = steps.ownColumn('order');
  const items = [...columnNames(schema), aliased('monotonically_increasing_id()', place)];
  return { name: steps.add('numbered', select(items, name)), order: [ascending(place, INT64)] };
}
