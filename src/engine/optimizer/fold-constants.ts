import { readValues } from '../columns/values.js';
import { DataError } from '../errors.js';
import { Arena } from '../memory/arena.js';
import { Scope } from '../memory/scope.js';
import { compileExpression } from '../operators/evaluate.js';
import { type Call, type Expression, literal, rewrite } from '../plan/expressions.js';
import type { Plan } from '../plan/nodes.js';
import { mapExpressions, rewritePlan } from '../plan/traverse.js';

/** Computes once what no row affects, and drops filters that every row passes. */
export function foldConstants(plan: Plan): Plan {
  return rewritePlan(plan, (node) => {
    const folded = mapExpressions(node, foldExpression);
    return folded.kind === 'filter' && isBoolean(folded.condition, true) ? folded.input : folded;
  });
}

export function foldExpression(expression: Expression): Expression {
  return rewrite(expression, fold);
}

function isBoolean(expression: Expression, value: boolean): boolean {
  return expression.kind === 'literal' && expression.value === value;
}

function fold(node: Expression): Expression {
  if (node.kind !== 'call') return node;
  if (node.args.every((arg) => arg.kind === 'literal')) return evaluate(node);
  if (node.name !== 'and' && node.name !== 'or') return node;
  const neutral = node.name === 'and';
  const decisive = node.args.find((arg) => isBoolean(arg, !neutral));
  const others = node.args.filter((arg) => !isBoolean(arg, neutral));
  return decisive ?? (others.length === 1 ? others[0]! : node);
}

/** Uses the workers' own evaluator, so a folded call cannot differ from one that runs. */
function evaluate(call: Call): Expression {
  const scope = new Scope();
  const arena = new Arena(scope);
  try {
    const vector = compileExpression(call, [], scope)({ length: 1, columns: [] }, arena);
    return literal(readValues(vector, arena)[0]!, call.type);
  } catch (error) {
    // It is an error only if some row reaches it.
    if (error instanceof DataError) return call;
    throw error;
  } finally {
    scope.release();
  }
}
