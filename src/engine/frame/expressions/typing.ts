// The types that expressions take and give, mirroring `functions/coercion.ts` for the compiler.
import type { DecimalSpec, IsUnknown, UnknownType } from '../type-spec.js';
import type { Expr } from './expr.js';

/** The types of whole numbers. */
export type IntegerType = 'int8' | 'int16' | 'int32' | 'int64';
/** The floating-point types. */
export type FloatType = 'float32' | 'float64' | 'float' | 'double';
/** Every type of number. */
export type NumericType = IntegerType | FloatType | DecimalSpec;
/** The types that have a year, a month and a day. */
export type TimeType = 'date' | 'timestamp';
export type ListOf<Item> = { readonly list: Item };
export type MapOf<Key, Item> = { readonly map: readonly [Key, Item] };
export type StructOf<Fields> = { readonly struct: Fields };

export type BooleanInput = Expr<'boolean' | 'null'> | boolean | null;
export type IntegerInput = Expr<IntegerType | 'null'> | number | bigint | null;
export type NumericInput = Expr<NumericType | 'null'> | number | bigint | null;
export type StringInput = Expr<'string' | 'null'> | string | null;
export type TimeInput = Expr<TimeType | 'null'> | Date | string | null;

type NestedValue = readonly unknown[] | ReadonlyMap<unknown, unknown> | Record<string, unknown>;

/** An expression, or a JavaScript value that stands for a constant. */
export type Input =
  Expr<unknown> | boolean | number | bigint | string | Uint8Array | Date | NestedValue | null;

/** What can be compared with a value of type `T`, or take its place. */
export type InputLike<T> =
  IsUnknown<T> extends true
    ? Input
    : [T] extends [DecimalSpec]
      ? NumericInput | `${number}`
      : [T] extends [NumericType]
        ? NumericInput
        : [T] extends ['string']
          ? StringInput
          : [T] extends [TimeType]
            ? TimeInput
            : [T] extends ['boolean']
              ? BooleanInput
              : [T] extends ['binary']
                ? Expr<'binary' | 'null'> | Uint8Array | null
                : [T] extends ['null']
                  ? Input
                  : Expr<{ readonly [Kind in keyof T]: unknown } | 'null'> | NestedValue | null;

type TenDigits =
  `${number}${number}${number}${number}${number}${number}${number}${number}${number}${number}`;

/** A whole number that fits in 32 bits is an int32, and any other number a float64. */
type NumberType<N extends number> = number extends N
  ? 'int32' | 'float64'
  : `${N}` extends `${bigint}`
    ? `${N}` extends TenDigits | `-${TenDigits}`
      ? 'int32' | 'float64'
      : 'int32'
    : 'float64';

/** The column type of JavaScript values of type `V`. */
export type TypeOfJs<V> =
  IsUnknown<V> extends true
    ? UnknownType
    : [V] extends [null | undefined]
      ? 'null'
      : TypeOfPresentJs<NonNullable<V>>;

type TypeOfPresentJs<V> = V extends boolean
  ? 'boolean'
  : V extends number
    ? 'float64'
    : V extends bigint
      ? 'int64'
      : V extends string
        ? 'string'
        : V extends Date
          ? 'timestamp'
          : V extends Uint8Array
            ? 'binary'
            : V extends readonly (infer Item)[]
              ? ListOf<TypeOfJs<Item>>
              : V extends ReadonlyMap<infer Key, infer Item>
                ? MapOf<TypeOfJs<Key>, TypeOfJs<Item>>
                : StructOf<{ -readonly [Name in keyof V]-?: TypeOfJs<V[Name]> }>;

/** The column type of an expression or constant. */
export type TypeOf<V> =
  IsUnknown<V> extends true
    ? UnknownType
    : V extends Expr<infer T>
      ? T
      : V extends number
        ? NumberType<V>
        : TypeOfJs<V>;

/** The type that holds both. A computed decimal's digits are known only when the query runs. */
export type Wider<A, B> =
  IsUnknown<A | B> extends true ? UnknownType : A extends unknown ? WiderThan<A, B> : never;

type WiderThan<A, B> = B extends 'null' | A
  ? A
  : A extends 'null' | 'string'
    ? B
    : A extends NumericType
      ? WiderNumber<B extends NumericType ? A | B : A>
      : [A, B] extends ['date', 'timestamp']
        ? 'timestamp'
        : WiderInside<A, B>;

type WiderInside<A, B> = [A, B] extends [ListOf<infer First>, ListOf<infer Second>]
  ? ListOf<Wider<First, Second>>
  : [A, B] extends [MapOf<infer FirstKey, infer First>, MapOf<infer SecondKey, infer Second>]
    ? MapOf<Wider<FirstKey, SecondKey>, Wider<First, Second>>
    : [A, B] extends [StructOf<infer First>, StructOf<infer Second>]
      ? StructOf<{ [Name in keyof First]: Wider<First[Name], Second[Name & keyof Second]> }>
      : A;

type WiderNumber<Both> = [Both] extends [IntegerType]
  ? 'int64' extends Both
    ? 'int64'
    : 'int32' extends Both
      ? 'int32'
      : 'int16'
  : [Both] extends [IntegerType | DecimalSpec]
    ? DecimalSpec
    : [Both] extends ['float' | 'float32']
      ? 'float32'
      : 'float64';

/** The type that holds `T` and every one of the inputs. */
export type WidestOf<T, Inputs extends readonly unknown[]> = Inputs extends readonly [
  infer First,
  ...infer Rest,
]
  ? WidestOf<Wider<T, TypeOf<First>>, Rest>
  : Inputs extends readonly []
    ? T
    : Wider<T, TypeOf<Inputs[number]>>;

/** `T`, with a decimal's digits forgotten. */
export type Computed<T> =
  IsUnknown<T> extends true ? UnknownType : T extends DecimalSpec ? DecimalSpec : T;

export type Arithmetic<A, Other> = Computed<Wider<A, TypeOf<Other>>>;

/** A decimal stays a decimal, and any other number becomes `Otherwise`. */
export type DecimalOr<T, Otherwise> =
  IsUnknown<T> extends true ? UnknownType : T extends DecimalSpec ? DecimalSpec : Otherwise;
