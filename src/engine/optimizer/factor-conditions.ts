import { neverFails } from '../functions/registry.js';
import { type Expression, allOf, conjunctsOf, fingerprint } from '../plan/expressions.js';
import type { Plan } from '../plan/nodes.js';
import { rewritePlan } from '../plan/traverse.js';
import { anyOf, armsOf } from './conditions.js';

/** Turns `(a and b) or (a and c)` into `a and (b or c)`, so that `a` can move or become a key. */
export function factorConditions(plan: Plan): Plan {
  return rewritePlan(plan, (node) => {
    if ((node.kind !== 'filter' && node.kind !== 'join') || !node.condition) return node;
    return { ...node, condition: allOf(conjunctsOf(node.condition).flatMap(factor)) };
  });
}

function factor(condition: Expression): Expression[] {
  const arms = armsOf(condition).map(conjunctsOf);
  if (arms.length === 1) return [condition];
  const ids = arms.map((arm) => arm.map(fingerprint));
  const common = arms[0]!.filter(
    (part, index) => neverFails(part) && ids.every((arm) => arm.includes(ids[0]![index]!)),
  );
  if (common.length === 0) return [condition];
  const taken = common.map(fingerprint);
  const rests = arms.map((arm) => arm.filter((part) => !taken.includes(fingerprint(part))));
  return rests.some((rest) => rest.length === 0) ? common : [...common, anyOf(rests.map(allOf))];
}
