import { type Plan, schemaOf } from '../plan/nodes.js';
import { mapInputs, orderOf } from '../plan/traverse.js';

/** The outputs of one action, with what several of them read taken out. */
export interface Outputs {
  readonly plans: readonly Plan[];
  /** What each `shared` node stands for, by its id. */
  readonly shared: readonly Plan[];
}

/** A plan and its inputs, down to the first that does not simply read one input to its end. */
function chainOf(plan: Plan): Plan[] {
  return 'input' in plan && plan.kind !== 'limit' ? [plan, ...chainOf(plan.input)] : [plan];
}

/**
 * Finds the outputs that stem from one frame, and cuts each at the last node that they have in
 * common, so that a single pass can feed them all.
 */
export function shareInputs(outputs: readonly Plan[]): Outputs {
  const chains = outputs.map(chainOf);
  const shared: Plan[] = [];
  const plans = outputs.map((plan, index) => {
    const chain = chains[index]!;
    const family = chains.filter((other) => other.at(-1) === chain.at(-1));
    if (family.length === 1) return plan;
    const common = chain.find((node) => family.every((other) => other.includes(node)))!;
    if (!shared.includes(common)) shared.push(common);
    const leaf: Plan = {
      kind: 'shared',
      id: shared.indexOf(common),
      order: orderOf(common),
      schema: schemaOf(common),
    };
    const cut = (node: Plan): Plan => (node === common ? leaf : mapInputs(node, cut));
    return cut(plan);
  });
  return { plans, shared };
}
