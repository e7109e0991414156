import { QueryError } from '../errors.js';
import type { Semantics } from '../functions/function.js';
import type { Literal } from '../plan/expressions.js';
import { matchName, suggestName } from '../plan/names.js';
import type { Plan } from '../plan/nodes.js';
import type { Term } from '../plan/terms.js';

/** A query's result. Unlike the columns of its plan, its `names` may repeat. */
export interface Result {
  readonly plan: Plan;
  readonly names: readonly string[];
}

/** What the caller gives a script besides its tables. */
export interface Bindings {
  /** By name, or for `?` by position. */
  readonly parameters: ReadonlyMap<string | number, Literal>;
  readonly functions: ReadonlyMap<string, (args: readonly Term[]) => Term>;
}

/** What every part of a statement is planned with. */
export interface Context extends Bindings {
  readonly semantics: Semantics;
  /** Frames, views and common table expressions. One that could not be opened is its error. */
  readonly tables: ReadonlyMap<string, Result | Error>;
  /** A plan of one row and no columns. */
  readonly oneRow: Plan;
  readonly now: Literal;
  /**
   * Names a plan column. No two in a script get the same name, so a column that a subquery reads
   * and does not make belongs to a query around it.
   */
  newName(stem: string): string;
}

/** The key under which `name` is found, ignoring case if that is unique. */
export function findKey(map: ReadonlyMap<string, unknown>, name: string): string | undefined {
  const keys = [...map.keys()];
  return keys[matchName(keys, name) ?? -1];
}

export function findTable({ tables }: Context, name: string): Result {
  const key = findKey(tables, name);
  if (key === undefined) {
    const hint = suggestName(name, [...tables.keys()]);
    throw new QueryError('INVALID_ARGUMENT', `There is no table "${name}". ${hint}`);
  }
  const table = tables.get(key)!;
  if (table instanceof Error) throw table;
  return table;
}

/** The context with a table added, replaced, or for `undefined` removed. */
export function withTable(context: Context, name: string, table: Result | undefined): Context {
  const tables = new Map(context.tables);
  tables.delete(findKey(tables, name) ?? name);
  if (table) tables.set(name, table);
  return { ...context, tables };
}
