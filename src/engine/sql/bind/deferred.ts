import { Resolver } from '../../plan/build/resolver.js';
import {
  type Column,
  type Expression,
  column,
  columnsOf,
  fingerprint,
} from '../../plan/expressions.js';
import { type FunctionColumn, type Plan, schemaOf } from '../../plan/nodes.js';
import type { ColumnTerm, Term } from '../../plan/terms.js';
import { expressionsOf } from '../../plan/traverse.js';
import type { DataType } from '../../plan/types.js';
import type { Context } from '../context.js';
import { outerColumnsOf } from '../relations/correlation.js';

/** A value that no expression can compute from one row alone. */
export type Step =
  | { readonly kind: 'aggregate'; readonly call: FunctionColumn }
  /** A bit for each of `keys`, set in the grouping sets that lack it. No keys stand for all. */
  | { readonly kind: 'grouping'; readonly keys: readonly Expression[]; readonly type: DataType }
  /** A window, a user function or an explode, whose input is yet to be set. */
  | { readonly kind: 'node'; readonly node: Plan }
  /** A subquery that gives exactly one row. */
  | { readonly kind: 'row'; readonly plan: Plan }
  /** Whether a subquery gives any row. */
  | { readonly kind: 'exists'; readonly plan: Plan };

/**
 * The steps of one SELECT. In expressions each is a column that no plan has yet; a `Block` adds the
 * nodes that make it when a clause needs it.
 */
export class Deferred extends Resolver {
  override readonly newName: (stem: string) => string;
  private readonly steps = new Map<string, Step>();
  private readonly resolved = new Map<string, Expression>();

  constructor(private readonly context: Context) {
    super(context.oneRow, context.semantics);
    this.newName = context.newName;
  }

  get(name: string): Step | undefined {
    return this.steps.get(name);
  }

  add(step: Step, name: string, type: DataType): Column {
    this.steps.set(name, step);
    return column({ name, type });
  }

  /** The columns of a plan that stands on `oneRow`, or that gives one row. */
  addPlan(step: Step & { kind: 'node' | 'row' }): Column[] {
    const plan = step.kind === 'node' ? step.node : step.plan;
    return schemaOf(plan).map(({ name, type }) => this.add(step, name, type));
  }

  /** Lets an expression be part of a term, so that SQL resolves calls just as frames do. */
  termOf(expression: Expression): Term {
    if (expression.kind === 'literal') return expression;
    const name = fingerprint(expression);
    this.resolved.set(name, expression);
    return { kind: 'column', name };
  }

  /** The columns that expressions read, also through steps, but not those inside aggregates. */
  reach(...expressions: readonly Expression[]): Set<string> {
    const names = columnsOf(...expressions);
    for (const name of names) {
      const step = this.steps.get(name);
      if (!step || step.kind === 'aggregate' || step.kind === 'grouping') continue;
      const read = step.kind === 'node' ? expressionsOf(step.node) : outerColumnsOf(step.plan);
      for (const other of columnsOf(...read)) names.add(other);
    }
    return names;
  }

  override resolve(term: Term): Expression {
    if (term.kind !== 'aggregate') return super.resolve(term);
    return super.lift(term, () => {
      const call = this.resolveAggregate(term);
      return this.add({ kind: 'aggregate', call }, call.name, call.type);
    });
  }

  protected override resolveColumn(term: ColumnTerm): Expression {
    return this.resolved.get(term.name) ?? super.resolveColumn(term);
  }

  protected override lift(term: Term, addNode: () => Expression): Expression {
    return super.lift(term, () => {
      const result = addNode();
      this.addPlan({ kind: 'node', node: this.plan });
      this.plan = this.context.oneRow;
      return result;
    });
  }
}
