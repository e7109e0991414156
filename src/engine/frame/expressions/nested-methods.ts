import type { IsUnknown, UnknownType } from '../type-spec.js';
import type { Expr } from './expr.js';
import { StringMethods } from './string-methods.js';
import type {
  InputLike,
  IntegerInput,
  ListOf,
  MapOf,
  StringInput,
  StructOf,
  TypeOf,
  Wider,
} from './typing.js';

type ListType = ListOf<unknown>;
type MapType = MapOf<unknown, unknown>;

/** `Otherwise`, unless `T` is known only when the query runs. */
type Known<T, Otherwise> = IsUnknown<T> extends true ? UnknownType : Otherwise;

/** A list's items, or a map's values. */
type ItemOf<T> = Known<
  T,
  T extends ListOf<infer Item> ? Item : T extends MapOf<unknown, infer Item> ? Item : never
>;
type KeyOf<T> = Known<T, T extends MapOf<infer Key, unknown> ? Key : never>;
type FieldsOf<T> = Known<
  T,
  T extends StructOf<infer Fields> | ListOf<StructOf<infer Fields>> ? Fields : never
>;
type FieldOf<T, Name extends keyof FieldsOf<T>> = Known<
  T,
  T extends ListType ? ListOf<FieldsOf<T>[Name]> : FieldsOf<T>[Name]
>;

/** A position in a list, or a key of a map. */
type Index<T> = T extends MapType ? InputLike<KeyOf<T>> : IntegerInput;

/** Structs, lists and maps. */
export abstract class NestedMethods extends StringMethods {
  /** One field of a struct, or of each struct in a list: `c.data.field('Customer Id')`. */
  field<
    T extends StructOf<unknown> | ListOf<StructOf<unknown>>,
    Name extends keyof FieldsOf<T> & string,
  >(this: Expr<T>, name: Name): Expr<FieldOf<T, Name>> {
    return this.call('field', [], { name });
  }

  /** The items in a list, or the entries in a map. */
  size(this: Expr<ListType | MapType>): Expr<'int32'> {
    return this.call('size');
  }

  /** A list's item, counted from 0, or a map's value for a key. Null if there is none. */
  get<T extends ListType | MapType>(this: Expr<T>, index: Index<T>): Expr<ItemOf<T>> {
    return this.call('get', [index]);
  }

  /** A list's item, counted from 1 or back from -1. It fails if there is none. */
  elementAt<T extends ListType>(this: Expr<T>, position: IntegerInput): Expr<ItemOf<T>> {
    return this.call('elementAt', [position]);
  }

  /** As `elementAt`, but gives null where that would fail. */
  tryElementAt<T extends ListType>(this: Expr<T>, position: IntegerInput): Expr<ItemOf<T>> {
    return this.call('tryElementAt', [position]);
  }

  /** True if a string has some text in it, or a list an item. */
  contains<T extends 'string' | ListType>(
    this: Expr<T>,
    sought: T extends ListType ? InputLike<ItemOf<T>> : StringInput,
  ): Expr<'boolean'> {
    return this.call('contains', [sought]);
  }

  /** A string's characters, or a list's items, last first. */
  reverse<T extends 'string' | ListType>(this: Expr<T>): Expr<T> {
    return this.call('reverse');
  }

  /** Where an item first is, from 1, or 0. */
  listPosition<T extends ListType>(this: Expr<T>, item: InputLike<ItemOf<T>>): Expr<'int64'> {
    return this.call('listPosition', [item]);
  }

  /** At most `length` items from a position, counted from 1 or back from -1. */
  listSlice<T extends ListType>(this: Expr<T>, start: IntegerInput, length: IntegerInput): Expr<T> {
    return this.call('listSlice', [start, length]);
  }

  /** Sorts the items. Null counts as the smallest. */
  listSort<T extends ListType>(
    this: Expr<T>,
    { descending = false }: { readonly descending?: boolean } = {},
  ): Expr<T> {
    return this.call('listSort', [!descending]);
  }

  /** The first of each item that repeats. */
  listDistinct<T extends ListType>(this: Expr<T>): Expr<T> {
    return this.call('listDistinct');
  }

  /** The items that are not null. */
  listCompact<T extends ListType>(this: Expr<T>): Expr<T> {
    return this.call('listCompact');
  }

  /** The least item that is not null. */
  listMin<T extends ListType>(this: Expr<T>): Expr<ItemOf<T>> {
    return this.call('listMin');
  }

  /** The greatest item that is not null. */
  listMax<T extends ListType>(this: Expr<T>): Expr<ItemOf<T>> {
    return this.call('listMax');
  }

  /** The items of a list of lists, end to end. */
  listFlatten<T extends ListOf<ListType>>(this: Expr<T>): Expr<ItemOf<T>> {
    return this.call('listFlatten');
  }

  /** The items that are not null as text, with a separator between them. */
  listJoin(this: Expr<ListType>, separator: StringInput): Expr<'string'> {
    return this.call('listJoin', [separator]);
  }

  /** The distinct items in either list. */
  listUnion<T extends ListType, const V extends InputLike<T>>(
    this: Expr<T>,
    other: V,
  ): Expr<Wider<T, TypeOf<V>>> {
    return this.call('listUnion', [other]);
  }

  /** The distinct items in both lists. */
  listIntersect<T extends ListType, const V extends InputLike<T>>(
    this: Expr<T>,
    other: V,
  ): Expr<Wider<T, TypeOf<V>>> {
    return this.call('listIntersect', [other]);
  }

  /** The distinct items that `other` lacks. */
  listExcept<T extends ListType, const V extends InputLike<T>>(
    this: Expr<T>,
    other: V,
  ): Expr<Wider<T, TypeOf<V>>> {
    return this.call('listExcept', [other]);
  }

  containsKey<T extends MapType>(this: Expr<T>, key: InputLike<KeyOf<T>>): Expr<'boolean'> {
    return this.call('containsKey', [key]);
  }

  mapKeys<T extends MapType>(this: Expr<T>): Expr<ListOf<KeyOf<T>>> {
    return this.call('mapKeys');
  }

  mapValues<T extends MapType>(this: Expr<T>): Expr<ListOf<ItemOf<T>>> {
    return this.call('mapValues');
  }

  mapEntries<T extends MapType>(
    this: Expr<T>,
  ): Expr<ListOf<StructOf<{ key: KeyOf<T>; value: ItemOf<T> }>>> {
    return this.call('mapEntries');
  }
}
