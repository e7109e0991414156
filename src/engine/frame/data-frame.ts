import type { Semantics } from '../functions/function.js';
import { checkOptionNames, invalid, oneOf, wholeNumber } from '../options.js';
import * as columns from '../plan/build/columns.js';
import { join } from '../plan/build/join.js';
import { dropNulls, fillNulls } from '../plan/build/nulls.js';
import * as rows from '../plan/build/rows.js';
import { namesOf } from '../plan/names.js';
import { type JoinKind, type Plan, type StorageLevel, schemaOf } from '../plan/nodes.js';
import { FrameActions } from './actions.js';
import {
  type OfColumns,
  type Order,
  conditionTerm,
  filterTerm,
  namedTerms,
  names,
  namesOrTerms,
  sortTerms,
} from './arguments.js';
import { type Columns, columnsProxy } from './expressions/columns.js';
import type { Expr } from './expressions/expr.js';
import { refuseMisuse } from './expressions/misuse.js';
import type { InputLike } from './expressions/typing.js';
import { GroupedFrame } from './grouped-frame.js';
import type { Recipe } from './recipe.js';
import type {
  CollectionName,
  ColumnName,
  Dropped,
  Exploded,
  Extended,
  Joined,
  NamedInputs,
  Picked,
  Renamed,
  SchemaOf,
  Unioned,
} from './schema-types.js';
import type { UnknownSchema } from './type-spec.js';
import { type OneOrMany, many } from './windows.js';

const JOIN_KINDS: readonly JoinKind[] = ['inner', 'left', 'right', 'full', 'semi', 'anti'];
const STORAGE_LEVELS: readonly StorageLevel[] = ['memory', 'memory-and-disk', 'disk'];

type JoinCondition<L, R> = (left: Columns<L>, right: Columns<R>) => Expr<'boolean'>;

type KeysOf<On> = On extends readonly (infer Key)[] ? Key : Extract<On, string>;

/** The options of `join`. The type parameters let the compiler work out the joined columns. */
export interface JoinOptions<L, R, How, On, Suffix> {
  /** Columns that both frames have, which then appear once, or any condition. */
  readonly on: On;
  /** Defaults to `inner`. `semi` keeps the left rows that have a match, and `anti` those with none. */
  readonly how?: How;
  /** A further condition for two rows to match. */
  readonly where?: JoinCondition<L, R>;
  /** Added to the name of a right column that the left has too. Defaults to `_right`. */
  readonly suffix?: Suffix;
}

type Fills<S> = { readonly [Name in keyof S]?: InputLike<S[Name]> };

/**
 * A lazy table with the columns `S`. Verbs return new frames and do no work; actions return promises.
 *
 * @example
 * ```ts
 * const revenue = await engine
 *   .readCsv('events.csv', { schema: { shop: 'string', price: 'decimal(10,2)' } })
 *   .filter((c) => c.price.gt(0))
 *   .groupBy('shop')
 *   .agg((c) => ({ revenue: sum(c.price) }))
 *   .toArray();
 * ```
 */
export class DataFrame<S = UnknownSchema> extends FrameActions<S> {
  /**
   * Keeps only some columns, or only some expressions.
   *
   * @example
   * ```ts
   * events.select('time', 'price');
   * events.select((c) => ({ year: c.time.year(), price: c.price }));
   * ```
   */
  select<const Inputs extends NamedInputs>(
    expressions: OfColumns<S, Inputs>,
  ): DataFrame<SchemaOf<Inputs>>;
  select<Name extends ColumnName<S>>(...names: readonly Name[]): DataFrame<Picked<S, Name>>;
  select(...given: readonly unknown[]): unknown {
    const terms = namesOrTerms(given, 'select');
    return this.derive((input, semantics) => columns.select(input, terms, semantics));
  }

  /** Adds columns. One with the name of an existing column takes its place. */
  withColumns<const Inputs extends NamedInputs>(
    expressions: OfColumns<S, Inputs>,
  ): DataFrame<Extended<S, SchemaOf<Inputs>>> {
    const terms = namedTerms(expressions, 'withColumns');
    return this.derive((input, semantics) => columns.withColumns(input, terms, semantics));
  }

  /** Removes columns. */
  drop<Name extends ColumnName<S>>(...dropped: readonly Name[]): DataFrame<Dropped<S, Name>> {
    const given = names(dropped, 'drop');
    return this.derive((input) => columns.drop(input, given));
  }

  /**
   * Renames columns, from each key to its value.
   *
   * @example
   * ```ts
   * orders.rename({ 'Order Id': 'order_id' });
   * ```
   */
  rename<const Changes extends { readonly [Name in keyof S]?: string }>(
    changes: Changes & Record<Exclude<keyof Changes, keyof S>, never>,
  ): DataFrame<Renamed<S, Changes>> {
    const newNames = names(Object.values(changes), 'rename');
    const pairs = Object.keys(changes).map((name, index) => [name, newNames[index]!] as const);
    return this.derive((input) => columns.rename(input, pairs));
  }

  /** Keeps the rows where a condition is true, which null is not. */
  filter(condition: OfColumns<S, Expr<'boolean'>>): DataFrame<S> {
    if (arguments.length > 1)
      throw invalid('filter takes one condition. Combine several with and().');
    const term = filterTerm(condition);
    return this.derive((input, semantics) => rows.filter(input, term, semantics));
  }

  /**
   * Removes repeated rows. Given columns, it keeps one whole row for each of their values: the one
   * that would come first if the frame were sorted by all of its columns.
   *
   * @example
   * ```ts
   * events.distinct('user', 'product');
   * ```
   */
  distinct(...by: readonly ColumnName<S>[]): DataFrame<S> {
    const keys = names(by, 'distinct');
    if (keys.length === 0) return this.derive(rows.distinct);
    return this.derive((input, semantics) =>
      rows.firstPerKey(input, keys, sortTerms(namesOf(schemaOf(input)), 'distinct'), semantics),
    );
  }

  /**
   * Keeps one row for each key: that with the greatest value of `by`, and then of any further
   * columns. Null counts as the oldest.
   *
   * @example
   * ```ts
   * updates.latestPerKey('team', 'updated_at');
   * ```
   */
  latestPerKey(key: OneOrMany<ColumnName<S>>, by: OneOrMany<ColumnName<S>>): DataFrame<S> {
    const keys = names(many(key), 'latestPerKey');
    const order = sortTerms(names(many(by), 'latestPerKey'), 'latestPerKey');
    const newestFirst = order.map(({ value }) => ({ value, descending: true, nullsFirst: false }));
    return this.derive((input, semantics) => rows.firstPerKey(input, keys, newestFirst, semantics));
  }

  /**
   * Sorts the rows. Ascending order puts nulls first, and descending order last.
   *
   * @example
   * ```ts
   * sales.sort('category', (c) => c.revenue.desc());
   * ```
   */
  sort(...by: readonly Order<S>[]): DataFrame<S> {
    const terms = sortTerms(by, 'sort');
    return this.derive((input, semantics) => rows.sort(input, terms, semantics));
  }

  /** Keeps the first `count` rows after `offset`. After a sort it keeps only that many as it reads. */
  limit(count: number, options: { readonly offset?: number } = {}): DataFrame<S> {
    checkOptionNames(options, ['offset'], 'limit');
    const range = {
      count: wholeNumber(count, 'A limit', 0),
      offset: wholeNumber(options.offset ?? 0, 'An offset', 0),
    };
    return this.derive((input) => ({ kind: 'limit', input, ...range }));
  }

  /** Keeps each row with a probability. One seed gives the same rows at any thread count. */
  sample(fraction: number, options: { readonly seed?: number } = {}): DataFrame<S> {
    checkOptionNames(options, ['seed'], 'sample');
    if (!(fraction >= 0 && fraction <= 1))
      throw invalid(`A sample's fraction must be from 0 to 1, not ${fraction}.`);
    const seed = wholeNumber(options.seed ?? Math.floor(Math.random() * 2 ** 31), 'A seed', 0);
    return this.derive((input) => ({ kind: 'sample', input, fraction, seed }));
  }

  /**
   * Replaces the nulls of some columns, which keep their types.
   *
   * @example
   * ```ts
   * sales.fillNulls({ revenue: 0, brand: 'unknown' });
   * ```
   */
  fillNulls(values: Fills<S> | OfColumns<S, Fills<S>>): DataFrame<S> {
    const terms = namedTerms(values, 'fillNulls');
    return this.derive((input, semantics) => fillNulls(input, terms, semantics));
  }

  /** Drops the rows with a null in any of these columns, or in any column if none is named. */
  dropNulls(...checked: readonly ColumnName<S>[]): DataFrame<S> {
    const given = names(checked, 'dropNulls');
    return this.derive((input) => dropNulls(input, given));
  }

  /**
   * Gives a row for each item of a list, or each `{ key, value }` of a map, in that column's place.
   * `keepEmpty` keeps rows with none, and `position` names a new column of indices from 0.
   */
  explode<Name extends CollectionName<S> & keyof S, Position extends string = never>(
    column: Name,
    options: { readonly keepEmpty?: boolean; readonly position?: Position } = {},
  ): DataFrame<Exploded<S, Name, Position>> {
    checkOptionNames(options, ['keepEmpty', 'position'], 'explode');
    const [name] = names([column], 'explode');
    const { keepEmpty = false, position } = options;
    return this.derive((input, semantics) =>
      rows.explode(input, name!, { keepEmpty, position }, semantics),
    );
  }

  /** This frame's rows and then another's. Columns match by name, and their types are widened. */
  unionByName<Other>(
    other: DataFrame<Other>,
    options: { readonly allowMissingColumns?: boolean } = {},
  ): DataFrame<Unioned<S, Other>> {
    checkOptionNames(options, ['allowMissingColumns'], 'unionByName');
    const { allowMissingColumns = false } = options;
    return this.derive(
      (input, semantics, others) =>
        rows.unionByName([input, ...others], allowMissingColumns, semantics),
      [other],
    );
  }

  /**
   * Joins with another frame. Null keys match nothing.
   *
   * @example
   * ```ts
   * events.join(products, { on: 'product_id', how: 'left' });
   * events.join(offers, { on: (e, o) => e.shop.eq(o.shop_id).and(e.time.lt(o.ends)) });
   * ```
   */
  join<
    Other,
    const On extends OneOrMany<ColumnName<S> & keyof Other> | JoinCondition<S, Other>,
    How extends JoinKind = 'inner',
    Suffix extends string = '_right',
  >(
    other: DataFrame<Other>,
    options: JoinOptions<S, Other, How, On, Suffix>,
  ): DataFrame<Joined<S, Other, How, KeysOf<On>, Suffix>> {
    if (options?.on === undefined || many<unknown>(options.on).length === 0) {
      throw invalid(
        'join needs { on }: columns or a condition. For every pair of rows, use crossJoin.',
      );
    }
    checkOptionNames(options, ['on', 'how', 'where', 'suffix'], 'join');
    const { where, suffix = '_right' } = options;
    const on: OneOrMany<string> | JoinCondition<S, Other> = options.on;
    const conditions = [typeof on === 'function' ? on : undefined, where]
      .filter((callback) => callback !== undefined)
      .map((callback) =>
        conditionTerm(callback(columnsProxy('left'), columnsProxy('right')), 'join'),
      );
    const using = typeof on === 'function' ? [] : names(many(on), 'join');
    const settings = {
      how: oneOf(options.how ?? 'inner', JOIN_KINDS, "A join's how"),
      using,
      conditions,
      suffix,
    };
    return this.derive(
      (left, semantics, [right]) => join(left, right!, settings, semantics),
      [other],
    );
  }

  /** Every row of this frame with every row of another. */
  crossJoin<Other, Suffix extends string = '_right'>(
    other: DataFrame<Other>,
    options: { readonly suffix?: Suffix } = {},
  ): DataFrame<Joined<S, Other, 'inner', never, Suffix>> {
    checkOptionNames(options, ['suffix'], 'crossJoin');
    const settings = {
      how: 'inner',
      using: [],
      conditions: [],
      suffix: options.suffix ?? '_right',
    } as const;
    return this.derive(
      (left, semantics, [right]) => join(left, right!, settings, semantics),
      [other],
    );
  }

  /**
   * Groups the rows by columns or by expressions. Nulls form a group.
   *
   * @example
   * ```ts
   * events.groupBy((c) => ({ month: c.time.month(), shop: c.shop })).agg(() => ({ n: count() }));
   * ```
   */
  groupBy<const Inputs extends NamedInputs>(
    keys: OfColumns<S, Inputs>,
  ): GroupedFrame<S, SchemaOf<Inputs>>;
  groupBy<Name extends ColumnName<S> = never>(
    ...names: readonly Name[]
  ): GroupedFrame<S, Picked<S, Name>>;
  groupBy(...given: readonly unknown[]): unknown {
    return new GroupedFrame(
      this.recipe,
      namesOrTerms(given, 'groupBy'),
      (recipe) => new DataFrame(recipe),
    );
  }

  /** Aggregates all of the rows into one, even if there are none. */
  agg<const Outputs extends NamedInputs>(
    outputs: OfColumns<S, Outputs>,
  ): DataFrame<SchemaOf<Outputs>> {
    return this.groupBy().agg(outputs) as unknown as DataFrame<SchemaOf<Outputs>>;
  }

  /**
   * Keeps this frame's rows, once an action has computed them, for later actions and for every
   * frame made from it. Returns this frame.
   *
   * @example
   * ```ts
   * const events = engine.readCsv('events/').persist();
   * await events.count(); // reads the files
   * await events.limit(5).toArray(); // does not
   * ```
   */
  persist(level: StorageLevel = 'memory-and-disk'): this {
    this.recipe.persist(oneOf(level, STORAGE_LEVELS, 'A storage level'));
    return this;
  }

  /** Frees the rows that `persist()` kept. Actions that are reading them finish unharmed. */
  unpersist(): Promise<void> {
    return this.recipe.unpersist();
  }

  /** @internal What `console.log` shows: somebody who prints a frame expects its rows. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return 'DataFrame { lazy: to see rows, use console.table(await frame.limit(10).toArray()) }';
  }

  private derive<Result>(
    verb: (input: Plan, semantics: Semantics, others: Plan[]) => Plan,
    others: readonly unknown[] = [],
  ): DataFrame<Result> {
    return new DataFrame(this.recipe.derive(verb, others.map(recipeOf)));
  }
}

export function recipeOf(frame: unknown): Recipe {
  if (frame instanceof DataFrame) return frame.recipe;
  refuseMisuse(frame, 'frame');
  throw invalid('A frame was expected. If it came from an async function, await that first.');
}
