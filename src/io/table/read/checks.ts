// The caller's own rules for rows. They are tested inside the scan, where a row's file, line and
// text are still at hand, so a row that breaks one is a bad row like any other.
import { trueRows } from '../../../engine/columns/gather.js';
import { type Selection, selectionOf } from '../../../engine/columns/masks.js';
import type { Batch } from '../../../engine/columns/vector.js';
import { type OfColumns, conditionTerm } from '../../../engine/frame/arguments.js';
import { columnsProxy } from '../../../engine/frame/expressions/columns.js';
import type { Expr } from '../../../engine/frame/expressions/expr.js';
import { type UnknownSchema, isRecord } from '../../../engine/frame/type-spec.js';
import type { Semantics } from '../../../engine/functions/function.js';
import { resolveCall } from '../../../engine/functions/registry.js';
import type { Arena } from '../../../engine/memory/arena.js';
import type { Scope } from '../../../engine/memory/scope.js';
import { bytesAt, int32sAt } from '../../../engine/memory/views.js';
import { compileSelective } from '../../../engine/operators/evaluate.js';
import { checkOptionNames, invalid } from '../../../engine/options.js';
import { type Expression, columnsOf } from '../../../engine/plan/expressions.js';
import { findField } from '../../../engine/plan/names.js';
import type { Term } from '../../../engine/plan/terms.js';
import { type Schema, formatType } from '../../../engine/plan/types.js';

/**
 * A rule that every row of a read must keep.
 *
 * @example
 * ```ts
 * engine.read('events/', {
 *   checks: (c) => [{ condition: c.price.ge(0), column: 'price', reason: 'it is negative' }],
 * });
 * ```
 */
export interface RowCheck {
  /** A row is bad where this is false. As in SQL's `CHECK`, null passes. */
  readonly condition: Expr<'boolean'>;
  /** What is wrong with such a row, as a clause. */
  readonly reason: string;
  /** The column that the error or the rejected record names. */
  readonly column?: string | undefined;
}

/** A check as plain data. Its condition is a term until the table's columns are known. */
export interface Check<Condition = Expression> extends Omit<RowCheck, 'condition'> {
  readonly condition: Condition;
}

/** Why each bad row of a batch is bad, by its index. */
export type Faults = Map<number, Omit<RowCheck, 'condition'>>;

export function checkTerms(callback: OfColumns<UnknownSchema, readonly RowCheck[]>): Check<Term>[] {
  const checks = callback(columnsProxy());
  const isCheck = (check: unknown): boolean =>
    isRecord(check) &&
    typeof check.reason === 'string' &&
    ['string', 'undefined'].includes(typeof check.column);
  if (!Array.isArray(checks as unknown) || !checks.every(isCheck)) {
    throw invalid(
      "The checks option must return an array such as [{ condition: c.price.ge(0), reason: 'the price is negative' }].",
    );
  }
  return checks.map((check) => {
    checkOptionNames(check, ['condition', 'reason', 'column'], 'a check');
    return { ...check, condition: conditionTerm(check.condition, 'A check') };
  });
}

export function resolveChecks(
  checks: readonly Check<Term>[],
  table: Schema,
  semantics: Semantics,
): Check[] {
  const resolve = (term: Term): Expression => {
    if (term.kind === 'literal') return term;
    if (term.kind === 'column') return { kind: 'column', ...findField(table, term.name) };
    if (term.kind === 'call') {
      return resolveCall(term.name, term.args.map(resolve), semantics, term.options);
    }
    throw invalid('A check cannot use an aggregate, a window or a user function.');
  };
  return checks.map((check) => {
    const condition = resolve(check.condition);
    if (condition.type.kind === 'boolean') return { ...check, condition };
    throw invalid(`A check's condition must be a boolean, not ${formatType(condition.type)}.`);
  });
}

/** The wanted columns and then the others that the checks look at. Those they look at are whole. */
export function withCheckedColumns(
  wanted: Schema,
  checks: readonly Check[],
  table: Schema,
): Schema {
  const checked = new Set(checks.flatMap(({ condition }) => [...columnsOf(condition)]));
  const fields = new Map(wanted.map((field) => [field.name, field]));
  for (const name of checked) fields.set(name, findField(table, name));
  return [...fields.values()];
}

/** The function adds to `faults`. A check sees only the rows that have no fault so far. */
export function compileChecks(
  checks: readonly Check[],
  schema: Schema,
  semantics: Semantics,
  scope: Scope,
): (batch: Batch, faults: Faults, arena: Arena) => void {
  const compiled = checks.map(({ condition, ...fault }) => ({
    isBroken: compileSelective(resolveCall('not', [condition], semantics), schema, scope),
    fault,
  }));
  return (batch, faults, arena) => {
    for (const { isBroken, fault } of compiled) {
      if (faults.size === batch.length) return;
      const tested = faults.size > 0 ? rowsWithout(faults, batch.length, arena) : undefined;
      const mask = trueRows(isBroken(batch, arena, tested), arena);
      const broken = bytesAt(mask, tested?.count ?? batch.length);
      const rows = tested && int32sAt(tested.rows, tested.count);
      for (let at = broken.indexOf(1); at >= 0; at = broken.indexOf(1, at + 1)) {
        faults.set(rows?.[at] ?? at, fault);
      }
    }
  };
}

export function rowsWithout(faults: Faults, length: number, arena: Arena): Selection {
  const mask = arena.filled(length, 1);
  const isSound = bytesAt(mask, length);
  for (const row of faults.keys()) isSound[row] = 0;
  return selectionOf(mask, length, arena);
}
