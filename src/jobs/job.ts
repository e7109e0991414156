import {
  type Engine,
  type FindNewFilesOptions,
  type ParquetCompression,
  type Paths,
  QueryError,
  type ReadOptions,
  type WriteMode,
  type WriteSummary,
} from '../api.js';

/**
 * The options that every job has.
 *
 * @example
 * ```ts
 * await productRanks(engine, {
 *   input: 'gs://shop/events/',
 *   output: 'ranks/',
 *   incremental: true,
 *   read: { rejects: 'rejects/' },
 * });
 * ```
 */
export interface JobOptions {
  /** Files, folders, globs, `gs://` or `s3://` addresses, or a `bq://` table. The format is detected. */
  readonly input: Paths;
  /** A folder, a `gs://` or `s3://` address, or a `bq://` table. */
  readonly output: string;
  /** What to do with output that is already there. Each job has its own default. */
  readonly mode?: WriteMode;
  /** Defaults to `snappy`. */
  readonly compression?: ParquetCompression;
  /** How to read the input where detection falls short, and where its bad rows go. */
  readonly read?: Omit<ReadOptions, 'schema' | 'schemaFile' | 'extraColumns' | 'checks'>;
  /**
   * Reads only the files that the output has not taken yet, and adds them to it. An object does the
   * same, and is passed to `engine.findNewFiles`. It cannot be given together with `mode`.
   */
  readonly incremental?: boolean | Omit<FindNewFilesOptions, 'output' | 'settings'>;
  readonly signal?: AbortSignal;
}

/** What a job did. */
export interface JobSummary {
  /** The input rows that it read, rejected ones included. */
  readonly rowsRead: number;
  readonly rowsRejected: number;
  /** One for each table written. None if an incremental run found nothing new. */
  readonly outputs: readonly WriteSummary[];
  /** The files that an incremental run took. */
  readonly newFiles?: readonly string[];
}

/** A function such as `productRanks` or `dimensions`. */
export type Job<Options extends JobOptions = JobOptions> = (
  engine: Engine,
  options: Options,
) => Promise<JobSummary>;

const COMMON_OPTIONS = ['input', 'output', 'mode', 'compression', 'read', 'incremental', 'signal'];

/** A misspelt option that was ignored could overwrite a table, so every name must be known. */
export function checkJobOptions(options: JobOptions, ownOptions: readonly string[]): void {
  const known = [...COMMON_OPTIONS, ...ownOptions];
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown) throw wrongCall(`The job has no option "${unknown}". It has ${known.join(', ')}.`);
  const reserved = (['checks', 'extraColumns'] as const).find(
    (name) => name in (options.read ?? {}),
  );
  if (reserved)
    throw wrongCall(`A job chooses its own ${reserved}, so leave out read.${reserved}.`);
  if (!options.input || !options.output) throw wrongCall('The job needs an input and an output.');
  if (options.incremental && options.mode !== undefined) {
    throw wrongCall('An incremental run always adds to its output, so leave out the mode option.');
  }
  if (options.incremental && [options.input, options.output].flat().some(isBigQuery)) {
    throw wrongCall(
      'An incremental run takes files and writes files, so it cannot use bq:// here.',
    );
  }
}

export function isBigQuery(path: string): boolean {
  return /^bq:\/\//i.test(path);
}

export function checkTime(time: unknown, option: string): void {
  if (time instanceof Date && Number.isFinite(time.getTime())) return;
  throw wrongCall(`The ${option} option must be a valid Date.`);
}

export function wrongCall(message: string): QueryError {
  return new QueryError('INVALID_ARGUMENT', message);
}

/** Whether the rejects go to one file, which a job that runs again and again would keep replacing. */
export function rejectsGoToOneFile({ read }: Pick<JobOptions, 'read'>): boolean {
  return /\.(csv|jsonl?|ndjson)$/i.test(read?.rejects ?? '');
}
