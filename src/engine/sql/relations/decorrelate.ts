// Turns a subquery that reads the columns of an outer plan into a join with that plan. Mostly its
// conditions on those columns can be lifted into the join. `domain.ts` handles every other case.
import { neverFails } from '../../functions/registry.js';
import { definitionsOf, substitute } from '../../optimizer/substitute.js';
import { type Expression, allOf, columnsOf, conjunctsOf } from '../../plan/expressions.js';
import { namesOf } from '../../plan/names.js';
import {
  type AggregateNode,
  type JoinKind,
  type NamedExpression,
  type Plan,
  schemaOf,
} from '../../plan/nodes.js';
import { expressionsOf } from '../../plan/traverse.js';
import type { Context } from '../context.js';
import { outerColumnsOf } from './correlation.js';
import { Domain, overNoRows } from './domain.js';
import { columnFor, columnsIn, join, passed, project } from './nodes.js';

/** A subquery that stands alone, and the conditions that match its rows with the outer ones. */
export interface Detached {
  readonly plan: Plan;
  readonly conditions: readonly Expression[];
}

export class Decorrelator {
  private readonly outerNames: ReadonlySet<string>;

  constructor(
    private readonly outer: Plan,
    private readonly context: Context,
  ) {
    this.outerNames = new Set(namesOf(schemaOf(outer)));
  }

  isCorrelated(plan: Plan): boolean {
    return this.readsOuter(...outerColumnsOf(plan));
  }

  /** Joins each outer row with the rows that the subquery gives for it. */
  join(how: JoinKind, subquery: Plan, more: readonly Expression[] = []): Plan {
    const { plan, conditions } = this.lift(subquery) ?? this.domainOf(subquery).detach(subquery);
    return join(how, this.outer, plan, [...conditions, ...more]);
  }

  /** Adds the columns of a subquery that is an aggregate with no keys, or projections of one. */
  joinRow(subquery: Plan): Plan {
    if (!this.isCorrelated(subquery)) return join('inner', this.outer, subquery, []);
    const own = passed(columnsIn(this.outer));
    // Projections come after the join, so that they also see the rows that found no group.
    if (subquery.kind === 'project') {
      return project(this.joinRow(subquery.input), [...own, ...subquery.columns]);
    }
    const node = subquery as AggregateNode;
    const { plan, conditions } = this.lift(node, true) ?? this.domainOf(node).detachGroups(node);
    const joined = join('left', this.outer, plan, conditions);
    return project(joined, [...own, ...overNoRows(node, this.context)]);
  }

  private domainOf(subquery: Plan): Domain {
    const columns = outerColumnsOf(subquery).filter(({ name }) => this.outerNames.has(name));
    return new Domain(this.outer, columns, this.context);
  }

  private readsOuter(...expressions: readonly Expression[]): boolean {
    return [...columnsOf(...expressions)].some((name) => this.outerNames.has(name));
  }

  /** `mayLoseRow` allows an aggregate with no keys to give nothing where it has no input. */
  private lift(node: Plan, mayLoseRow: boolean = false): Detached | undefined {
    if (!this.isCorrelated(node)) return { plan: node, conditions: [] };
    const below = 'input' in node ? this.lift(node.input) : undefined;
    if (!below) return undefined;
    if (node.kind === 'sort') return below;
    if (node.kind === 'filter') return this.liftFromFilter(node.condition, below);
    // What can fail must not meet the rows that a lifted condition kept from it.
    const own = expressionsOf(node);
    if (this.readsOuter(...own) || !own.every((each) => neverFails(each))) return undefined;
    if (node.kind === 'project') return this.liftThroughProjection(node.columns, below);
    const isGrouped = node.kind === 'aggregate' && (mayLoseRow || node.keys.length > 0);
    return isGrouped ? this.liftThroughAggregate(node, below) : undefined;
  }

  private liftFromFilter(condition: Expression, below: Detached): Detached {
    const conditions = [...below.conditions];
    const kept: Expression[] = [];
    for (const part of conjunctsOf(condition)) {
      const isLifted = this.readsOuter(part) || (conditions.length > 0 && !neverFails(part));
      (isLifted ? conditions : kept).push(part);
    }
    return { plan: { kind: 'filter', input: below.plan, condition: allOf(kept) }, conditions };
  }

  private liftThroughProjection(columns: readonly NamedExpression[], below: Detached): Detached {
    const read = columnsOf(...below.conditions);
    const needed = columnsIn(below.plan).filter(({ name }) => read.has(name));
    const added = needed.map((expression) => ({
      name: this.context.newName(expression.name),
      expression,
    }));
    const renames = definitionsOf(
      added.map((each) => ({ name: each.expression.name, expression: columnFor(each) })),
    );
    return {
      plan: project(below.plan, [...columns, ...added]),
      conditions: below.conditions.map((condition) => substitute(condition, renames)),
    };
  }

  /** The inner side of each equality becomes one more key. */
  private liftThroughAggregate(node: AggregateNode, below: Detached): Detached | undefined {
    const inner = namesOf(schemaOf(below.plan));
    const readsInner = (value: Expression): boolean =>
      inner.some((name) => columnsOf(value).has(name));
    const keys = [...node.keys];
    const conditions: Expression[] = [];
    for (const condition of below.conditions) {
      if (!readsInner(condition)) {
        conditions.push(condition);
        continue;
      }
      if (condition.kind !== 'call' || !/^eq(NullSafe)?$/.test(condition.name)) return undefined;
      const [expression, ...others] = condition.args.filter(readsInner) as [Expression];
      if (others.length > 0 || this.readsOuter(expression)) return undefined;
      if (conditions.length > 0 && !neverFails(expression)) return undefined;
      const key = {
        name: this.context.newName(expression.kind === 'column' ? expression.name : 'key'),
        expression,
      };
      keys.push(key);
      conditions.push({
        ...condition,
        args: condition.args.map((arg) => (arg === expression ? columnFor(key) : arg)),
      });
    }
    return { plan: { ...node, input: below.plan, keys }, conditions };
  }
}
