import { type Expression, fingerprint } from '../../plan/expressions.js';
import { namesOf } from '../../plan/names.js';
import { type NamedExpression, type Plan, type SortKey, schemaOf } from '../../plan/nodes.js';
import { Binder, directionOf } from '../bind/binder.js';
import { type Attribute, Scope, named, sameName } from '../bind/scope.js';
import type { Context, Result } from '../context.js';
import { type Ordering, type Select, match, variant } from '../parse/syntax.js';
import { Block } from './block.js';
import { planFrom } from './from.js';
import { applyGrouping, bindGroupingSets, groupSteps } from './grouping.js';
import { columnFor, passed, project } from './nodes.js';
import { bindSelectList, itemAt } from './select-list.js';

/** The clauses that end a query. */
export interface Ending {
  readonly order: readonly Ordering[];
  readonly limit?: { readonly count: number; readonly offset: number } | undefined;
}

/** Binds every clause first, since any may hold aggregates, and then plans them in SQL's order. */
export function planSelect(
  select: Select,
  ending: Ending,
  context: Context,
  outer?: Scope,
): Result {
  const source = planFrom(select, context, outer);
  const scope = new Scope(source.columns, outer);
  const windows = new Map(select.named_window.map(([name, window]) => [name.value, window]));
  const binder = new Binder(context, scope, undefined, windows);
  const where = select.selection && binder.condition(select.selection, 'WHERE');
  const items = bindSelectList(select.projection, binder);
  const sets = bindGroupingSets(select.group_by, items, binder);
  const having =
    select.having &&
    binder.in(havingScope(scope, items, sets?.flat() ?? [])).condition(select.having, 'HAVING');
  const qualify =
    select.qualify && binder.in(scope.withAliases([], items)).condition(select.qualify, 'QUALIFY');
  const order = bindOrder(ending.order, items, binder);

  const block = new Block(source.plan, binder);
  if (where) block.filter(where, 'WHERE');
  const later = [
    ...[...items, ...order].map((each) => each.expression),
    having ?? [],
    qualify ?? [],
  ].flat();
  if (sets || having || groupSteps(later, binder).length > 0)
    applyGrouping(block, sets ?? [[]], later, binder);
  if (having) block.filter(having, 'HAVING');
  // Windows see the rows before QUALIFY drops some, and before a generator repeats them.
  for (const name of binder.deferred.reach(...later)) {
    const step = binder.deferred.get(name);
    if (step?.kind !== 'node' || step.node.kind !== 'window') continue;
    block.provide({ kind: 'column', name, type: step.node.functions[0]!.type }, 'SELECT');
  }
  if (qualify) block.filter(qualify, 'QUALIFY');
  if (
    select.distinct &&
    match(select.distinct, 'form of DISTINCT', { Distinct: () => true, All: () => false })
  ) {
    const values = items.map((item) => block.provide(item.expression, 'SELECT'));
    block.group(
      outputsOf(items, values, block.plan, context),
      [],
      values,
      (name) =>
        `With SELECT DISTINCT, ORDER BY can use only what is selected, and "${name}" is not.`,
    );
  }
  return finish(block, items, order, ending, context);
}

/** In HAVING an alias hides a column of the same name, unless that column is a key. */
function havingScope(
  scope: Scope,
  items: readonly Attribute[],
  keys: readonly Expression[],
): Scope {
  const grouped = new Set(keys.map(fingerprint));
  const isKey = ({ name }: Attribute): boolean =>
    named(scope.visible, name).some((column) => grouped.has(fingerprint(column.expression)));
  return scope.withAliases(items.filter((item) => !isKey(item)));
}

export function bindOrder(
  order: readonly Ordering[],
  items: readonly Attribute[],
  outer: Binder,
): SortKey[] {
  const binder = outer.in(outer.scope.withAliases(items));
  return order.flatMap(({ expr, options }) => {
    const word = variant(expr, 'Identifier')?.value;
    const isAll = order.length === 1 && sameName(word, 'all') && !binder.scope.find([word!]);
    const values = isAll
      ? items.map((item) => item.expression)
      : [itemAt(expr, items, 'ORDER BY') ?? binder.bind(expr)];
    return values.map((expression) => ({ expression, ...directionOf(options) }));
  });
}

/** Names the plan columns that hold `values`. One that passes straight through keeps its name. */
function outputsOf(
  items: readonly Attribute[],
  values: readonly Expression[],
  input: Plan,
  context: Context,
): NamedExpression[] {
  const available = new Set(namesOf(schemaOf(input)));
  return values.map((expression, index) => {
    const passes = expression.kind === 'column' && available.delete(expression.name);
    return {
      name: passes ? expression.name : context.newName(items[index]?.name ?? 'order'),
      expression,
    };
  });
}

/** Computes the select list, sorts and limits. */
export function finish(
  block: Block,
  items: readonly Attribute[],
  order: readonly SortKey[],
  { limit }: Ending,
  context: Context,
): Result {
  const values = items.map((item) => block.provide(item.expression, 'SELECT'));
  const places = order.map(({ expression }) => {
    const value = block.provide(expression, 'ORDER BY');
    const place = values.map(fingerprint).indexOf(fingerprint(value));
    return place >= 0 ? place : values.push(value) - 1;
  });
  const outputs = outputsOf(items, values, block.plan, context);
  const columns = outputs.map(columnFor);
  let plan = project(block.plan, outputs);
  const keys = order.map((key, index) => ({ ...key, expression: columns[places[index]!]! }));
  if (keys.length > 0) plan = { kind: 'sort', input: plan, keys };
  if (limit) plan = { kind: 'limit', input: plan, ...limit };
  if (columns.length > items.length) plan = project(plan, passed(columns.slice(0, items.length)));
  return { plan, names: namesOf(items) };
}
