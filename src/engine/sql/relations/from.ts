import { invalid } from '../../options.js';
import { type Expression, conjunctsOf, literal, nodesOf } from '../../plan/expressions.js';
import { namesOf } from '../../plan/names.js';
import { type JoinKind, type Plan, schemaOf } from '../../plan/nodes.js';
import { INT64 } from '../../plan/types.js';
import { Binder } from '../bind/binder.js';
import { argumentsOf, nameOf, plainArguments } from '../bind/calls.js';
import { bindGenerator, isGenerator, renamed } from '../bind/generators.js';
import { type Attribute, Scope, named } from '../bind/scope.js';
import { type Context, type Result, findTable } from '../context.js';
import {
  type Alias,
  type Expr,
  type JoinConstraint,
  type JoinedTables,
  type LateralView,
  type Select,
  type TableFactor,
  match,
  partsOf,
  spelling,
  tagOf,
  variant,
} from '../parse/syntax.js';
import { unsupported } from '../refusals.js';
import { Block } from './block.js';
import { Decorrelator } from './decorrelate.js';
import { columnsIn, project } from './nodes.js';
import { planQuery } from './query.js';

/** Rows, and the names that SQL has for their columns. The plan may have other columns too. */
export interface Relation {
  readonly plan: Plan;
  readonly columns: readonly Attribute[];
}

const JOIN_KINDS: Readonly<Record<string, JoinKind>> = {
  Join: 'inner',
  Inner: 'inner',
  CrossJoin: 'inner',
  Left: 'left',
  LeftOuter: 'left',
  Right: 'right',
  RightOuter: 'right',
  FullOuter: 'full',
  Semi: 'semi',
  LeftSemi: 'semi',
  Anti: 'anti',
  LeftAnti: 'anti',
};

export function planFrom(select: Select, context: Context, outer: Scope | undefined): Relation {
  const planner = new FromPlanner(context, outer);
  const tables = select.from.reduce<Relation | undefined>(
    (left, next) => planner.joined(next, left),
    undefined,
  );
  return select.lateral_views.reduce(
    (input, view) => planner.lateralView(input, view),
    tables ?? { plan: context.oneRow, columns: [] },
  );
}

function aliased({ plan, columns }: Relation, alias: Alias | undefined): Relation {
  if (!alias) return { plan, columns };
  const names = alias.columns.map(({ name }) => name.value);
  const visible = renamed(
    columns.filter((each) => !each.isHidden),
    names,
  );
  return { plan, columns: visible.map((each) => ({ ...each, table: alias.name.value })) };
}

function relationOf({ plan, names }: Result, table?: string): Relation {
  return {
    plan,
    columns: columnsIn(plan).map((expression, index) => ({
      name: names[index]!,
      expression,
      table,
    })),
  };
}

class FromPlanner {
  constructor(
    private readonly context: Context,
    private readonly outer: Scope | undefined,
  ) {}

  /** Tables and their joins. They are crossed with `before`, which a lateral one can read. */
  joined({ relation, joins }: JoinedTables, before?: Relation): Relation {
    // JOIN binds more tightly than a comma, but a first table that is lateral must meet `before`.
    const readsBefore = before && (joins.length === 0 || isLateral(relation));
    const start = readsBefore ? this.join(before, relation, 'inner') : this.table(relation);
    const all = joins.reduce((left, { relation: right, join_operator: operator }) => {
      const tag = tagOf(operator);
      if (!JOIN_KINDS[tag]) throw unsupported(`The join ${spelling(tag)}`);
      return this.join(left, right, JOIN_KINDS[tag], variant(operator, tag));
    }, start);
    return before && !readsBefore ? this.combine(before, all, 'inner') : all;
  }

  lateralView(input: Relation, view: LateralView): Relation {
    const call = variant(view.lateral_view, 'Function');
    if (!call) throw invalid('LATERAL VIEW takes a function such as explode.');
    const { plan, columns } = this.generate(input, nameOf(call), argumentsOf(call), view.outer);
    const table = partsOf(view.lateral_view_name).join('.');
    const added = renamed(
      columns,
      view.lateral_col_alias.map(({ value }) => value),
    );
    return { plan, columns: [...input.columns, ...added.map((each) => ({ ...each, table }))] };
  }

  private binderOf(columns: readonly Attribute[]): Binder {
    return new Binder(this.context, new Scope(columns, this.outer));
  }

  /** `beside` has the columns that a lateral table can read. */
  private table(node: TableFactor, beside: readonly Attribute[] = []): Relation {
    const { context, outer } = this;
    const reach = (lateral: boolean): Scope | undefined =>
      lateral ? new Scope(beside, outer) : outer;
    return match(node, 'table', {
      Table({ name, args, alias }) {
        if (args)
          return aliased(
            tableFunction(nameOf({ name }), plainArguments(args.args), context, outer),
            alias,
          );
        const table = partsOf(name).join('.');
        const { plan, names } = findTable(context, table);
        const columns = columnsIn(plan).map((expression, index) => ({
          name: context.newName(names[index]!),
          expression,
        }));
        return aliased(relationOf({ plan: project(plan, columns), names }, table), alias);
      },
      Function: ({ name, args, alias, lateral }) =>
        aliased(
          tableFunction(nameOf({ name }), plainArguments(args), context, reach(lateral)),
          alias,
        ),
      Derived: ({ subquery, alias, lateral }) =>
        aliased(relationOf(planQuery(subquery, context, reach(lateral))), alias),
      NestedJoin: ({ table_with_joins: tables, alias }) => aliased(this.joined(tables), alias),
    });
  }

  /** Explodes each row of `input`. The columns are only the new ones. */
  generate(
    input: Relation,
    name: string,
    args: readonly Expr[],
    isOuter: boolean = false,
  ): Relation {
    if (!isGenerator(name)) throw unsupported(`The table function ${name}`);
    const binder = this.binderOf(input.columns);
    const columns = bindGenerator(name, args, binder, isOuter);
    const block = new Block(input.plan, binder);
    for (const { expression } of columns) block.provide(expression, 'FROM');
    return { plan: block.plan, columns };
  }

  private join(
    left: Relation,
    node: TableFactor,
    how: JoinKind,
    constraint?: JoinConstraint,
  ): Relation {
    const call = variant(node, 'Function');
    if (call?.lateral && how === 'inner' && (!constraint || tagOf(constraint) === 'None')) {
      const { plan, columns } = aliased(
        this.generate(left, nameOf(call), plainArguments(call.args)),
        call.alias,
      );
      return { plan, columns: [...left.columns, ...columns] };
    }
    if (isLateral(node) && (how === 'right' || how === 'full'))
      throw unsupported(`A lateral ${how} join`);
    return this.combine(left, this.table(node, left.columns), how, constraint);
  }

  private combine(
    left: Relation,
    right: Relation,
    how: JoinKind,
    constraint?: JoinConstraint,
  ): Relation {
    const both = [...left.columns, ...right.columns];
    const binder = this.binderOf(both);
    const using = (names: readonly string[]): Matching =>
      matchByName(names, left, right, how, binder);
    const everyPair: Matching = { conditions: [], columns: both };
    const { conditions, columns } = constraint
      ? match(constraint, 'join', {
          None: () => everyPair,
          On: (node): Matching => ({ conditions: [binder.condition(node, 'ON')], columns: both }),
          Using: (names) => using(names.map((name) => partsOf(name).join('.'))),
          Natural() {
            const others = new Scope(right.columns).visible;
            return using(
              namesOf(new Scope(left.columns).visible).filter(
                (name) => named(others, name).length > 0,
              ),
            );
          },
        })
      : everyPair;

    if (how === 'inner') {
      const block = new Block(
        new Decorrelator(left.plan, this.context).join(how, right.plan),
        binder,
      );
      for (const condition of conditions) block.filter(condition, 'ON');
      return { plan: block.plan, columns };
    }
    const [first, second] = withSteps([left.plan, right.plan], conditions, binder);
    const plan = new Decorrelator(first!, this.context).join(
      how,
      second!,
      conditions.flatMap(conjunctsOf),
    );
    return { plan, columns: how === 'semi' || how === 'anti' ? left.columns : columns };
  }
}

function isLateral(node: TableFactor): boolean {
  return (variant(node, 'Derived') ?? variant(node, 'Function'))?.lateral ?? false;
}

interface Matching {
  readonly conditions: readonly Expression[];
  readonly columns: readonly Attribute[];
}

/** USING: each pair of columns becomes one, and those come first. */
function matchByName(
  names: readonly string[],
  left: Relation,
  right: Relation,
  how: JoinKind,
  { call }: Binder,
): Matching {
  const pairs = names.map((name) =>
    [left, right].map((side) => {
      const scope = new Scope(side.columns);
      if (!scope.find([name])) throw scope.unknown([name]);
      return named(scope.visible, name)[0]!;
    }),
  );
  const merged = pairs.map((pair) => {
    const values = pair.map((each) => each.expression);
    const expression = how === 'full' ? call('coalesce', values) : values[how === 'right' ? 1 : 0]!;
    return { name: pair[0]!.name, expression };
  });
  const hidden = new Set(pairs.flat());
  const others = [...left.columns, ...right.columns].map((each) =>
    hidden.has(each) ? { ...each, isHidden: true } : each,
  );
  return {
    conditions: pairs.map((pair) =>
      call(
        'eq',
        pair.map((each) => each.expression),
      ),
    ),
    columns: [...merged, ...others],
  };
}

/** The sides of a join, each with the subqueries and user functions of ON that read only it. */
function withSteps(
  sides: readonly Plan[],
  conditions: readonly Expression[],
  binder: Binder,
): Plan[] {
  const { deferred } = binder;
  const blocks = sides.map((side) => new Block(side, binder));
  for (const node of conditions.flatMap(nodesOf)) {
    if (node.kind !== 'column' || !deferred.get(node.name)) continue;
    const read = deferred.reach(node);
    const [readsLeft, readsRight] = sides.map((side) =>
      schemaOf(side).some(({ name }) => read.has(name)),
    );
    if (readsLeft && readsRight) {
      throw unsupported(
        'In an outer, semi or anti join, a subquery or user function that reads both sides',
      );
    }
    blocks[readsLeft ? 0 : 1]!.provide(node, 'ON');
  }
  return blocks.map((block) => block.plan);
}

function tableFunction(
  name: string,
  args: readonly Expr[],
  context: Context,
  outer: Scope | undefined,
): Relation {
  if (name !== 'range')
    return new FromPlanner(context, outer).generate(
      { plan: context.oneRow, columns: [] },
      name,
      args,
    );
  const binder = new Binder(context);
  const bounds = args.map((arg) => binder.integer(arg, 'An argument of range()'));
  const [start = 0, end = 0, step = 1] = bounds.length === 1 ? [0, ...bounds] : bounds;
  if (
    bounds.length === 0 ||
    bounds.length > 3 ||
    step === 0 ||
    !bounds.every(Number.isSafeInteger)
  ) {
    throw invalid(
      'range() takes an end, or a start, an end and perhaps a step that is not 0, all below 2^53.',
    );
  }
  const count = Math.ceil((end - start) / step);
  const limits = [start, start + (count - 1) * step, step].map((bound) =>
    literal(BigInt(bound), INT64),
  );
  const list =
    count > 0 ? binder.call('sequence', limits) : literal([], { kind: 'list', item: INT64 });
  const itemName = context.newName('id');
  return relationOf({
    plan: { kind: 'explode', input: context.oneRow, list, itemName, keepEmpty: false },
    names: ['id'],
  });
}
