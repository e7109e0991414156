// Every subquery in an expression comes down to two steps: one that gives exactly one row, and a
// test for any row. `relations/decorrelate.ts` turns those into joins.
import { invalid } from '../../options.js';
import { type Column, type Expression, allOf, column, literal } from '../../plan/expressions.js';
import { type FunctionColumn, type Plan, schemaOf } from '../../plan/nodes.js';
import { BOOLEAN, INT64, STRING } from '../../plan/types.js';
import type { Context } from '../context.js';
import { type Expr, type Query, variant } from '../parse/syntax.js';
import { planQuery } from '../relations/query.js';
import type { Binder } from './binder.js';

function planOf(query: Query, { context, scope }: Binder, width?: number): [Plan, Column[]] {
  const { plan } = planQuery(query, context, scope.withAliases([]));
  const columns = schemaOf(plan).map(column);
  if (width === undefined || columns.length === width) return [plan, columns];
  throw invalid(`A subquery gives ${columns.length} column(s) in a place that takes ${width}.`);
}

export function countOf(context: Context, ...args: Expression[]): FunctionColumn {
  return { name: context.newName('count'), type: INT64, function: 'count', args, options: {} };
}

function aggregated(input: Plan, aggregates: FunctionColumn[], { deferred }: Binder): Column[] {
  return deferred.addPlan({
    kind: 'row',
    plan: { kind: 'aggregate', input, keys: [], aggregates },
  });
}

function exists(plan: Plan, { context, deferred }: Binder): Expression {
  return deferred.add({ kind: 'exists', plan }, context.newName('exists'), BOOLEAN);
}

function givesOneRow(plan: Plan): boolean {
  if (plan.kind === 'project') return givesOneRow(plan.input);
  return plan.kind === 'aggregate' && plan.keys.length === 0;
}

export function bindScalarSubquery(query: Query, binder: Binder): Expression {
  const { context, call } = binder;
  const [plan, [value]] = planOf(query, binder, 1);
  if (givesOneRow(plan)) return binder.deferred.addPlan({ kind: 'row', plan })[0]!;
  const pick = { ...countOf(context, value!), function: 'min', type: value!.type };
  const [rows, only] = aggregated(
    plan,
    [countOf(context), { ...pick, name: context.newName('value') }],
    binder,
  );
  const message = 'A subquery that is used as a value gave more than one row.';
  return call('case', [
    call('gt', [rows!, literal(1n, INT64)]),
    call('raiseError', [literal(message, STRING)]),
    only!,
  ]);
}

export function bindExists(query: Query, binder: Binder): Expression {
  return exists(planOf(query, binder)[0], binder);
}

/**
 * True if a row matches, or else null if one might, had it or the value no nulls. The result is
 * spelt with AND and OR so that a filter can take the test for a match as a semi or anti join.
 */
export function bindInSubquery(
  node: Expr,
  query: Query,
  negated: boolean,
  binder: Binder,
): Expression {
  const { call, context } = binder;
  const values = (variant(node, 'Tuple') ?? [node]).map(binder.bind);
  const [plan, columns] = planOf(query, binder, values.length);
  const equal = allOf(columns.map((each, index) => call('eq', [values[index]!, each])));
  const matches = exists({ kind: 'filter', input: plan, condition: equal }, binder);

  let isInDoubt: Expression;
  if (values.length > 1) {
    isInDoubt = exists({ kind: 'filter', input: plan, condition: call('isNull', [equal]) }, binder);
  } else {
    const [rows, known] = aggregated(
      plan,
      [countOf(context), countOf(context, columns[0]!)],
      binder,
    );
    isInDoubt = call('or', [
      call('gt', [rows!, known!]),
      call('and', [call('isNull', values), call('gt', [rows!, literal(0n, INT64)])]),
    ]);
  }
  const unknown = literal(null, BOOLEAN);
  return negated
    ? call('and', [call('not', [matches]), call('or', [call('not', [isInDoubt]), unknown])])
    : call('or', [matches, call('and', [isInDoubt, unknown])]);
}
