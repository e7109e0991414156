import { QueryError } from '../../engine/errors.js';
import { wholeNumber } from '../../engine/options.js';

/**
 * How JSON files are read. Every option is needed only where detection falls short.
 *
 * @example
 * ```ts
 * // Some fields are rare, so infer the columns from the whole of each file.
 * const teams = engine.readJson('teams/', { sampleBytes: Infinity });
 * ```
 */
export interface JsonOptions {
  /** A name such as `cp949` or `windows-1252`. UTF-8 and UTF-16 are detected. */
  readonly encoding?: string | undefined;
  /**
   * False for JSON Lines. True for an array of objects, or for objects that span or share lines.
   * Detected from the start of each file by default.
   */
  readonly multiline?: boolean | undefined;
  /** How much of each file its columns are inferred from. Defaults to 4 MiB; may be `Infinity`. */
  readonly sampleBytes?: number | undefined;
  /** The most bytes in one row. Defaults to 32 MiB, and may be up to 500 MiB. */
  readonly maxRecordBytes?: number | undefined;
}

export const JSON_READ_OPTIONS: readonly (keyof JsonOptions)[] = [
  'encoding',
  'multiline',
  'sampleBytes',
  'maxRecordBytes',
];

/** A bad row's text must fit in a string. */
const MOST_RECORD_BYTES = 500 << 20;

export function checkJsonOptions(options: JsonOptions): void {
  const { encoding = '', multiline = false, sampleBytes = 1, maxRecordBytes = 1 } = options;
  if (typeof encoding !== 'string') throw invalid('encoding', 'a name such as "cp949"');
  if (typeof multiline !== 'boolean') throw invalid('multiline', 'true or false');
  if (sampleBytes !== Infinity) wholeNumber(sampleBytes, 'The sampleBytes option', 1);
  wholeNumber(maxRecordBytes, 'The maxRecordBytes option', 1, MOST_RECORD_BYTES);
}

function invalid(option: string, wanted: string): QueryError {
  return new QueryError('INVALID_ARGUMENT', `The ${option} option must be ${wanted}.`);
}
