import { isPath, nodesOf } from '../plan/expressions.js';
import { type Plan, type ProjectNode, schemaOf } from '../plan/nodes.js';
import { expressionsOf, mapExpressions, rewritePlan } from '../plan/traverse.js';
import { definitionsOf, substitute } from './substitute.js';

/** Joins a projection to the one below it, and drops those that change nothing. */
export function mergeProjections(plan: Plan): Plan {
  return rewritePlan(plan, (node) => {
    if (node.kind !== 'project') return node;
    const merged = node.input.kind === 'project' ? merge(node, node.input) : node;
    return changesNothing(merged) ? merged.input : merged;
  });
}

function merge(upper: ProjectNode, lower: ProjectNode): ProjectNode {
  const definitions = definitionsOf(lower.columns);
  const computed = expressionsOf(upper)
    .flatMap(nodesOf)
    .flatMap((node) => (node.kind === 'column' ? [node.name] : []))
    .filter((name) => definitions.get(name)!.kind === 'call' && !isPath(definitions.get(name)!));
  // Repeating a computation would make the plan grow with every merge.
  if (new Set(computed).size < computed.length) return upper;
  const restated = mapExpressions(upper, (expression) => substitute(expression, definitions));
  return { ...(restated as ProjectNode), input: lower.input };
}

function changesNothing({ input, columns }: ProjectNode): boolean {
  const schema = schemaOf(input);
  return (
    columns.length === schema.length &&
    columns.every(
      ({ name, expression }, index) =>
        expression.kind === 'column' && expression.name === name && schema[index]!.name === name,
    )
  );
}
