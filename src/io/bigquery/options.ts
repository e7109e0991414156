import { checkOptionNames, invalid, wholeNumber } from '../../engine/options.js';
import type { TableOptions } from '../table/read/options.js';

/**
 * How an engine reaches `bq://` tables.
 *
 * @example
 * ```ts
 * const engine = createEngine({ bigquery: { location: 'EU', staging: 'gs://shop/staging' } });
 * ```
 */
export interface BigQueryOptions {
  /** The project that runs the jobs and pays for them. Defaults to that of the table. */
  readonly projectId?: string | undefined;
  /** A service account's JSON key. Defaults to Google's Application Default Credentials. */
  readonly keyFile?: string | undefined;
  /** Where jobs run, such as `EU`. Defaults to where the table's dataset is. */
  readonly location?: string | undefined;
  /** In place of Google's. Credentials are neither looked for nor sent when it is plain HTTP. */
  readonly endpoint?: string | undefined;
  /**
   * A `gs://` folder for Parquet files on their way to or from BigQuery. Without one, a write
   * uploads its rows with the job, and a read fetches them in pages.
   */
  readonly staging?: string | undefined;
  /** The most jobs that one action has under way. Defaults to 16. */
  readonly concurrency?: number | undefined;
  /** The most loads that a write starts in a second, averaged over ten. Defaults to 4.5. */
  readonly loadsPerSecond?: number | undefined;
  /** How often a request or a job is repeated after a fault that may pass. Defaults to 8. */
  readonly retries?: number | undefined;
  /** Makes writes and merges compute their rows and tell `onRequest`, but send nothing. */
  readonly dryRun?: boolean | undefined;
  /** Hears of each job or table change before it is sent, or in a dry run in place of that. */
  readonly onRequest?: ((request: BigQueryRequest) => void) | undefined;
}

/** A call that starts a job or changes a table. */
export interface BigQueryRequest {
  /** Its name in BigQuery's REST API. */
  readonly method: 'jobs.insert' | 'tables.insert' | 'tables.patch' | 'tables.delete';
  /** A few words, such as `load 120 rows into shop.analytics.events$20191130`. */
  readonly description: string;
  /** The job or the table, as the API takes it. */
  readonly body: Readonly<Record<string, unknown>>;
  /** The statement of a query job. */
  readonly sql?: string;
}

/**
 * A GoogleSQL `SELECT`, which BigQuery runs.
 *
 * @example
 * ```ts
 * engine.readBigQuery({
 *   query: 'SELECT * FROM shop.analytics.events WHERE price > @least',
 *   parameters: { least: 100 },
 * });
 * ```
 */
export interface BigQueryQuery {
  readonly query: string;
  /** A value for each `@name`. A number is an INT64 if it is whole, and a Date a TIMESTAMP. */
  readonly parameters?: Readonly<Record<string, unknown>> | undefined;
}

/**
 * @example
 * ```ts
 * engine.readBigQuery('bq://shop.analytics.events', { partitionTime: true });
 * ```
 */
export interface BigQueryReadOptions extends Omit<TableOptions, 'mergeSchema' | 'basePath'> {
  /** Adds the timestamp column `_PARTITIONTIME` of a table that is partitioned by ingestion time. */
  readonly partitionTime?: boolean | undefined;
}

const TEXTS = ['projectId', 'keyFile', 'location', 'endpoint', 'staging'] as const;

/** A misspelt `dryRun` would change real tables, so every name and value is checked. */
export function checkBigQueryOptions(options: BigQueryOptions): void {
  checkOptionNames(
    options,
    [...TEXTS, 'concurrency', 'loadsPerSecond', 'retries', 'dryRun', 'onRequest'],
    'bigquery',
  );
  const { endpoint, staging, concurrency, retries, onRequest } = options;
  const { loadsPerSecond = 1, dryRun = false } = options;
  for (const name of TEXTS) {
    const value = options[name];
    if (value === undefined || (typeof value === 'string' && value !== '')) continue;
    throw invalid(`bigquery.${name} must be a string that is not empty.`);
  }
  if (endpoint !== undefined && !/^https?:\/\/./.test(endpoint))
    throw invalid(`BigQuery's endpoint must start with http:// or https://, unlike ${endpoint}.`);
  if (staging !== undefined && !/^gs:\/\/[\w.-]+(\/[^*]*)?$/.test(staging))
    throw invalid(`BigQuery stages in a folder such as gs://bucket/staging, not in ${staging}.`);
  if (concurrency !== undefined) wholeNumber(concurrency, 'bigquery.concurrency', 1);
  if (!(typeof loadsPerSecond === 'number' && loadsPerSecond > 0))
    throw invalid('bigquery.loadsPerSecond must be a number above 0.');
  if (retries !== undefined) wholeNumber(retries, 'bigquery.retries', 0);
  if (typeof dryRun !== 'boolean') throw invalid('bigquery.dryRun must be true or false.');
  if (onRequest !== undefined && typeof onRequest !== 'function')
    throw invalid('bigquery.onRequest must be a function.');
}

export function isBigQueryAddress(path: unknown): path is string {
  return typeof path === 'string' && /^bq:\/\//i.test(path);
}
