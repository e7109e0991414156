import { availableParallelism, tmpdir, totalmem } from 'node:os';
import { timeZoneNamed } from './columns/time-zone.js';
import { QueryError } from './errors.js';
import { suggestName } from './plan/names.js';
import type { Settings } from './settings.js';

/** A number of bytes, or text such as `512MB` or `2GB`. The units are powers of 1024. */
export type ByteSize = number | string;

export interface CoreEngineOptions {
  /** How many worker threads to run. The default, `'*'`, is one for each core. */
  readonly threads?: number | '*' | undefined;
  /**
   * The memory for groups, joins, sorts and persisted frames, across all threads. Beyond it they
   * spill to disk. Defaults to half of the machine's or the container's memory.
   */
  readonly memory?: ByteSize | undefined;
  /** The IANA zone of date parts, and of times written with no offset. Defaults to `UTC`. */
  readonly timeZone?: string | undefined;
  /** Where spilled rows go. Defaults to the system's temporary folder. */
  readonly temporaryDirectory?: string | undefined;
  /** Aborts every action of the engine. */
  readonly signal?: AbortSignal | undefined;
  /** About how much input a thread takes at a time. Defaults to `4MB`. It changes no result. */
  readonly morselSize?: ByteSize | undefined;
  /** The most rows in a batch. Defaults to 16,384. It changes no result. */
  readonly batchRows?: number | undefined;
}

const OPTION_NAMES = [
  'threads',
  'memory',
  'timeZone',
  'temporaryDirectory',
  'signal',
  'morselSize',
  'batchRows',
];
const MOST_THREADS = 1024;
const MOST_BATCH_ROWS = 1 << 20;
/** Address space is reserved for half of the budget. */
const MOST_MEMORY = 2 ** 41;

export function resolveSettings(
  options: CoreEngineOptions,
  connectors: Settings['connectors'],
): Settings {
  checkOptionNames(options, OPTION_NAMES, 'an engine');
  const { threads = '*', timeZone = 'UTC', batchRows = 16_384, morselSize = '4MB' } = options;
  if (!timeZoneNamed(timeZone))
    throw invalid(`"${timeZone}" is not a time zone. Give a name such as Europe/Paris.`);
  return {
    threads:
      threads === '*'
        ? availableParallelism()
        : wholeNumber(threads, "threads (or '*')", 1, MOST_THREADS),
    memory: Math.min(
      options.memory === undefined ? usableMemory() / 2 : parseSize(options.memory, 'memory'),
      MOST_MEMORY,
    ),
    timeZone,
    temporaryDirectory: options.temporaryDirectory ?? tmpdir(),
    morselBytes: parseSize(morselSize, 'morselSize'),
    batchRows: wholeNumber(batchRows, 'batchRows', 1, MOST_BATCH_ROWS),
    connectors,
  };
}

function usableMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}

export function parseSize(size: ByteSize, option: string): number {
  const match = /^\s*(\d+(?:\.\d+)?)\s*(?:([kmgt])i?)?b?\s*$/i.exec(String(size));
  const bytes = match
    ? Math.floor(Number(match[1]) * 1024 ** ' kmgt'.indexOf(match[2]?.toLowerCase() ?? ' '))
    : 0;
  if (bytes >= 1) return bytes;
  throw invalid(`The ${option} option must be a size such as 512MB or 2GB, not "${String(size)}".`);
}

export function wholeNumber(
  value: unknown,
  what: string,
  least: number,
  most: number = Number.MAX_SAFE_INTEGER,
): number {
  if (Number.isInteger(value) && (value as number) >= least && (value as number) <= most)
    return value as number;
  const range =
    most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
  throw invalid(`${what} must be a whole number ${range}, not ${String(value)}.`);
}

/** Refuses an option that would otherwise be ignored without a word. */
export function checkOptionNames(options: object, known: readonly string[], owner: string): void {
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw invalid(`"${unknown}" is not an option of ${owner}. ${suggestName(unknown, known)}`);
}

export function oneOf<Choice extends string>(
  value: unknown,
  choices: readonly Choice[],
  what: string,
): Choice {
  if (choices.includes(value as Choice)) return value as Choice;
  throw invalid(`${what} must be one of ${choices.join(', ')}, not "${String(value)}".`);
}

/** The error for a call that is wrong whatever the data. */
export function invalid(message: string): QueryError {
  return new QueryError('INVALID_ARGUMENT', message);
}
