import { splitOptions } from '../engine/frame/actions.js';
import { invalid } from '../engine/options.js';
import type { ActionOptions } from '../engine/scheduler/events.js';
import { CoreEngine, type CoreEngineOptions } from '../engine/frame/core-engine.js';
import type { DataFrame } from '../engine/frame/data-frame.js';
import type { Increment } from '../engine/frame/outputs.js';
import type { SchemaSpec, UnknownSchema } from '../engine/frame/type-spec.js';
import {
  type BigQueryOptions,
  type BigQueryQuery,
  type BigQueryReadOptions,
  checkBigQueryOptions,
  isBigQueryAddress,
} from './bigquery/options.js';
import type { BigQueryRead } from './bigquery/read/source.js';
import { createOutputs } from './outputs.js';
import { SparkRemote } from './spark/remote.js';
import { type StoreOptions, checkStoreOptions } from './storage/options.js';
import { type FindNewFilesOptions, findNewFiles } from './table/commit/increment.js';
import type { FormatName } from './table/read/formats.js';
import {
  type CsvReadOptions,
  type JsonReadOptions,
  type Paths,
  type ReadOptions,
  type TableOptions,
  listOfPaths,
  readRequest,
} from './table/read/options.js';
import { openFiles } from './table/read/source.js';

/**
 * @example
 * ```ts
 * const engine = createEngine({ threads: 4, memory: '2GB', stores: { s3: { region: 'eu-west-1' } } });
 * ```
 */
export interface EngineOptions extends CoreEngineOptions {
  readonly stores?: StoreOptions;
  /** How to reach `bq://` tables. */
  readonly bigquery?: BigQueryOptions;
  /**
   * Runs every action on a Spark cluster. It is a Spark Connect string, such as `sc://host:15002` or
   * `sc://host:443/;token=SECRET`.
   */
  readonly remote?: string | undefined;
}

/** The options that the frame's type follows. */
type Typing<S, File extends string, Numbers extends string> = {
  readonly schema?: S | string | undefined;
  readonly fileColumn?: File | undefined;
  readonly rowNumberColumn?: Numbers | undefined;
  readonly orderColumn?: Numbers | undefined;
};

/** The declared columns and those that say where a row came from. */
export type ReadSchema<S, File extends string, Numbers extends string> = string extends keyof S
  ? UnknownSchema
  : [File | Numbers] extends [never]
    ? S
    : S & Record<File, 'string'> & Record<Numbers, 'int64'>;

/** A way to read files. It touches none: each action on the frame finds and opens them anew. */
export type ReadMethod<Options> = <
  const S extends SchemaSpec = UnknownSchema,
  File extends string = never,
  Numbers extends string = never,
>(
  paths: Paths,
  options?: Omit<Options, keyof Typing<S, File, Numbers>> & Typing<S, File, Numbers>,
) => DataFrame<ReadSchema<S, File, Numbers>>;

/** A pool of threads with a memory budget, and the start of every query. See `createEngine`. */
export class Engine extends CoreEngine {
  private readonly bigquery: BigQueryOptions;
  private readonly spark: SparkRemote | undefined;

  /** @internal */
  constructor({ stores = {}, bigquery = {}, remote, ...options }: EngineOptions = {}) {
    checkStoreOptions(stores);
    checkBigQueryOptions(bigquery);
    const outputs = createOutputs({ ...bigquery });
    const spark = remote === undefined ? undefined : new SparkRemote(remote);
    super(options, {
      outputs: spark?.extend(outputs) ?? outputs,
      connectors: { stores: structuredClone(stores) },
      remote: spark,
      explainAsSql: async (...args) => (await import('./spark/translate.js')).explainAsSql(...args),
    });
    this.spark = spark;
    this.bigquery = { ...bigquery };
  }

  /**
   * Reads Parquet, CSV or JSON files, even mixed, telling each one's format by content and name.
   * One `bq://` address reads that table, as `readBigQuery` does.
   *
   * @example
   * ```ts
   * const events = engine.read(['2019/', 'gs://shop/2020-*.csv'], {
   *   schema: { event_time: 'timestamp', product_id: 'int64' },
   * });
   * ```
   */
  readonly read: ReadMethod<ReadOptions> = this.reader(undefined);

  /**
   * Reads Parquet files. Folders such as `year=2019` become columns.
   *
   * @example
   * ```ts
   * const october = engine.readParquet('ranks/').filter((c) => c.month.eq(10));
   * ```
   */
  readonly readParquet: ReadMethod<TableOptions> = this.reader('parquet');

  /**
   * Reads delimited text, gzipped or not. The dialect, the encoding and the types are detected.
   *
   * @example
   * ```ts
   * const orders = engine.readCsv('orders.csv', { dateOrder: 'day-first', rejects: 'bad.jsonl' });
   * ```
   */
  readonly readCsv: ReadMethod<CsvReadOptions> = this.reader('csv');

  /**
   * Reads JSON Lines, or a JSON array of objects.
   *
   * @example
   * ```ts
   * const teams = engine.readJson('teams.json', { schema: 'teamName STRING, teamScore INT' });
   * ```
   */
  readonly readJson: ReadMethod<JsonReadOptions> = this.reader('json');

  /**
   * Reads a BigQuery table, or the result of a query. Each action asks BigQuery anew.
   *
   * @example
   * ```ts
   * const events = engine.readBigQuery('bq://shop.analytics.events', { partitionTime: true });
   * ```
   */
  readBigQuery<const S extends SchemaSpec = UnknownSchema>(
    source: string | BigQueryQuery,
    options: Omit<BigQueryReadOptions, 'schema'> & {
      readonly schema?: S | string | undefined;
    } = {},
  ): DataFrame<ReadSchema<S, never, never>> {
    const { partitionTime = false, ...rest } = options;
    if (typeof partitionTime !== 'boolean') throw invalid('partitionTime must be true or false.');
    return this.scanBigQuery({
      source,
      partitionTime,
      read: readRequest('bq://', rest, 'parquet'),
    });
  }

  /**
   * Finds the input files that an output has not taken yet. Give the result to the write.
   *
   * @example
   * ```ts
   * const increment = await engine.findNewFiles('landing/', { output: 'events/' });
   * if (increment.files.length > 0) {
   *   await engine.readCsv(increment.files).writeParquet('events/', { mode: 'append', increment });
   * }
   * ```
   */
  findNewFiles(paths: Paths, options: FindNewFilesOptions & ActionOptions): Promise<Increment> {
    const [action, rest] = splitOptions<FindNewFilesOptions>(options);
    return this.act(action, (query) => findNewFiles(listOfPaths(paths), rest, query));
  }

  /** @internal What `console.log` shows. The fields hold credentials, which must stay out of logs. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Engine { threads: ${this.threads} }`;
  }

  private scanBigQuery<S>(request: BigQueryRead): DataFrame<S> {
    return this.scan(async (query) =>
      (await import('./bigquery/read/source.js')).openBigQuery(request, this.bigquery, query),
    );
  }

  private reader<Options extends ReadOptions>(format: FormatName | undefined): ReadMethod<Options> {
    return (paths, options) => {
      const request = readRequest(paths, (options ?? {}) as ReadOptions, format);
      const [source, ...others] = request.paths;
      if (format === undefined && isBigQueryAddress(source) && others.length === 0)
        return this.scanBigQuery({ source, partitionTime: false, read: request });
      return this.scan(
        (query) => this.spark?.openFiles(request, query) ?? openFiles(request, query),
      );
    };
  }
}

/**
 * Starts an engine. Make one and keep it: its threads serve any number of queries, side by side.
 *
 * @example
 * ```ts
 * const engine = createEngine({ threads: '*', memory: '2GB' });
 * console.log(await engine.readParquet('events/').count());
 * await engine.close();
 * ```
 */
export function createEngine(options?: EngineOptions): Engine {
  return new Engine(options);
}
