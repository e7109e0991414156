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
  IntegerInput,
  ListOf,
  MapOf,
  NumericInput,
  StringInput,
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
  private readonly branches: readonly unknown[];

  /** @internal */
  constructor(branches: readonly unknown[]) {
    super(callTerm('case', [...branches, null]));
    this.branches = branches;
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

/**
 * The largest value that is not null.
 *
 * @example
 * ```ts
 * greatest(c.balance, 0);
 * ```
 */
export function greatest<const V extends Input, const Rest extends readonly InputLike<TypeOf<V>>[]>(
  first: V,
  ...rest: Rest
): Expr<WidestOf<TypeOf<V>, Rest>> {
  return callOf('greatest', [first, ...rest]);
}

/**
 * The smallest value that is not null.
 *
 * @example
 * ```ts
 * least(c.shipped, c.cancelled);
 * ```
 */
export function least<const V extends Input, const Rest extends readonly InputLike<TypeOf<V>>[]>(
  first: V,
  ...rest: Rest
): Expr<WidestOf<TypeOf<V>, Rest>> {
  return callOf('least', [first, ...rest]);
}

/**
 * Strings, binaries or lists, end to end. It is null if any of them is.
 *
 * @example
 * ```ts
 * concat(c.first, ' ', c.last);
 * ```
 */
export function concat(...parts: readonly StringInput[]): Expr<'string'>;
export function concat<
  T extends 'binary' | ListOf<unknown>,
  const Rest extends readonly InputLike<T>[],
>(first: Expr<T>, ...rest: Rest): Expr<WidestOf<T, Rest>>;
export function concat(...parts: readonly unknown[]): Expr {
  return callOf('concat', parts);
}

/**
 * The strings that are not null, with a separator between them. A list gives all of its strings.
 *
 * @example
 * ```ts
 * concatWs(', ', c.city, c.state, c.country);
 * ```
 */
export function concatWs(
  separator: StringInput,
  ...parts: readonly (StringInput | Expr<ListOf<'string'>>)[]
): Expr<'string'> {
  return callOf('concatWs', [separator, ...parts]);
}

/**
 * A list of the given items.
 *
 * @example
 * ```ts
 * list(c.home_goals, c.away_goals);
 * ```
 */
export function list<const V extends Input, const Rest extends readonly InputLike<TypeOf<V>>[]>(
  first: V,
  ...rest: Rest
): Expr<ListOf<WidestOf<TypeOf<V>, Rest>>> {
  return callOf('list', [first, ...rest]);
}

/**
 * The integers from `first` to `last`, both included. By default the step is 1 or -1.
 *
 * @example
 * ```ts
 * sequence(1, c.quantity);
 * ```
 */
export function sequence<
  const Bounds extends readonly [first: IntegerInput, last: IntegerInput, step?: IntegerInput],
>(...bounds: Bounds): Expr<ListOf<WidestOf<'null', Bounds>>> {
  return callOf('sequence', bounds);
}

/**
 * A map from a list of keys and a list of their values. A null or repeated key is an error.
 *
 * @example
 * ```ts
 * mapFromLists(list('home', 'away'), list(c.home_goals, c.away_goals));
 * ```
 */
export function mapFromLists<Key, Item>(
  keys: Expr<ListOf<Key>>,
  values: Expr<ListOf<Item>>,
): Expr<MapOf<Key, Item>> {
  return callOf('mapFromLists', [keys, values]);
}

/**
 * A date from its parts. It fails if they name none.
 *
 * @example
 * ```ts
 * makeDate(c.year, c.month, 1);
 * ```
 */
export function makeDate(year: IntegerInput, month: IntegerInput, day: IntegerInput): Expr<'date'> {
  return callOf('makeDate', [year, month, day]);
}

/**
 * A timestamp from its parts, in the engine's time zone. It fails if they name none.
 *
 * @example
 * ```ts
 * makeTimestamp(c.year, c.month, c.day, 9, 30, 0);
 * ```
 */
export function makeTimestamp(
  year: IntegerInput,
  month: IntegerInput,
  day: IntegerInput,
  hour: IntegerInput,
  minute: IntegerInput,
  second: NumericInput,
): Expr<'timestamp'> {
  return callOf('makeTimestamp', [year, month, day, hour, minute, second]);
}
