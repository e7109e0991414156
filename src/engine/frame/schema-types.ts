// How each verb changes a frame's schema, for the compiler. A schema with an index signature is
// that of a frame whose columns are not known, and it stays so.
import type { JoinKind } from '../plan/nodes.js';
import type { Input, ListOf, MapOf, StructOf, TypeOf, Wider } from './expressions/typing.js';
import type { IsUnknown, UnknownSchema, UnknownType } from './type-spec.js';

export type ColumnName<S> = keyof S & string;

/** New columns by name, each an expression or a constant. */
export type NamedInputs = Readonly<Record<string, Input>>;

/** Makes the compiler show a schema as one plain object. */
export type Flat<S> = { -readonly [Name in keyof S]: S[Name] } & {};

type IfKnown<Names, Result> = string extends Names ? UnknownSchema : Flat<Result>;

export type SchemaOf<Inputs> = IfKnown<
  keyof Inputs,
  { [Name in keyof Inputs]: TypeOf<Inputs[Name]> }
>;

export type Picked<S, Names extends keyof S> = Flat<{ [Name in Names]: S[Name] }>;

export type Dropped<S, Names extends PropertyKey> = IfKnown<keyof S, Omit<S, Names>>;

export type Extended<S, Added> = IfKnown<keyof S | keyof Added, Omit<S, keyof Added> & Added>;

export type Renamed<S, Changes> = IfKnown<
  keyof S,
  { [Name in keyof S as Name extends keyof Changes ? Changes[Name] & string : Name]: S[Name] }
>;

type ItemOf<T> =
  IsUnknown<T> extends true
    ? UnknownType
    : T extends ListOf<infer Item>
      ? Item
      : T extends MapOf<infer Key, infer Item>
        ? StructOf<{ key: Key; value: Item }>
        : never;

/** The names of the list and map columns. */
export type CollectionName<S> = string extends keyof S
  ? string
  : { [Name in ColumnName<S>]: [ItemOf<S[Name]>] extends [never] ? never : Name }[ColumnName<S>];

export type Exploded<S, Name extends keyof S, Position extends string> = Extended<
  S,
  { [Key in Name]: ItemOf<S[Key]> } & { [Key in Position]: 'int32' }
>;

export type Unioned<A, B> = IfKnown<
  keyof A | keyof B,
  {
    [Name in keyof A | keyof B]: Name extends keyof A
      ? Name extends keyof B
        ? Wider<A[Name], B[Name]>
        : A[Name]
      : B[Name & keyof B];
  }
>;

type KeyType<How, Left, Right> = How extends 'right'
  ? Right
  : How extends 'full'
    ? Wider<Left, Right>
    : Left;

export type Joined<L, R, How extends JoinKind, Keys, Suffix extends string> = How extends
  'semi' | 'anti'
  ? L
  : IfKnown<
      keyof L | keyof R,
      {
        [Name in keyof L]: Name extends Keys & keyof R ? KeyType<How, L[Name], R[Name]> : L[Name];
      } & {
        [
          Name in keyof R as Name extends Keys
            ? never
            : Name extends ColumnName<L>
              ? `${Name}${Suffix}`
              : Name
        ]: R[Name];
      }
    >;

export type PivotValue = string | number | bigint | boolean | null;

type IsSingle<Names, All = Names> = Names extends unknown
  ? [All] extends [Names]
    ? true
    : false
  : never;

/** A column for each value; with several aggregates, one for each value and aggregate. */
export type Pivoted<Values extends PivotValue, Results> = [IsSingle<keyof Results>] extends [true]
  ? { [Value in Values as `${Value}`]: Results[keyof Results] }
  : { [Name in ColumnName<Results> as `${Values}_${Name}`]: Results[Name] };
