import { neverFails } from '../functions/registry.js';
import { type Expression, allOf, conjunctsOf, isPath } from '../plan/expressions.js';
import { namesOf } from '../plan/names.js';
import { type JoinNode, type NamedExpression, type Plan, schemaOf } from '../plan/nodes.js';
import { mapInputs } from '../plan/traverse.js';
import { formatType } from '../plan/types.js';
import { type Conditions, filtered, reads } from './conditions.js';
import { factsOf, impliedFilters } from './implied-filters.js';
import { definitionsOf, substitute } from './substitute.js';

/**
 * Moves each filter's conjuncts as near to the scans as they can go, and tells the scans of them.
 * A conjunct that can raise an error never meets a row that the query as written keeps from it.
 */
export function pushFilters(plan: Plan): Plan {
  return push(plan, []);
}

/** `plan` filtered by `conditions`, in their order. */
function push(plan: Plan, conditions: Conditions): Plan {
  switch (plan.kind) {
    case 'filter':
      return push(plan.input, [...conjunctsOf(plan.condition), ...conditions]);
    case 'scan':
      return filtered(
        { ...plan, filters: conditions.filter((each) => neverFails(each)) },
        conditions,
      );
    case 'sort':
    case 'union':
      return mapInputs(plan, (input) => push(input, conditions));
    case 'project':
      return pushThrough(plan, conditions, plan.columns.filter(isCheap));
    case 'aggregate':
      return pushThrough(
        plan,
        conditions,
        plan.keys.filter((key) => isCheap(key) && isExact(key)),
      );
    case 'window': {
      const keys = plan.partitionBy.filter((key) => key.kind === 'column');
      return pushThrough(
        plan,
        conditions,
        keys.map((key) => ({ name: key.name, expression: key })).filter(isExact),
      );
    }
    case 'userFunction':
    case 'explode': {
      const passed = schemaOf(plan.input).map(({ name, type }) => ({
        name,
        expression: { kind: 'column', name, type } as const,
      }));
      return pushThrough(plan, conditions, passed, plan.kind === 'explode');
    }
    case 'join':
      return pushThroughJoin(plan, conditions);
    default:
      return filtered(mapInputs(plan, pushFilters), conditions);
  }
}

/** Whether a column is worth computing twice: once for a filter, and again for its own sake. */
function isCheap({ expression }: NamedExpression): boolean {
  if (expression.kind !== 'call' || isPath(expression)) return true;
  return expression.name === 'cast' && isPath(expression.args[0]!) && neverFails(expression);
}

/** Whether equal keys are identical, which -0 and 0 are not. */
function isExact({ expression }: NamedExpression): boolean {
  return !formatType(expression.type).includes('float');
}

/** Moves the conditions that read only `passed` columns below a node of one input. */
function pushThrough(
  plan: Plan,
  conditions: Conditions,
  passed: readonly NamedExpression[],
  dropsRows: boolean = false,
): Plan {
  const names = namesOf(passed);
  const definitions = definitionsOf(passed);
  const below: Expression[] = [];
  const above: Expression[] = [];
  for (const condition of conditions) {
    const meetsNewRows = dropsRows || above.length > 0;
    const moves = reads(condition, names) && !(meetsNewRows && !neverFails(condition));
    if (moves) below.push(substitute(condition, definitions));
    else above.push(condition);
  }
  return filtered(
    mapInputs(plan, (input) => push(input, below)),
    above,
  );
}

function pushThroughJoin(plan: JoinNode, conditions: Conditions): Plan {
  const { how } = plan;
  const leftNames = namesOf(schemaOf(plan.left));
  const rightNames = namesOf(schemaOf(plan.right));
  const toLeft: Expression[] = [];
  const toRight: Expression[] = [];
  const sendDown = (all: Conditions, left: boolean, right: boolean): Expression[] =>
    all.filter((condition) => {
      if (!neverFails(condition)) return true;
      if (left && reads(condition, leftNames)) toLeft.push(condition);
      else if (right && reads(condition, rightNames)) toRight.push(condition);
      else return true;
      return false;
    });

  // A side whose unmatched rows are kept can take a filter from above, but not a join condition.
  // A side that is padded with nulls can take a join condition, but not a filter from above.
  const keepsLeft = how === 'left' || how === 'full' || how === 'anti';
  const keepsRight = how === 'right' || how === 'full';
  const own = sendDown(plan.condition ? conjunctsOf(plan.condition) : [], !keepsLeft, !keepsRight);
  const rest = sendDown(conditions, !keepsRight, how === 'inner' || how === 'right');
  const joining = how === 'inner' ? [...own, ...rest] : own;

  // A row that can match nothing may go from any side whose unmatched rows are not kept.
  const known = [...joining, ...toLeft, ...toRight];
  if (!keepsLeft) toLeft.push(...impliedFilters(plan.left, known, factsOf(plan.right)));
  if (!keepsRight) toRight.push(...impliedFilters(plan.right, known, factsOf(plan.left)));
  const joined: JoinNode = {
    ...plan,
    left: push(plan.left, toLeft),
    right: push(plan.right, toRight),
    condition: joining.length > 0 ? allOf(joining) : undefined,
  };
  return filtered(joined, how === 'inner' ? [] : rest);
}
