// A subquery is planned as if the columns of the queries around it were its own. These find them.
import { type Column, type Expression, nodesOf } from '../../plan/expressions.js';
import { namesOf } from '../../plan/names.js';
import { type Plan, schemaOf } from '../../plan/nodes.js';
import { expressionsOf, inputsOf, mapExpressions, mapInputs } from '../../plan/traverse.js';

const known = new WeakMap<Plan, readonly Column[]>();

/** The columns that a plan reads and does not make. */
export function outerColumnsOf(plan: Plan): readonly Column[] {
  const remembered = known.get(plan);
  if (remembered) return remembered;
  const inputs = inputsOf(plan);
  const given = new Set(namesOf(inputs.flatMap(schemaOf)));
  const own = expressionsOf(plan)
    .flatMap(nodesOf)
    .filter((node): node is Column => node.kind === 'column' && !given.has(node.name));
  const all = [...inputs.flatMap(outerColumnsOf), ...own];
  const columns = [...new Map(all.map((column) => [column.name, column])).values()];
  known.set(plan, columns);
  return columns;
}

/** Changes the expressions of a subquery, except in parts that read nothing from outside. */
export function mapCorrelated(plan: Plan, change: (expression: Expression) => Expression): Plan {
  if (outerColumnsOf(plan).length === 0) return plan;
  return mapExpressions(
    mapInputs(plan, (input) => mapCorrelated(input, change)),
    change,
  );
}
