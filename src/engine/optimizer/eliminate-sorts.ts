import type { Plan } from '../plan/nodes.js';
import { mapInputs } from '../plan/traverse.js';

const FORGET_ORDER = new Set<Plan['kind']>(['aggregate', 'window', 'join', 'sort']);
const NEED_ORDER = new Set<Plan['kind']>(['limit', 'sample']);

/** Drops the sorts whose order nothing above them can see. */
export function eliminateSorts(plan: Plan, orderMatters: boolean = true): Plan {
  if (plan.kind === 'sort' && !orderMatters) return eliminateSorts(plan.input, false);
  const mattersBelow = NEED_ORDER.has(plan.kind) || (orderMatters && !FORGET_ORDER.has(plan.kind));
  return mapInputs(plan, (input) => eliminateSorts(input, mattersBelow));
}
