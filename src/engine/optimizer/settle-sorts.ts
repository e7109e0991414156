import type { Plan } from '../plan/nodes.js';
import { mapInputs } from '../plan/traverse.js';

/** What the nodes above do with the order of rows. */
type OrderUse = 'ignored' | 'shown' | 'choosesRows';

const USES: Partial<Record<Plan['kind'], OrderUse>> = {
  aggregate: 'ignored',
  window: 'ignored',
  join: 'ignored',
  sort: 'ignored',
  limit: 'choosesRows',
  sample: 'choosesRows',
};

/** Drops the sorts whose order nothing sees, and makes those that choose rows break their ties. */
export function settleSorts(plan: Plan, use: OrderUse = 'shown'): Plan {
  if (plan.kind === 'sort' && use === 'ignored') return settleSorts(plan.input, use);
  const node = plan.kind === 'sort' ? { ...plan, breakTies: use === 'choosesRows' } : plan;
  return mapInputs(node, (input) => settleSorts(input, USES[plan.kind] ?? use));
}
