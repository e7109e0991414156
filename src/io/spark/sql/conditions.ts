// Filters and joins, whose conditions must not fail for a row that the plan keeps from them.
import { neverFails } from '../../../engine/functions/registry.js';
import { type Expression, allOf, conjunctsOf } from '../../../engine/plan/expressions.js';
import { type JoinKind, type JoinNode, type Plan, schemaOf } from '../../../engine/plan/nodes.js';
import { inputsOf } from '../../../engine/plan/traverse.js';
import { expressionSql } from './expressions.js';
import { columnNames } from './relation.js';
import { clause, select } from './steps.js';
import { bare, choose, infix } from './syntax.js';

const JOINS: Readonly<Record<JoinKind, string>> = {
  inner: 'JOIN',
  left: 'LEFT JOIN',
  right: 'RIGHT JOIN',
  full: 'FULL JOIN',
  semi: 'LEFT SEMI JOIN',
  anti: 'LEFT ANTI JOIN',
};

function conjunction(keyword: string, parts: readonly string[]): string[] {
  return clause(keyword, parts.length === 1 ? parts.map(bare) : parts, ' AND');
}

/** The conjuncts before the first that can fail, and the rest. */
function splitAtRisk(condition: Expression | undefined): [Expression[], Expression[]] {
  const conjuncts = condition ? conjunctsOf(condition) : [];
  const first = conjuncts.findIndex((conjunct) => !neverFails(conjunct));
  return first < 0 ? [conjuncts, []] : [conjuncts.slice(0, first), conjuncts.slice(first)];
}

/**
 * Spark moves a condition below a join even if it can fail there. It leaves alone one that asks for
 * the partition's number, which is never negative.
 */
function pinned(conjuncts: readonly Expression[]): string[] {
  if (conjuncts.length === 0) return [];
  return [choose('spark_partition_id() >= 0', expressionSql(allOf(conjuncts)))];
}

function hasJoin(plan: Plan): boolean {
  return plan.kind === 'join' || inputsOf(plan).some(hasJoin);
}

export function whereClause(condition: Expression, input: Plan): string[] {
  const [safe, risky] = hasJoin(input) ? splitAtRisk(condition) : [conjunctsOf(condition), []];
  return conjunction('WHERE', [...safe.map(expressionSql), ...pinned(risky)]);
}

export function joinQuery(node: JoinNode, left: string, right: string): string[] {
  const { how, keys, condition } = node;
  const equalities = keys.map((key) =>
    infix(key.nullsMatch ? '<=>' : '=', expressionSql(key.left), expressionSql(key.right)),
  );
  const [safe, risky] = splitAtRisk(condition);
  // Only an inner join's condition means the same after it.
  const [during, after] =
    how === 'inner' && keys.length > 0 ? [safe, risky] : [[...safe, ...risky], []];
  const matching = [...equalities, ...during.map(expressionSql)];
  return select(
    columnNames(schemaOf(node)),
    `${left} ${JOINS[how]} ${right}`,
    ...conjunction('ON', matching.length > 0 ? matching : ['TRUE']),
    ...conjunction('WHERE', pinned(after)),
  );
}
