// Short ways to make the plan nodes that SQL needs most.
import { type Column, type Expression, allOf, column, literal } from '../../plan/expressions.js';
import {
  ASCENDING,
  type FunctionColumn,
  type JoinKind,
  type NamedExpression,
  type Plan,
  type SortKey,
  schemaOf,
} from '../../plan/nodes.js';
import { INT32 } from '../../plan/types.js';
import { resolveCall } from '../../functions/registry.js';
import type { Context } from '../context.js';

export function columnsIn(plan: Plan): Column[] {
  return schemaOf(plan).map(column);
}

/** Columns that keep their names. */
export function passed(columns: readonly Column[]): NamedExpression[] {
  return columns.map((expression) => ({ name: expression.name, expression }));
}

export function columnFor({ name, expression }: NamedExpression): Column {
  return column({ name, type: expression.type });
}

export function project(input: Plan, columns: readonly NamedExpression[]): Plan {
  return { kind: 'project', input, columns };
}

export function join(
  how: JoinKind,
  left: Plan,
  right: Plan,
  conditions: readonly Expression[],
): Plan {
  const condition = conditions.length > 0 ? allOf(conditions) : undefined;
  return { kind: 'join', how, left, right, keys: [], condition };
}

/** That two lists of values are the same, with null equal to null. */
export function sameValues(
  left: readonly Expression[],
  right: readonly Expression[],
  { semantics }: Context,
): Expression[] {
  return left.map((value, index) => resolveCall('eqNullSafe', [value, right[index]!], semantics));
}

/** Adds a last column that numbers the rows of each partition from 1. */
export function numbered(
  input: Plan,
  partitionBy: readonly Expression[],
  order: readonly SortKey[],
  context: Context,
): Plan {
  const name = context.newName('number');
  const number: FunctionColumn = {
    name,
    type: INT32,
    function: 'rowNumber',
    args: [],
    options: {},
  };
  const orderBy = order.length > 0 ? order : [{ ...ASCENDING, expression: literal(0, INT32) }];
  return { kind: 'window', input, partitionBy, orderBy, functions: [number] };
}
