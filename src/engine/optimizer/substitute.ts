import { type Expression, rewrite } from '../plan/expressions.js';
import type { NamedExpression } from '../plan/nodes.js';

export function definitionsOf(columns: readonly NamedExpression[]): Map<string, Expression> {
  return new Map(columns.map(({ name, expression }) => [name, expression]));
}

/** An expression with its columns replaced by their definitions, where they have one. */
export function substitute(
  expression: Expression,
  definitions: ReadonlyMap<string, Expression>,
): Expression {
  return rewrite(expression, (node) =>
    node.kind === 'column' ? (definitions.get(node.name) ?? node) : node,
  );
}
