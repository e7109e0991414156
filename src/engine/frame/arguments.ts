// The verbs' arguments, as terms. Callbacks run at once, so a frame keeps what they saw then.
import { invalid } from '../options.js';
import { type NamedTerm, columnTerms } from '../plan/build/columns.js';
import type { SortTerm, Term } from '../plan/terms.js';
import { type Columns, columnsProxy } from './expressions/columns.js';
import { type Expr, exprOf, termOf } from './expressions/expr.js';
import { refuseMisuse } from './expressions/misuse.js';
import { Operand } from './expressions/operand.js';
import { type SortKey, sortTermOf } from './expressions/sort-key.js';
import type { ColumnName } from './schema-types.js';
import { isRecord } from './type-spec.js';
import { type OneOrMany, many } from './windows.js';

/** A function of a frame's columns, such as `(c) => c.price.gt(0)`. */
export type OfColumns<S, Result> = (columns: Columns<S>) => Result;

/** A column's name, for ascending order, or a function that gives one or more keys. */
export type Order<S> = ColumnName<S> | OfColumns<S, OneOrMany<Expr<unknown> | SortKey>>;

function applied(callback: unknown): unknown {
  return typeof callback === 'function' ? callback(columnsProxy()) : callback;
}

export function names(given: readonly unknown[], verb: string): string[] {
  const flat = given.flat();
  if (flat.every((name) => typeof name === 'string')) return flat;
  throw invalid(`${verb} takes the names of columns.`);
}

export function namedTerms(callback: unknown, verb: string): NamedTerm[] {
  const inputs = applied(callback);
  if (!isRecord(inputs) || inputs instanceof Operand || inputs instanceof Promise) {
    throw invalid(
      `${verb} takes a function that returns named expressions, such as (c) => ({ total: c.a.add(c.b) }).`,
    );
  }
  return Object.entries(inputs).map(([name, input]) => ({ name, term: termOf(input) }));
}

/** Names of columns, or one function that gives named expressions. */
export function namesOrTerms(given: readonly unknown[], verb: string): NamedTerm[] {
  const isNames = given.length !== 1 || typeof given[0] === 'string' || Array.isArray(given[0]);
  return isNames ? columnTerms(names(given, verb)) : namedTerms(given[0], verb);
}

/** Refuses a JavaScript boolean, which is what `c.a > 1` gives, and would silently drop every row. */
export function conditionTerm(condition: unknown, verb: string): Term {
  if (condition instanceof Operand) return termOf(condition);
  refuseMisuse(condition, 'expression');
  throw invalid(
    `${verb} needs an expression, such as c.price.gt(0). JavaScript's own operators do not work on columns.`,
  );
}

export function filterTerm(callback: unknown): Term {
  return conditionTerm(applied(callback), 'filter');
}

export function sortTerms(orders: readonly unknown[], verb: string): SortTerm[] {
  const keys = orders.flatMap((order) => many(applied(order)));
  if (keys.length === 0) throw invalid(`${verb} needs at least one key to order by.`);
  return keys.map((key) =>
    sortTermOf(typeof key === 'string' ? exprOf({ kind: 'column', name: key }) : key),
  );
}
