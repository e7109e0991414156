import { workerData } from 'node:worker_threads';
import type { Table } from 'apache-arrow';
import type { QueryContext, Source } from '../connectors.js';
import {
  type CoreEngineOptions,
  checkOptionNames,
  invalid,
  oneOf,
  resolveSettings,
} from '../options.js';
import type { ActionOptions, EngineEvents } from '../scheduler/events.js';
import type { CacheStatistics } from '../scheduler/frame-cache.js';
import type { Query } from '../scheduler/query.js';
import type { RemoteExecutor } from '../scheduler/remote.js';
import { Scheduler } from '../scheduler/scheduler.js';
import type { Settings } from '../settings.js';
import { type FrameActions, writeFrames } from './actions.js';
import type { BigQueryWriteOptions } from './bigquery-outputs.js';
import { DataFrame, recipeOf } from './data-frame.js';
import type { TypeOfJs } from './expressions/typing.js';
import { type ValueColumns, arrowSource, valueSource } from './memory-sources.js';
import type {
  CsvWriteOptions,
  JsonWriteOptions,
  ParquetWriteOptions,
  WriteSummary,
} from './outputs.js';
import { Recipe, type Runtime } from './recipe.js';
import type { Flat } from './schema-types.js';
import { type AnyFrame, type SqlOptions, Views, sqlRecipe } from './sql.js';
import { type SchemaSpec, type UnknownSchema, isRecord, parseSchema } from './type-spec.js';

export type { CoreEngineOptions };

/** One frame of `engine.writeAll`, and where it goes. The format defaults to Parquet. */
export type FrameWrite = {
  readonly frame: Pick<FrameActions<unknown>, 'count'>;
  readonly path: string;
} & (
  | { readonly format?: 'parquet'; readonly options?: ParquetWriteOptions }
  | { readonly format: 'csv'; readonly options?: CsvWriteOptions }
  | { readonly format: 'json'; readonly options?: JsonWriteOptions }
  | { readonly format: 'bigquery'; readonly options?: BigQueryWriteOptions }
);

/** Rows that differ, as where one has a null, are a union. The `&` keeps that from giving a schema each. */
type Inferred<Values> = string extends keyof Values
  ? UnknownSchema
  : { [Name in keyof Values & PropertyKey]: TypeOfJs<Values[Name]> } & {};
type ItemsOf<Arrays> = {
  [Name in keyof Arrays]: Arrays[Name] extends ArrayLike<infer Item> ? Item : never;
};
type Arrays = Readonly<Record<string, ArrayLike<unknown>>>;

/** All of an engine that does not depend on files or services. */
export class CoreEngine implements AsyncDisposable {
  private readonly runtime: Runtime;
  private readonly views = new Views();

  /** @internal */
  constructor(
    options: CoreEngineOptions,
    io: Omit<Runtime, 'scheduler'> & {
      connectors: Settings['connectors'];
      remote: RemoteExecutor | undefined;
    },
  ) {
    if (isRecord(workerData) && 'heddle' in workerData) {
      throw invalid(
        "An engine cannot be made inside one of Heddle's workers. Each worker imports the module " +
          'of a user function, so keep such functions apart from the code that runs the job.',
      );
    }
    const scheduler = new Scheduler(
      resolveSettings(options, io.connectors),
      options.signal,
      io.remote,
    );
    this.runtime = { scheduler, outputs: io.outputs, explainAsSql: io.explainAsSql };
  }

  /** @internal */
  get scheduler(): Scheduler {
    return this.runtime.scheduler;
  }

  /** The number of worker threads. */
  get threads(): number {
    return this.runtime.scheduler.settings.threads;
  }

  /** A frame over an apache-arrow table. Give `S` to have the compiler check its columns. */
  fromArrow<S = UnknownSchema>(table: Table): DataFrame<S> {
    if (!Array.isArray(table?.batches)) throw invalid('fromArrow takes an apache-arrow Table.');
    return this.scan((query) => arrowSource(table, query));
  }

  /**
   * A frame over row objects. With no schema a number is a float64, a bigint an int64 and a Date a
   * timestamp. The rows are read by each action, so leave them unchanged.
   *
   * @example
   * ```ts
   * engine.fromRows([{ id: 1, price: '9.99' }], { schema: { id: 'int32', price: 'decimal(6,2)' } });
   * ```
   */
  fromRows<const S extends SchemaSpec>(
    rows: readonly object[],
    options: { readonly schema: S },
  ): DataFrame<Flat<S>>;
  fromRows<R extends object>(rows: readonly R[]): DataFrame<Inferred<R>>;
  fromRows(rows: readonly object[], options: { readonly schema?: SchemaSpec } = {}): unknown {
    if (!Array.isArray(rows) || !rows.every(isRecord))
      throw invalid('fromRows takes an array of objects.');
    const namesIn: ValueColumns['namesIn'] = (start, end) =>
      rows.slice(start, end).flatMap((row) => Object.keys(row));
    // A name such as "constructor" must not find what every object inherits.
    const read = (row: Record<string, unknown>, name: string): unknown =>
      name in Object.prototype && !Object.hasOwn(row, name) ? null : row[name];
    const slice: ValueColumns['slice'] = (name, start, end) =>
      rows.slice(start, end).map((row) => read(row, name));
    return this.fromValues({ length: rows.length, namesIn, slice }, options);
  }

  /**
   * A frame over an array, plain or typed, for each column. Types are as in `fromRows`.
   *
   * @example
   * ```ts
   * engine.fromColumns({ x: Float64Array.of(1, 2), label: ['a', 'b'] });
   * ```
   */
  fromColumns<const S extends SchemaSpec>(
    columns: Arrays,
    options: { readonly schema: S },
  ): DataFrame<Flat<S>>;
  fromColumns<C extends Arrays>(columns: C): DataFrame<Inferred<ItemsOf<C>>>;
  fromColumns(columns: Arrays, options: { readonly schema?: SchemaSpec } = {}): unknown {
    const arrays = new Map(Object.entries(columns));
    const length = Object.values(columns)[0]?.length ?? 0;
    for (const name of [...arrays.keys(), ...Object.keys(options.schema ?? {})]) {
      const array = arrays.get(name);
      if (typeof array !== 'object' || array.length !== length) {
        throw invalid(`fromColumns needs an array of ${length} values for the column "${name}".`);
      }
    }
    const slice: ValueColumns['slice'] = (name, start, end) =>
      Array.prototype.slice.call(arrays.get(name), start, end);
    return this.fromValues({ length, namesIn: () => [...arrays.keys()], slice }, options);
  }

  /**
   * A frame over a Spark SQL query, which may follow statements that create temporary views for it.
   * It can name the engine's views and `tables`. A fault in the text is raised by the first action.
   *
   * @example
   * ```ts
   * const large = engine.sql(
   *   'SELECT shop, sum(price) AS revenue FROM sales WHERE price > :least GROUP BY shop',
   *   { sales },
   *   { parameters: { least: 100 } },
   * );
   * ```
   */
  sql<S = UnknownSchema>(
    text: string,
    tables: Readonly<Record<string, AnyFrame>> = {},
    options: SqlOptions = {},
  ): DataFrame<S> {
    return new DataFrame(sqlRecipe(this.runtime, text, this.views.with(tables), options));
  }

  /**
   * Names a frame for later calls of `sql`, in the place of any view of that name.
   *
   * @example
   * ```ts
   * engine.createView('events', engine.readCsv('events.csv'));
   * engine.createView('sales', engine.sql("SELECT * FROM events WHERE event_type = 'purchase'"));
   * ```
   */
  createView(name: string, frame: AnyFrame): void {
    Recipe.assertEngine(this.runtime, [recipeOf(frame)]);
    this.views.set(name, frame);
  }

  /** Forgets a view, and says whether there was one. Frames already made from it still work. */
  dropView(name: string): boolean {
    return this.views.delete(name);
  }

  /**
   * Writes several frames, and publishes all of them or none. Those made from one frame share a
   * single scan of it. BigQuery tables are loaded after the files, each by itself.
   *
   * @example
   * ```ts
   * await engine.writeAll([
   *   { frame: orders.select('id', 'total'), path: 'out/totals' },
   *   { frame: orders.select('customer').distinct(), path: 'out/customers.csv', format: 'csv' },
   * ]);
   * ```
   */
  async writeAll(
    writes: readonly FrameWrite[],
    options: ActionOptions = {},
  ): Promise<WriteSummary[]> {
    if (writes.length === 0) return [];
    const recipes = writes.map(({ frame }) => recipeOf(frame));
    Recipe.assertEngine(this.runtime, recipes);
    const targets = writes.map((write) => {
      checkOptionNames(write, ['frame', 'path', 'format', 'options'], 'a write');
      const format = oneOf(
        write.format ?? 'parquet',
        ['parquet', 'csv', 'json', 'bigquery'],
        "A write's format",
      );
      return { format, path: write.path, options: write.options ?? {} };
    });
    return writeFrames(recipes, targets, options);
  }

  /** How much the persisted frames hold, and how well the cache has served. */
  cacheStatistics(): CacheStatistics {
    return this.runtime.scheduler.persisted.statistics();
  }

  /**
   * Listens to every action of this engine. The library itself prints nothing.
   *
   * @example
   * ```ts
   * engine.on('warning', (message) => logger.warn(message));
   * ```
   */
  on<Name extends keyof EngineEvents>(
    name: Name,
    listener: (event: EngineEvents[Name]) => void,
  ): this {
    this.runtime.scheduler.events.on(
      oneOf(name, ['progress', 'warning', 'plan', 'metrics'], 'An event'),
      listener,
    );
    return this;
  }

  /** Stops listening. */
  off<Name extends keyof EngineEvents>(
    name: Name,
    listener: (event: EngineEvents[Name]) => void,
  ): this {
    this.runtime.scheduler.events.off(name, listener);
    return this;
  }

  /** Aborts any running actions, frees the persisted frames and ends the threads. */
  close(): Promise<void> {
    return this.runtime.scheduler.close();
  }

  /** The same as `close()`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** @internal A frame over a source, which each action opens anew. */
  protected scan<S>(open: (query: Query) => Source | Promise<Source>): DataFrame<S> {
    return new DataFrame(
      new Recipe(this.runtime, async (query) =>
        query.scanOf(await (query.trace?.openSource(() => open(query)) ?? open(query))),
      ),
    );
  }

  /** @internal Runs work that is not a frame's as an action. */
  protected act<Result>(
    options: ActionOptions,
    work: (query: QueryContext) => Promise<Result>,
  ): Promise<Result> {
    return this.runtime.scheduler.act(options, work);
  }

  private fromValues(values: ValueColumns, options: { readonly schema?: SchemaSpec }): unknown {
    checkOptionNames(options, ['schema'], 'a frame made from arrays');
    const declared = options.schema && parseSchema(options.schema);
    return this.scan((query) => valueSource(values, declared, query));
  }
}
