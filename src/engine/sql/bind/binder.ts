import { QueryError } from '../../errors.js';
import { resolveCall } from '../../functions/registry.js';
import { foldExpression } from '../../optimizer/fold-constants.js';
import { invalid } from '../../options.js';
import { type CallOptions, type Expression, literal } from '../../plan/expressions.js';
import type { Direction, SortKey } from '../../plan/nodes.js';
import { STRING, formatType, isInteger } from '../../plan/types.js';
import type { Context } from '../context.js';
import { type Expr, type Ordering, type Window, match } from '../parse/syntax.js';
import { Deferred } from './deferred.js';
import { bindExpression } from './expressions.js';
import { type Attribute, Scope } from './scope.js';

/** Turns the syntax of expressions into the plan's, with the names of one scope. */
export class Binder {
  constructor(
    readonly context: Context,
    readonly scope: Scope = new Scope([]),
    readonly deferred: Deferred = new Deferred(context),
    /** Those of the WINDOW clause. */
    readonly windows: ReadonlyMap<string, Window> = new Map(),
  ) {}

  in(scope: Scope): Binder {
    return new Binder(this.context, scope, this.deferred, this.windows);
  }

  readonly bind = (node: Expr): Expression => bindExpression(node, this);

  readonly call = (name: string, args: readonly Expression[], options?: CallOptions): Expression =>
    resolveCall(name, args, this.context.semantics, options);

  /** A column, or a field inside one. */
  name(parts: readonly string[]): Expression {
    const found = this.scope.find(parts);
    if (!found) throw this.scope.unknown(parts);
    return found[1].reduce((value, name) => this.field(value, name), found[0]);
  }

  field(value: Expression, name: string): Expression {
    if (value.type.kind !== 'map') return this.call('field', [value], { name });
    return this.call('get', [value, literal(name, STRING)]);
  }

  /** Each field of a struct. */
  fieldsOf(value: Expression): Attribute[] {
    const { type } = value;
    if (type.kind !== 'struct') {
      throw new QueryError('TYPE_MISMATCH', `Only a struct has fields, not ${formatType(type)}.`);
    }
    return type.fields.map(({ name }) => ({ name, expression: this.field(value, name) }));
  }

  condition(node: Expr, clause: string): Expression {
    const { deferred } = this;
    return deferred.resolveCondition(
      deferred.termOf(this.bind(node)),
      `The condition of ${clause}`,
    );
  }

  sortKey({ expr, options }: Ordering): SortKey {
    return { expression: this.bind(expr), ...directionOf(options) };
  }

  /** The value of an expression that must be a whole number, the same in every row. */
  integer(node: Expr, role: string): number {
    const constant = foldExpression(this.bind(node));
    if (constant.kind !== 'literal' || constant.value === null) {
      throw invalid(`${role} must be a constant that is not null.`);
    }
    if (isInteger(constant.type)) return Number(constant.value);
    const message = `${role} must be an integer, not ${formatType(constant.type)}.`;
    throw new QueryError('TYPE_MISMATCH', message);
  }
}

export function directionOf({ sort, nulls_first: nullsFirst }: Ordering['options']): Direction {
  const descending = sort ? match(sort, 'order', { Asc: () => false, Desc: () => true }) : false;
  return { descending, nullsFirst: nullsFirst ?? !descending };
}
