import { windowFunction } from '../aggregates/window-functions.js';
import { isAggregate } from '../aggregates/definitions.js';
import { neverFails } from '../functions/registry.js';
import { type Expression, conjunctsOf } from '../plan/expressions.js';
import type { Leaders, Plan, WindowNode } from '../plan/nodes.js';
import { rewritePlan } from '../plan/traverse.js';
import { isInteger } from '../plan/types.js';

/** Keeping the leaders in order costs time in proportion to their number. */
const MOST_LEADERS = 128;

/** Tells a window when the filter above it wants only the first few ranks of each partition. */
export function boundRanks(plan: Plan): Plan {
  return rewritePlan(plan, (node) => {
    if (node.kind !== 'filter' || node.input.kind !== 'window') return node;
    const window = node.input;
    // A function that looks at later rows would miss those that are dropped.
    const looksOnlyBack = window.functions.every(
      (call) => !isAggregate(call.function) && windowFunction(call.function).streams,
    );
    if (!looksOnlyBack || window.orderBy.length === 0) return node;
    for (const conjunct of conjunctsOf(node.condition)) {
      const leaders = leadersOf(conjunct, window);
      if (leaders) return { ...node, input: { ...window, leaders } };
      if (!neverFails(conjunct)) break;
    }
    return node;
  });
}

/** For each comparison that caps a rank, which operand is the rank, and by how much the cap is less. */
const CAPS: Readonly<Record<string, readonly (readonly [rank: number, less: number])[]>> = {
  eq: [
    [0, 0],
    [1, 0],
  ],
  le: [[0, 0]],
  lt: [[0, 1]],
  ge: [[1, 0]],
  gt: [[1, 1]],
};

function leadersOf(condition: Expression, { functions }: WindowNode): Leaders | undefined {
  if (condition.kind !== 'call') return undefined;
  for (const [side, less] of CAPS[condition.name] ?? []) {
    const rank = withoutCast(condition.args[side]!);
    const cap = condition.args[1 - side]!;
    const call = functions.find(({ name }) => rank.kind === 'column' && name === rank.name);
    if (!call || cap.kind !== 'literal' || !isInteger(cap.type)) continue;
    const count = Number(cap.value) - less;
    if (count >= 1 && count <= MOST_LEADERS)
      return { count, distinct: call.function === 'denseRank' };
  }
  return undefined;
}

function withoutCast(value: Expression): Expression {
  const isWidened = value.kind === 'call' && value.name === 'cast' && value.type.kind === 'int64';
  return isWidened ? value.args[0]! : value;
}
