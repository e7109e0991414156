import { checkOptionNames, wholeNumber } from '../../engine/options.js';

/**
 * How an engine reaches `gs://` and `s3://` addresses.
 *
 * @example
 * ```ts
 * const engine = createEngine({
 *   stores: { gcs: { keyFile: 'key.json' }, s3: { region: 'eu-west-1' } },
 * });
 * ```
 */
export interface StoreOptions {
  readonly gcs?: GcsOptions;
  readonly s3?: S3Options;
  /** The most requests that one thread has under way at a store. Defaults to 32. */
  readonly concurrency?: number;
  /** How often a request is repeated after a fault that may pass. Defaults to 8. */
  readonly retries?: number;
  /** The milliseconds after which a request counts as failed. Defaults to two minutes. */
  readonly timeout?: number;
}

/** How to reach Google Cloud Storage. */
export interface GcsOptions {
  /** A service account's JSON key. Defaults to Google's Application Default Credentials. */
  readonly keyFile?: string;
  /**
   * Such as `http://127.0.0.1:4443`. Defaults to `STORAGE_EMULATOR_HOST`, and then to Google's.
   * Credentials are neither looked for nor sent when it is plain HTTP.
   */
  readonly endpoint?: string;
}

/** How to reach S3, or a service that is compatible with it. */
export interface S3Options {
  /** Defaults to the AWS SDK's configuration, and then to `us-east-1`. */
  readonly region?: string;
  /** For a service that is compatible with S3. Buckets are then named in the path. */
  readonly endpoint?: string;
  /** Defaults to the AWS SDK's chain of providers. */
  readonly credentials?: {
    readonly accessKeyId: string;
    readonly secretAccessKey: string;
    readonly sessionToken?: string;
  };
}

/** A timer takes no more. */
const LONGEST_TIMEOUT = 2 ** 31 - 1;

/** A misspelt `endpoint` would send requests to the wrong service, so every name is checked. */
export function checkStoreOptions(options: StoreOptions): void {
  const { gcs = {}, s3 = {}, concurrency, retries, timeout } = options;
  checkOptionNames(options, ['gcs', 's3', 'concurrency', 'retries', 'timeout'], 'stores');
  checkOptionNames(gcs, ['keyFile', 'endpoint'], 'stores.gcs');
  checkOptionNames(s3, ['region', 'endpoint', 'credentials'], 'stores.s3');
  if (concurrency !== undefined) wholeNumber(concurrency, 'stores.concurrency', 1);
  if (retries !== undefined) wholeNumber(retries, 'stores.retries', 0);
  if (timeout !== undefined) wholeNumber(timeout, 'stores.timeout', 1, LONGEST_TIMEOUT);
}
