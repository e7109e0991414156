import { QueryError } from '../../errors.js';
import type { ColumnTerm } from '../../plan/terms.js';
import type { UnknownType } from '../type-spec.js';
import { type Expr, exprOf } from './expr.js';

/**
 * A frame's columns by name: the `c` in `(c) => c.price.gt(0)`. It is untyped for an unknown schema,
 * since an index signature would make every column possibly undefined.
 */
export type Columns<S> = string extends keyof S
  ? UnknownType
  : { readonly [Name in keyof S]: Expr<S[Name]> };

/** Gives a column for every name. Names are checked when the plan is resolved. */
export function columnsProxy<S>(side?: ColumnTerm['side']): Columns<S> {
  return new Proxy(Object.create(null) as object, {
    get: (_, name) =>
      typeof name === 'string'
        ? exprOf({ kind: 'column', name, ...(side && { side }) })
        : undefined,
    // The names are not known yet, so `{ ...c }` would quietly give no columns.
    ownKeys() {
      throw new QueryError(
        'INVALID_ARGUMENT',
        'The columns cannot be spread or listed here. To keep them all use withColumns; for their names, schema().',
      );
    },
  }) as Columns<S>;
}
