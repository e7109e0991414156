import type { LimitNode, Plan } from '../plan/nodes.js';
import { rewritePlan } from '../plan/traverse.js';

/** Moves limits below what works row by row. One that reaches a sort makes it a top-k. */
export function pushLimits(plan: Plan): Plan {
  return rewritePlan(plan, (node) => (node.kind === 'limit' ? sink(node) : node));
}

function sink(limit: LimitNode): Plan {
  const { input } = limit;
  if (input.kind === 'project' || input.kind === 'userFunction') {
    return { ...input, input: sink({ ...limit, input: input.input }) };
  }
  if (input.kind !== 'limit') return limit;
  const count = Math.max(0, Math.min(limit.count, input.count - limit.offset));
  return { ...input, count, offset: input.offset + limit.offset };
}
