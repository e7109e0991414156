import { neverFails } from '../functions/registry.js';
import { type Expression, allOf, conjunctsOf } from '../plan/expressions.js';
import { namesOf } from '../plan/names.js';
import { type JoinKey, type JoinNode, type Plan, schemaOf } from '../plan/nodes.js';
import { rewritePlan } from '../plan/traverse.js';
import { sameType } from '../plan/types.js';
import { keyBetween, sidesOf } from './conditions.js';

/** Turns the equalities between a join's sides into keys, so that it can hash and partition. */
export function extractJoinKeys(plan: Plan): Plan {
  return rewritePlan(plan, (node) => {
    if (node.kind !== 'join' || !node.condition) return node;
    const keys = [...node.keys];
    const rest: Expression[] = [];
    for (const condition of conjunctsOf(node.condition)) {
      const key = keyOf(condition, node);
      // A key is computed for every row of its side. That is worth the risk of an error for the
      // first one only, without which the join would have to try every pair.
      if (key && (keys.length === 0 || neverFails(condition))) keys.push(key);
      else rest.push(condition);
    }
    return { ...node, keys, condition: rest.length > 0 ? allOf(rest) : undefined };
  });
}

function keyOf(condition: Expression, join: JoinNode): JoinKey | undefined {
  const names = namesOf(schemaOf(join.left));
  const [left, right] = keyBetween(condition, (name) => names.includes(name)) ?? [];
  if (!left || !right || !sameType(left.type, right.type)) return undefined;
  return { left, right, nullsMatch: !sidesOf(condition) };
}
