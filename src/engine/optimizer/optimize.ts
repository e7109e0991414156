import { type Plan, schemaOf } from '../plan/nodes.js';
import { rewritePlan } from '../plan/traverse.js';
import { formatType } from '../plan/types.js';
import { boundRanks } from './bound-ranks.js';
import { extractJoinKeys } from './extract-join-keys.js';
import { factorConditions } from './factor-conditions.js';
import { foldConstants } from './fold-constants.js';
import { mergeProjections } from './merge-projections.js';
import { type Needs, mergeNeeds } from './needs.js';
import { orderJoins } from './order-joins.js';
import { pruneColumns } from './prune-columns.js';
import { pushFilters } from './push-filters.js';
import { pushLimits } from './push-limits.js';
import { reduceAggregates } from './reduce-aggregates.js';
import { settleSorts } from './settle-sorts.js';
import { type Outputs, shareInputs } from './share-inputs.js';
import { simplifyOuterJoins } from './simplify-outer-joins.js';

type Rule = (plan: Plan) => Plan;

/** These move and simplify nodes. Pruning comes after them, since it depends on where nodes end up. */
const RULES: readonly Rule[] = [
  foldConstants,
  settleSorts,
  factorConditions,
  simplifyOuterJoins,
  pushFilters,
  orderJoins,
  extractJoinKeys,
  reduceAggregates,
  pushLimits,
  boundRanks,
  optimizePersisted,
];

export function optimize(plan: Plan): Plan {
  return optimizeOutputs([plan]).plans[0]!;
}

/** Optimizes the outputs of one action together. What they share gives only what they need. */
export function optimizeOutputs(outputs: readonly Plan[]): Outputs {
  const cut = shareInputs(outputs);
  const plans = cut.plans.map((plan) => applyRules(plan, RULES));

  const needs = cut.shared.map((): Needs => new Map());
  for (const plan of cut.shared.length > 0 ? plans : []) {
    pruneColumns(plan, undefined, ({ id }, more) => (needs[id] = mergeNeeds(needs[id]!, more)));
  }
  const shared = cut.shared.map((plan, id) =>
    mergeProjections(pruneColumns(applyRules(plan, RULES), needs[id])),
  );

  const readPruned: Rule = (plan) =>
    rewritePlan(plan, (node) =>
      node.kind === 'shared' ? { ...node, schema: schemaOf(shared[node.id]!) } : node,
    );
  const prune: Rule = (plan) => pruneColumns(readPruned(pruneColumns(plan)));
  return { plans: plans.map((plan) => applyRules(plan, [prune, mergeProjections])), shared };
}

function optimizePersisted(plan: Plan): Plan {
  return rewritePlan(plan, (node) =>
    node.kind === 'persisted' && node.computation
      ? { ...node, computation: optimize(node.computation) }
      : node,
  );
}

function applyRules(plan: Plan, rules: readonly Rule[]): Plan {
  const signature = (each: Plan): string => formatType({ kind: 'struct', fields: schemaOf(each) });
  const expected = signature(plan);
  return rules.reduce((before, rule) => {
    const after = rule(before);
    if (signature(after) !== expected) {
      throw new Error(
        `The rule ${rule.name} changed a schema from ${expected} to ${signature(after)}.`,
      );
    }
    return after;
  }, plan);
}
