import { neverFails } from '../functions/registry.js';
import { type Column, type Expression, column } from '../plan/expressions.js';
import { nameMaker, namesOf } from '../plan/names.js';
import {
  type JoinNode,
  type NamedExpression,
  type Plan,
  type ScanNode,
  schemaOf,
} from '../plan/nodes.js';
import { expressionsOf, mapInputs, rewritePlan } from '../plan/traverse.js';
import { estimate } from './estimate.js';

/** A table is read again only if its filters keep at most this share, and it is as much smaller. */
const MOST_SHARE = 0.25;

/**
 * Where groups are joined by their key to a small, filtered table, drops the other keys' rows before
 * grouping. A correlated aggregate then computes only the groups that are asked for.
 */
export function reduceAggregates(plan: Plan): Plan {
  return rewritePlan(plan, (node) => {
    if (node.kind !== 'join') return node;
    let { left, right } = node;
    for (const key of node.keys.filter((each) => !each.nullsMatch)) {
      if (node.how !== 'right' && node.how !== 'full')
        right = reduce(right, key.right, suppliersOf(node.left, key.left));
      if (node.how === 'inner' || node.how === 'semi' || node.how === 'right') {
        left = reduce(left, key.left, suppliersOf(node.right, key.right));
      }
    }
    return { ...node, left, right };
  });
}

/** A plan that is cheap to run again, whose column has every value that some key can have. */
interface Supplier {
  readonly plan: Plan;
  readonly values: Column;
  readonly scanRows: number;
}

function isColumnOf(plan: Plan, key: Expression | undefined): key is Column {
  return key?.kind === 'column' && namesOf(schemaOf(plan)).includes(key.name);
}

function definitionOf(key: Column, columns: readonly NamedExpression[]): Expression | undefined {
  return columns.find(({ name }) => name === key.name)?.expression;
}

function scanUnder(plan: Plan): ScanNode | undefined {
  if (plan.kind === 'scan') return plan;
  if (plan.kind !== 'filter' && plan.kind !== 'project') return undefined;
  return expressionsOf(plan).every((each) => neverFails(each)) ? scanUnder(plan.input) : undefined;
}

function suppliersOf(plan: Plan, key: Expression | undefined): Supplier[] {
  if (!isColumnOf(plan, key)) return [];
  // Text files do not know their rows, and are too costly to read twice.
  const scanRows = scanUnder(plan)?.rows;
  if (scanRows !== undefined) return [{ plan, values: key, scanRows }];
  if (plan.kind === 'filter') return suppliersOf(plan.input, key);
  if (plan.kind === 'project') return suppliersOf(plan.input, definitionOf(key, plan.columns));
  if (plan.kind !== 'join') return [];
  return equalTo(key, plan).flatMap((each) => [
    ...suppliersOf(plan.left, each),
    ...suppliersOf(plan.right, each),
  ]);
}

/** A column of a join, and the one that it equals in every row, if there is one. */
function equalTo(key: Column, { how, keys }: JoinNode): Expression[] {
  const pairs =
    how === 'inner' || how === 'semi' ? keys.map(({ left, right }) => [left, right]) : [];
  return (
    pairs.find((pair) => pair.some((side) => side.kind === 'column' && side.name === key.name)) ?? [
      key,
    ]
  );
}

function reduce(plan: Plan, key: Expression | undefined, suppliers: readonly Supplier[]): Plan {
  if (!isColumnOf(plan, key) || suppliers.length === 0) return plan;
  if (plan.kind === 'join' && (plan.how === 'inner' || plan.how === 'semi')) {
    return mapInputs(plan, (side) =>
      equalTo(key, plan).reduce((input, each) => reduce(input, each, suppliers), side),
    );
  }
  if (plan.kind === 'filter') return { ...plan, input: reduce(plan.input, key, suppliers) };
  if (plan.kind === 'project')
    return { ...plan, input: reduce(plan.input, definitionOf(key, plan.columns), suppliers) };
  const grouped = plan.kind === 'aggregate' ? definitionOf(key, plan.keys) : undefined;
  if (plan.kind !== 'aggregate' || grouped?.kind !== 'column') return plan;
  const { input } = plan;
  const supplier = suppliers.find(
    (each) =>
      estimate(each.plan).rows <= each.scanRows * MOST_SHARE &&
      each.scanRows <= estimate(input).rows * MOST_SHARE,
  );
  const isReduced =
    input.kind === 'join' && input.how === 'semi' && input.keys[0]?.left === grouped;
  if (!supplier || isReduced) return plan;
  const name = nameMaker(namesOf(schemaOf(input)))(supplier.values.name);
  const right: Plan = {
    kind: 'project',
    input: supplier.plan,
    columns: [{ name, expression: supplier.values }],
  };
  const keys = [{ left: grouped, right: column({ name, type: grouped.type }), nullsMatch: false }];
  return { ...plan, input: { kind: 'join', how: 'semi', left: input, right, keys } };
}
