// The options and results of writing to BigQuery. The work is done in `io/bigquery`.
import type { WriteMode } from './outputs.js';

/**
 * How a BigQuery table is made. A table that exists must agree with what is given here.
 *
 * @example
 * ```ts
 * const layout: BigQueryTableOptions = { partitionByDay: 'event_time', clusterBy: ['shop'] };
 * ```
 */
export interface BigQueryTableOptions<Column extends string = string> {
  /** A date or timestamp column. Each row goes to the partition of its UTC day. */
  readonly partitionByDay?: Column | undefined;
  /** Up to four columns by which BigQuery sorts what it stores. */
  readonly clusterBy?: readonly Column[] | undefined;
  /**
   * The text of a BigQuery JSON schema, which gives the columns it names their types, modes and
   * descriptions. Spark DDL gives only `NOT NULL`.
   */
  readonly schema?: string | undefined;
  /** The path of a file that holds the schema. */
  readonly schemaFile?: string | undefined;
}

/**
 * @example
 * ```ts
 * await events.writeBigQuery('bq://shop.analytics.events', {
 *   mode: 'overwrite-partitions',
 *   partitionByDay: 'event_time',
 *   partitionTime: true,
 * });
 * ```
 */
export interface BigQueryWriteOptions<
  Column extends string = string,
> extends BigQueryTableOptions<Column> {
  /** Defaults to `error`, which refuses a table that has rows. */
  readonly mode?: WriteMode | undefined;
  /**
   * Partitions the table by ingestion time. Each row's `_PARTITIONTIME` is then the day of
   * `partitionByDay`, or else the day of the load. A column named `_PARTITIONTIME` implies both
   * options, and is not stored.
   */
  readonly partitionTime?: boolean | undefined;
  /** Fails if the frame has no rows, leaving the table as it was. Defaults to false. */
  readonly failIfEmpty?: boolean | undefined;
  /** Names an append, so that it is made once however often it is run. */
  readonly writeId?: string | undefined;
}

/**
 * What `mergeInto` takes for a `bq://` table, beside its key.
 *
 * @example
 * ```ts
 * await updates.mergeInto('bq://shop.league.teams', {
 *   key: 'team',
 *   newestBy: 'updated_at',
 *   partitionByDay: 'updated_at',
 *   stagingTable: 'bq://shop.league.teams_staging',
 *   keepStaging: true,
 * });
 * ```
 */
export interface BigQueryMergeOptions<
  Column extends string = string,
> extends BigQueryTableOptions<Column> {
  /** Where the frame is loaded first, replacing what is there. Defaults to a temporary table. */
  readonly stagingTable?: string | undefined;
  /**
   * Adds to `stagingTable`, which is then partitioned by `partitionByDay`, and merges all that it
   * holds of the days that the frame has rows for.
   */
  readonly keepStaging?: boolean | undefined;
}

/** What BigQuery did for a write or a merge. */
export interface BigQuerySummary {
  /** The rows that the load jobs say they loaded. A write fails if that is not what it staged. */
  readonly rowsLoaded: number;
  /** The jobs that did the work. */
  readonly jobIds: readonly string[];
  /** How many of those an earlier run had finished, so that they were not sent again. */
  readonly jobsResumed: number;
  /** Each column or field whose name BigQuery forbids, as a dotted path, with its new name. */
  readonly renamed: Readonly<Record<string, string>>;
  /** True if nothing was sent. The counts from BigQuery are then 0. */
  readonly dryRun: boolean;
}

/** Where one frame goes in BigQuery. */
export interface BigQueryTarget {
  readonly format: 'bigquery';
  readonly path: string;
  readonly options: BigQueryWriteOptions;
}
