import { QueryError } from '../../errors.js';
import { unify } from '../../functions/coercion.js';
import { invalid } from '../../options.js';
import { distinct } from '../../plan/build/rows.js';
import type { Expression } from '../../plan/expressions.js';
import { namesOf } from '../../plan/names.js';
import type { NamedExpression, Plan } from '../../plan/nodes.js';
import { formatType } from '../../plan/types.js';
import { Binder } from '../bind/binder.js';
import { alike } from '../bind/expressions.js';
import { renamed } from '../bind/generators.js';
import { Scope } from '../bind/scope.js';
import { type Context, type Result, withTable } from '../context.js';
import {
  type Alias,
  type Expr,
  type Query,
  type QueryBody,
  type SetOperation,
  match,
  variant,
} from '../parse/syntax.js';
import { unsupported } from '../refusals.js';
import { Block } from './block.js';
import { columnsIn, join, numbered, passed, project, sameValues } from './nodes.js';
import { type Ending, bindOrder, finish, planSelect } from './select.js';

/** The count of a limit that has only an offset. */
const ALL_ROWS = 2 ** 52;

/** `outer` has the names of the query that this one is a subquery of. */
export function planQuery(query: Query, around: Context, outer?: Scope): Result {
  if (query.with?.recursive) throw unsupported('WITH RECURSIVE');
  const context = (query.with?.cte_tables ?? []).reduce(
    (known, { alias, query: body }) =>
      withTable(known, alias.name.value, withNames(planQuery(body, known, outer), alias.columns)),
    around,
  );
  const ending = endingOf(query, context);
  const select = variant(query.body, 'Select');
  if (select) return planSelect(select, ending, context, outer);
  const result = planBody(query.body, context, outer);
  if (ending.order.length === 0 && !ending.limit) return result;
  const items = columnsIn(result.plan).map((expression, index) => ({
    name: result.names[index]!,
    expression,
  }));
  const binder = new Binder(context, new Scope(items, outer));
  return finish(
    new Block(result.plan, binder),
    items,
    bindOrder(ending.order, items, binder),
    ending,
    context,
  );
}

export function withNames({ plan, names }: Result, columns: Alias['columns']): Result {
  const given = columns.map(({ name }) => name.value);
  return {
    plan,
    names: namesOf(
      renamed(
        names.map((name) => ({ name })),
        given,
      ),
    ),
  };
}

function endingOf({ order_by: orderBy, limit_clause: clause }: Query, context: Context): Ending {
  const order = orderBy
    ? match(orderBy.kind, 'form of ORDER BY', { Expressions: (keys) => keys })
    : [];
  const amount = (node: Expr | undefined, role: string): number | undefined => {
    const value = node && new Binder(context).integer(node, role);
    if (value !== undefined && value < 0) throw invalid(`${role} cannot be negative.`);
    return value && Math.min(value, ALL_ROWS);
  };
  const limit =
    clause &&
    match(clause, 'form of LIMIT', {
      LimitOffset: (body) => ({
        count: amount(body.limit, 'LIMIT') ?? ALL_ROWS,
        offset: amount(body.offset?.value, 'OFFSET') ?? 0,
      }),
    });
  return { order, limit };
}

function planBody(body: QueryBody, context: Context, outer: Scope | undefined): Result {
  return match(body, 'statement', {
    Select: (select) => planSelect(select, { order: [] }, context, outer),
    Query: (query) => planQuery(query, context, outer),
    SetOperation: (operation) => planSetOperation(operation, context, outer),
    Values: ({ rows }) =>
      planValues(
        rows.map((row) => row.content),
        context,
        outer,
      ),
  });
}

/** Gives each column of some rows the one type that holds all its values. */
function widened(
  rows: readonly (readonly Expression[])[],
  clause: string,
  context: Context,
): Expression[][] {
  const width = rows[0]!.length;
  const odd = rows.find((row) => row.length !== width);
  if (odd)
    throw invalid(`One part of ${clause} has ${width} column(s), and another ${odd.length}.`);
  const binder = new Binder(context);
  const columns = rows[0]!.map((_, index) => {
    const values = alike(
      rows.map((row) => row[index]!),
      binder,
    );
    const unified = unify(values, context.semantics);
    if (unified) return unified;
    const types = [...new Set(values.map((value) => formatType(value.type)))].join(' and ');
    throw new QueryError(
      'TYPE_MISMATCH',
      `Column ${index + 1} of ${clause} mixes ${types}. Cast it to one type.`,
    );
  });
  return rows.map((_, row) => columns.map((values) => values[row]!));
}

function nameEach(values: readonly Expression[], names: readonly string[]): NamedExpression[] {
  return values.map((expression, index) => ({ name: names[index]!, expression }));
}

function planValues(
  rows: readonly (readonly Expr[])[],
  context: Context,
  outer: Scope | undefined,
): Result {
  const binder = new Binder(context, new Scope([], outer));
  const block = new Block(context.oneRow, binder);
  const bound = rows.map((row) => row.map((node) => block.provide(binder.bind(node), 'VALUES')));
  const names = bound[0]!.map((_, index) => `col${index + 1}`);
  const own = names.map(context.newName);
  const projections = widened(bound, 'VALUES', context).map((row) => nameEach(row, own));
  return { plan: { kind: 'expand', input: block.plan, projections }, names };
}

function planSetOperation(
  operation: SetOperation,
  context: Context,
  outer: Scope | undefined,
): Result {
  const { op } = operation;
  const keepsRepeats = match(operation.set_quantifier, `form of ${op.toUpperCase()}`, {
    All: () => true,
    Distinct: () => false,
    None: () => false,
  });
  const sides = [operation.left, operation.right].map((side) => planBody(side, context, outer));
  const { names } = sides[0]!;
  const values = widened(
    sides.map((side) => columnsIn(side.plan)),
    op.toUpperCase(),
    context,
  );
  const leftNames = names.map(context.newName);
  const rightNames = op === 'Union' ? leftNames : names.map(context.newName);
  const left = project(sides[0]!.plan, nameEach(values[0]!, leftNames));
  const right = project(sides[1]!.plan, nameEach(values[1]!, rightNames));
  if (op === 'Union') {
    const plan: Plan = { kind: 'union', inputs: [left, right] };
    return { plan: keepsRepeats ? plan : distinct(plan), names };
  }

  const matched = (first: Plan, second: Plan): Plan =>
    join(
      op === 'Intersect' ? 'semi' : 'anti',
      first,
      second,
      sameValues(columnsIn(first), columnsIn(second), context),
    );
  if (!keepsRepeats) return { plan: distinct(matched(left, right)), names };
  // The nth copy of a row on the left meets the nth on the right.
  const copies = (side: Plan): Plan => numbered(side, columnsIn(side), [], context);
  return { plan: project(matched(copies(left), copies(right)), passed(columnsIn(left))), names };
}
