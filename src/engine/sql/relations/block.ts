import { QueryError } from '../../errors.js';
import { neverFails, resolveCall } from '../../functions/registry.js';
import { foldExpression } from '../../optimizer/fold-constants.js';
import { invalid } from '../../options.js';
import { merged } from '../../plan/build/window.js';
import {
  type Expression,
  allOf,
  column,
  columnsOf,
  conjunctsOf,
  fingerprint,
  literal,
} from '../../plan/expressions.js';
import { namesOf } from '../../plan/names.js';
import {
  type FunctionColumn,
  type NamedExpression,
  type Plan,
  schemaOf,
} from '../../plan/nodes.js';
import { mapExpressions, mapInputs } from '../../plan/traverse.js';
import { INT64 } from '../../plan/types.js';
import type { Binder } from '../bind/binder.js';
import type { Step } from '../bind/deferred.js';
import { countOf } from '../bind/subqueries.js';
import { mapCorrelated, outerColumnsOf } from './correlation.js';
import { Decorrelator } from './decorrelate.js';
import { columnFor, project } from './nodes.js';

/** The clauses that are computed after windows are. */
const AFTER_WINDOWS = new Set(['SELECT', 'QUALIFY', 'ORDER BY']);

/** The plan of one SELECT while it grows, clause by clause. */
export class Block {
  /** For each grouping so far, the columns that hold its keys, by the keys' fingerprints. */
  private readonly groupings: ReadonlyMap<string, Expression>[] = [];
  /** For each column that a grouping left behind, why it cannot be read. */
  private readonly lost = new Map<string, (name: string) => string>();

  constructor(
    public plan: Plan,
    private readonly binder: Binder,
  ) {}

  /** Adds the steps that an expression needs, and returns it in terms of the plan's columns. */
  provide(expression: Expression, clause: string): Expression {
    const restated = this.restate(expression);
    for (const name of columnsOf(restated)) {
      if (namesOf(schemaOf(this.plan)).includes(name)) continue;
      const explain = this.lost.get(name);
      if (explain) {
        const shown =
          this.binder.scope.columns.find((each) => columnsOf(each.expression).has(name))?.name ??
          name;
        throw new QueryError('INVALID_ARGUMENT', explain(shown), { column: shown });
      }
      const step = this.binder.deferred.get(name);
      if (step) this.attach(name, step, clause);
    }
    return restated;
  }

  filter(condition: Expression, clause: string): void {
    const parts = conjunctsOf(foldExpression(condition)).map(withoutDoubt).flatMap(conjunctsOf);
    // These go first, so that subqueries are joined to no more rows than need be.
    const isPlain = (part: Expression): boolean =>
      neverFails(part) && ![...columnsOf(part)].some((name) => this.binder.deferred.get(name));
    const plain = parts.filter(isPlain);
    if (plain.length > 0) this.keep(allOf(plain), clause);
    for (const part of parts.filter((each) => !plain.includes(each))) {
      const isNegated = part.kind === 'call' && part.name === 'not';
      const test = isNegated ? part.args[0]! : part;
      const step = test.kind === 'column' ? this.binder.deferred.get(test.name) : undefined;
      if (step?.kind !== 'exists') {
        this.keep(part, clause);
        continue;
      }
      const [subquery, joiner] = this.prepare(step.plan, clause);
      const rows: Plan = joiner.isCorrelated(subquery)
        ? subquery
        : { kind: 'limit', input: subquery, count: 1, offset: 0 };
      this.plan = joiner.join(isNegated ? 'anti' : 'semi', rows);
    }
  }

  /**
   * Groups the rows. Later expressions read each key of `written` from its column, and any other
   * column of the input is an error, which `explain` words.
   */
  group(
    keys: readonly NamedExpression[],
    aggregates: readonly FunctionColumn[],
    written: readonly Expression[],
    explain: (name: string) => string,
  ): void {
    for (const { name } of schemaOf(this.plan)) this.lost.set(name, explain);
    this.groupings.push(
      new Map(written.map((key, index) => [fingerprint(key), columnFor(keys[index]!)])),
    );
    this.plan = { kind: 'aggregate', input: this.plan, keys, aggregates };
  }

  private keep(condition: Expression, clause: string): void {
    const provided = this.provide(condition, clause);
    this.plan = { kind: 'filter', input: this.plan, condition: provided };
  }

  private restate(expression: Expression): Expression {
    const replace = (node: Expression, keys: ReadonlyMap<string, Expression>): Expression => {
      if (node.kind === 'literal') return node;
      const key = keys.get(fingerprint(node));
      if (key || node.kind === 'column') return key ?? node;
      return { ...node, args: node.args.map((arg) => replace(arg, keys)) };
    };
    return this.groupings.reduce(replace, expression);
  }

  /** A subquery in terms of the plan's columns, and what joins it to them. */
  private prepare(written: Plan, clause: string): [Plan, Decorrelator] {
    const subquery = mapCorrelated(written, (expression) => this.restate(expression));
    for (const read of outerColumnsOf(subquery)) this.provide(read, clause);
    return [subquery, new Decorrelator(this.plan, this.binder.context)];
  }

  private attach(name: string, step: Step, clause: string): void {
    if (step.kind === 'aggregate' || step.kind === 'grouping') {
      const callee = step.kind === 'aggregate' ? `The aggregate ${step.call.function}` : 'GROUPING';
      throw invalid(
        `${callee} cannot be used in ${clause}.${clause === 'WHERE' ? ' Use HAVING.' : ''}`,
      );
    }
    if (step.kind === 'node') {
      if (step.node.kind === 'window' && !AFTER_WINDOWS.has(clause)) {
        throw invalid(`A window function cannot be used in ${clause}. Use QUALIFY, or a subquery.`);
      }
      const provided = mapExpressions(step.node, (expression) => this.provide(expression, clause));
      const node = mapInputs(provided, () => this.plan);
      this.plan = node.kind === 'window' ? merged(node) : node;
      return;
    }
    const [subquery, joiner] = this.prepare(step.plan, clause);
    this.plan = joiner.joinRow(step.kind === 'row' ? subquery : this.anyRow(subquery, name));
  }

  /** One row, whose column `name` says whether `input` has any. */
  private anyRow(input: Plan, name: string): Plan {
    const { context } = this.binder;
    const count = countOf(context);
    const expression = resolveCall('gt', [column(count), literal(0n, INT64)], context.semantics);
    return project({ kind: 'aggregate', input, keys: [], aggregates: [count] }, [
      { name, expression },
    ]);
  }
}

/** A filter drops null as it does false, so it needs no arm of an OR that can only give those. */
function withoutDoubt(condition: Expression): Expression {
  if (condition.kind !== 'call') return condition;
  const { name, args } = condition;
  const [negated] = name === 'not' ? args : [];
  if (negated?.kind === 'call' && negated.name === 'or') {
    return allOf(negated.args.map((arm) => ({ ...condition, args: [arm] })));
  }
  const isNeverTrue = (arm: Expression): boolean =>
    conjunctsOf(arm).some((part) => part.kind === 'literal' && part.value === null);
  return name === 'or' && isNeverTrue(args[1]!) ? args[0]! : condition;
}
