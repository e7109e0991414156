import { QueryError } from '../../engine/errors.js';
import { suggestName } from '../../engine/plan/names.js';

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

export interface GcsOptions {
  /** A service account's JSON key. Defaults to Google's Application Default Credentials. */
  readonly keyFile?: string;
  /**
   * Such as `http://127.0.0.1:4443`. Defaults to `STORAGE_EMULATOR_HOST`, and then to Google's.
   * Credentials are neither looked for nor sent when it is plain HTTP.
   */
  readonly endpoint?: string;
}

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

const LEAST = { concurrency: 1, retries: 0, timeout: 1 } as const;
const NAMES = {
  stores: ['gcs', 's3', ...Object.keys(LEAST)],
  'stores.gcs': ['keyFile', 'endpoint'],
  'stores.s3': ['region', 'endpoint', 'credentials'],
};

/** A misspelt `endpoint` would send requests to the wrong service, so every name is checked. */
export function checkStoreOptions(options: StoreOptions): void {
  const { gcs = {}, s3 = {} } = options;
  const groups = { stores: options, 'stores.gcs': gcs, 'stores.s3': s3 };
  for (const [group, known] of Object.entries(NAMES)) {
    const names = Object.keys(groups[group as keyof typeof NAMES]);
    const unknown = names.find((name) => !known.includes(name));
    if (unknown === undefined) continue;
    const message = `There is no option ${group}.${unknown}. ${suggestName(unknown, known)}`;
    throw new QueryError('INVALID_ARGUMENT', message);
  }
  for (const [name, least] of Object.entries(LEAST)) {
    const value = options[name as keyof typeof LEAST] ?? least;
    if (Number.isInteger(value) && value >= least && value < 2 ** 31) continue;
    const message = `The option stores.${name} must be a whole number from ${least} up.`;
    throw new QueryError('INVALID_ARGUMENT', message);
  }
}
