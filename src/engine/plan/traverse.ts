import type { Expression } from './expressions.js';
import {
  type FunctionColumn,
  type NodeHandlers,
  type Plan,
  type RowOrder,
  visit,
} from './nodes.js';

export function inputsOf(plan: Plan): readonly Plan[] {
  if (plan.kind === 'join') return [plan.left, plan.right];
  if (plan.kind === 'union') return plan.inputs;
  return 'input' in plan ? [plan.input] : [];
}

export function mapInputs(plan: Plan, change: (input: Plan) => Plan): Plan {
  if (plan.kind === 'join') return { ...plan, left: change(plan.left), right: change(plan.right) };
  if (plan.kind === 'union') return { ...plan, inputs: plan.inputs.map((input) => change(input)) };
  return 'input' in plan ? { ...plan, input: change(plan.input) } : plan;
}

/** Rebuilds a plan from its leaves up. */
export function rewritePlan(plan: Plan, change: (node: Plan) => Plan): Plan {
  return change(mapInputs(plan, (input) => rewritePlan(input, change)));
}

type Change = (expression: Expression) => Expression;

function changeEach<Item extends { readonly expression: Expression }>(
  items: readonly Item[],
  change: Change,
): Item[] {
  return items.map((item) => ({ ...item, expression: change(item.expression) }));
}

function changeCalls(calls: readonly FunctionColumn[], change: Change): FunctionColumn[] {
  return calls.map((call) => ({
    ...call,
    args: call.args.map(change),
    filter: call.filter && change(call.filter),
  }));
}

const EXPRESSION_MAPPERS: NodeHandlers<Plan, [Change]> = {
  scan: (node, change) => ({ ...node, filters: node.filters.map(change) }),
  persisted: (node) => node,
  shared: (node) => node,
  filter: (node, change) => ({ ...node, condition: change(node.condition) }),
  project: (node, change) => ({ ...node, columns: changeEach(node.columns, change) }),
  aggregate: (node, change) => ({
    ...node,
    keys: changeEach(node.keys, change),
    aggregates: changeCalls(node.aggregates, change),
  }),
  window: (node, change) => ({
    ...node,
    partitionBy: node.partitionBy.map(change),
    orderBy: changeEach(node.orderBy, change),
    functions: changeCalls(node.functions, change),
  }),
  sort: (node, change) => ({ ...node, keys: changeEach(node.keys, change) }),
  limit: (node) => node,
  join: (node, change) => ({
    ...node,
    keys: node.keys.map((key) => ({ ...key, left: change(key.left), right: change(key.right) })),
    condition: node.condition && change(node.condition),
  }),
  union: (node) => node,
  explode: (node, change) => ({ ...node, list: change(node.list) }),
  sample: (node) => node,
  userFunction: (node, change) => ({ ...node, args: node.args.map(change) }),
  accumulate: (node, change) => ({
    ...node,
    keys: changeEach(node.keys, change),
    accumulations: node.accumulations.map((each) => ({
      ...each,
      input: change(each.input),
      filter: each.filter && change(each.filter),
    })),
  }),
  expand: (node, change) => ({
    ...node,
    projections: node.projections.map((columns) => changeEach(columns, change)),
  }),
};

/** Changes the expressions of one node, and none of its inputs'. */
export function mapExpressions(plan: Plan, change: Change): Plan {
  return visit(EXPRESSION_MAPPERS, plan, (expression) => change(expression));
}

export function expressionsOf(plan: Plan): Expression[] {
  const found: Expression[] = [];
  mapExpressions(plan, (expression) => {
    found.push(expression);
    return expression;
  });
  return found;
}

export function orderOf(plan: Plan): RowOrder {
  switch (plan.kind) {
    case 'sort':
      return 'sorted';
    case 'scan':
      return 'input';
    case 'persisted':
    case 'shared':
      return plan.order;
    case 'union':
      return plan.inputs.some((input) => orderOf(input) === 'none') ? 'none' : 'input';
    case 'filter':
    case 'project':
    case 'limit':
    case 'explode':
    case 'sample':
    case 'userFunction':
      return orderOf(plan.input);
    default:
      return 'none';
  }
}
