// Expressions that do not start from another one.
import { type CallOptions, literal } from '../../plan/expressions.js';
import { fromJs } from '../js-values.js';
import { type JsValue, type TypeSpec, type UnknownType, parseType } from '../type-spec.js';
import { Expr, exprOf } from './expr.js';
import { callTerm, termOf } from './operand.js';
import type {
  BooleanInput,
  Input,
  InputLike,
  StructOf,
  TypeOf,
  Wider,
  WidestOf,
} from './typing.js';

function callOf<T>(name: string, args: readonly unknown[], options?: CallOptions): Expr<T> {
  return exprOf(callTerm(name, args, options));
}

/**
 * A column by name, for names that are known only at run time.
 *
 * @example
 * ```ts
 * frame.filter(() => col(name).isNotNull());
 * ```
 */
export function col<T extends TypeSpec = UnknownType>(name: string): Expr<T> {
  return exprOf({ kind: 'column', name });
}

/**
 * A constant. With no type, a whole number that fits in 32 bits is an int32, any other number a
 * float64, a bigint an int64 and a Date a timestamp.
 *
 * @example
 * ```ts
 * lit(1).subtract(lit('0.07', 'decimal(3,2)'));
 * ```
 */
export function lit<const V extends Input>(value: V): Expr<TypeOf<V>>;
export function lit<const T extends TypeSpec>(value: JsValue<T> | number, type: T): Expr<T>;
export function lit(value: unknown, spec?: TypeSpec): Expr {
  if (spec === undefined) return exprOf(termOf(value));
  const type = parseType(spec);
  return exprOf(literal(fromJs(type)(value), type));
}

/** A choice that can take more branches. As it stands, it is null where no condition holds. */
export class When<out T> extends Expr<T> {
  constructor(private readonly branches: readonly unknown[]) {
    super(callTerm('case', [...branches, null]));
  }

  /** Adds a branch for the rows that no earlier one took. */
  when<U, const V extends InputLike<U>>(
    this: When<U>,
    condition: BooleanInput,
    value: V,
  ): When<Wider<U, TypeOf<V>>> {
    return new When([...this.branches, condition, value]);
  }

  /** The value for the rows that no branch took. */
  otherwise<U, const V extends InputLike<U>>(this: When<U>, value: V): Expr<Wider<U, TypeOf<V>>> {
    return callOf('case', [...this.branches, value]);
  }
}

/**
 * The value of the first branch whose condition is true. A branch raises no error in rows that do
 * not take it.
 *
 * @example
 * ```ts
 * when(c.price.lt(10), 'low').when(c.price.lt(100), 'middle').otherwise('high');
 * ```
 */
export function when<const V extends Input>(condition: BooleanInput, value: V): When<TypeOf<V>> {
  return new When([condition, value]);
}

/**
 * The first value that is not null.
 *
 * @example
 * ```ts
 * coalesce(c.nickname, c.name, 'unknown');
 * ```
 */
export function coalesce<const V extends Input, const Rest extends readonly InputLike<TypeOf<V>>[]>(
  first: V,
  ...rest: Rest
): Expr<WidestOf<TypeOf<V>, Rest>> {
  return callOf('coalesce', [first, ...rest]);
}

/**
 * A struct with the given fields.
 *
 * @example
 * ```ts
 * struct({ name: c.scorer, goals: c.goals });
 * ```
 */
export function struct<const Fields extends Record<string, Input>>(
  fields: Fields,
): Expr<StructOf<{ -readonly [Name in keyof Fields]: TypeOf<Fields[Name]> }>> {
  return callOf('struct', Object.values(fields), { names: Object.keys(fields) });
}
