import { QueryError } from '../../engine/errors.js';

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
  readonly encoding?: string;
  /**
   * False for JSON Lines. True for an array of objects, or for objects that span or share lines.
   * Detected from the start of each file by default.
   */
  readonly multiline?: boolean;
  /** How much of each file its columns are inferred from. Defaults to 4 MiB; may be `Infinity`. */
  readonly sampleBytes?: number;
  /** The most bytes in one row. Defaults to 32 MiB, and may be up to 1 GiB. */
  readonly maxRecordBytes?: number;
}

type Rule = readonly [wanted: string, allows: (value: unknown) => boolean];

function bytesUpTo(most: number): Rule[1] {
  return (value) => typeof value === 'number' && value >= 1 && value <= most;
}

const RULES: Record<keyof JsonOptions, Rule> = {
  encoding: ['a name such as cp949', (value) => typeof value === 'string'],
  multiline: ['true or false', (value) => typeof value === 'boolean'],
  sampleBytes: ['a positive number of bytes', bytesUpTo(Infinity)],
  maxRecordBytes: ['a number of bytes from 1 to 2 ** 30', bytesUpTo(2 ** 30)],
};

export const JSON_READ_OPTIONS = Object.keys(RULES) as (keyof JsonOptions)[];

export function checkJsonOptions(options: JsonOptions): void {
  for (const name of JSON_READ_OPTIONS) {
    const [wanted, allows] = RULES[name];
    if (options[name] === undefined || allows(options[name])) continue;
    const message = `The ${name} option must be ${wanted}, not ${String(options[name])}.`;
    throw new QueryError('INVALID_ARGUMENT', message);
  }
}
