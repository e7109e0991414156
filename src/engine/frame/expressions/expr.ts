import type { Term } from '../../plan/terms.js';
import type { UnknownType } from '../type-spec.js';
import { NestedMethods } from './nested-methods.js';

export { termOf } from './operand.js';

/**
 * A value of type `T`, computed for each row. Methods build larger expressions and compute
 * nothing. Wherever one takes an expression, it also takes a JavaScript value.
 *
 * @example
 * ```ts
 * events.filter((c) => c.price.gt(0).and(c.event_time.year().eq(2019)));
 * ```
 */
export class Expr<out T = UnknownType> extends NestedMethods {
  /** Carries `T` for the compiler. It has no value. */
  declare readonly type: T;

  /** @internal */
  protected wrap<Result>(term: Term): Expr<Result> {
    return new Expr(term);
  }
}

export function exprOf<T>(term: Term): Expr<T> {
  return new Expr(term);
}
