import { type TypeSpec, parseType } from '../type-spec.js';
import type { Expr } from './expr.js';
import { Operand } from './operand.js';
import { SortKey, type SortOptions } from './sort-key.js';
import type { BooleanInput, InputLike, TypeOf, Wider } from './typing.js';

/** Comparisons, logic, nulls, casts and order. A comparison with null is null. */
export abstract class GeneralMethods extends Operand {
  /** Equal to. NaN equals NaN, and -0 equals 0. */
  eq<T>(this: Expr<T>, other: InputLike<T>): Expr<'boolean'> {
    return this.call('eq', [other]);
  }

  /** Not equal to. */
  ne<T>(this: Expr<T>, other: InputLike<T>): Expr<'boolean'> {
    return this.call('ne', [other]);
  }

  /** Less than. Strings compare by their UTF-8 bytes, and NaN is above every number. */
  lt<T>(this: Expr<T>, other: InputLike<T>): Expr<'boolean'> {
    return this.call('lt', [other]);
  }

  /** Less than or equal to. */
  le<T>(this: Expr<T>, other: InputLike<T>): Expr<'boolean'> {
    return this.call('le', [other]);
  }

  /** Greater than. */
  gt<T>(this: Expr<T>, other: InputLike<T>): Expr<'boolean'> {
    return this.call('gt', [other]);
  }

  /** Greater than or equal to. */
  ge<T>(this: Expr<T>, other: InputLike<T>): Expr<'boolean'> {
    return this.call('ge', [other]);
  }

  /** As `eq`, but null equals null, so the result is never null. */
  eqNullSafe<T>(this: Expr<T>, other: InputLike<T>): Expr<'boolean'> {
    return this.call('eqNullSafe', [other]);
  }

  /** From `low` to `high`, both included: `c.age.between(18, 65)`. */
  between<T>(this: Expr<T>, low: InputLike<T>, high: InputLike<T>): Expr<'boolean'> {
    return this.call('between', [low, high]);
  }

  /** Equal to one of the candidates: `c.status.isIn(['open', 'held'])`. */
  isIn<T>(this: Expr<T>, candidates: Iterable<InputLike<T>> & object): Expr<'boolean'> {
    return this.call('in', [...candidates]);
  }

  isNull(): Expr<'boolean'> {
    return this.call('isNull');
  }

  isNotNull(): Expr<'boolean'> {
    return this.call('isNotNull');
  }

  /** This value, or `fallback` where it is null: `c.sales.fillNull(0)`. */
  fillNull<T, const V extends InputLike<T>>(this: Expr<T>, fallback: V): Expr<Wider<T, TypeOf<V>>> {
    return this.call('coalesce', [fallback]);
  }

  /** Null where this equals `value`: `c.brand.nullIf('')`. */
  nullIf<T>(this: Expr<T>, value: InputLike<T>): Expr<T> {
    return this.call('nullIf', [value]);
  }

  /** Both are true. `other` raises no error in rows where this is false. */
  and(this: Expr<'boolean'>, other: BooleanInput): Expr<'boolean'> {
    return this.call('and', [other]);
  }

  /** Either is true. `other` raises no error in rows where this is true. */
  or(this: Expr<'boolean'>, other: BooleanInput): Expr<'boolean'> {
    return this.call('or', [other]);
  }

  not(this: Expr<'boolean'>): Expr<'boolean'> {
    return this.call('not');
  }

  /** Converts to a type, and fails on a value that has no such form: `c.price.cast('decimal(18,6)')`. */
  cast<const To extends TypeSpec>(type: To): Expr<To> {
    return this.call('cast', [], { to: parseType(type) });
  }

  /** As `cast`, but gives null where that would fail. */
  tryCast<const To extends TypeSpec>(type: To): Expr<To> {
    return this.call('tryCast', [], { to: parseType(type) });
  }

  /** Sorts smallest first, by default after the nulls. */
  asc(options?: SortOptions): SortKey {
    return new SortKey(this, false, options);
  }

  /** Sorts largest first, by default before the nulls. */
  desc(options?: SortOptions): SortKey {
    return new SortKey(this, true, options);
  }
}
