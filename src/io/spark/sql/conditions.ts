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

/** Whether a plan drops rows in a step that Spark would move a condition below. */
function dropsRows(plan: Plan): boolean {
  return plan.kind === 'join' || plan.kind === 'explode' || inputsOf(plan).some(dropsRows);
}

export function whereClause(condition: Expression, input: Plan): string[] {
  const [safe, risky] = dropsRows(input) ? splitAtRisk(condition) : [conjunctsOf(condition), []];
  return conjunction('WHERE', [...safe.map(expressionSql), ...pinned(risky)]);
}

export function joinQuery(node: JoinNode, left: string, right: string): string[] {
  const { how, keys, condition } = node;
  const equalities = keys.map((key) =>
    infix(key.nullsMatch ? '<=>' : '=', expressionSql(key.left), expressionSql(key.right)),
  );
  const [safe, risky] = splitAtRisk(condition);
  const matching = [...equalities, ...safe.map(expressionSql)];
  if (risky.length > 0) {
    // Repeating what comes before it keeps Spark from testing it on the rows of one side alone.
    const rest = expressionSql(allOf(risky));
    matching.push(matching.length > 0 ? choose(infix('AND', ...matching), rest) : rest);
  }
  return select(
    columnNames(schemaOf(node)),
    `${left} ${JOINS[how]} ${right}`,
    ...conjunction('ON', matching.length > 0 ? matching : ['TRUE']),
  );
}
