// From what gRPC and Spark say to one of Heddle's errors.
import {
  DataError,
  type HeddleError,
  InputError,
  OutputError,
  QueryError,
  ResourceError,
} from '../../../engine/errors.js';
import type { Address } from './address.js';

/** gRPC's status codes. */
export const STATUS = {
  timedOut: 4,
  denied: 7,
  unimplemented: 12,
  unavailable: 14,
  unauthenticated: 16,
};

type Maker = (message: string) => HeddleError;

/** The codes that SQL of ours may raise, as `raise_error('CODE: words')`. */
const BY_CODE: Readonly<Record<string, Maker>> = {
  OVERFLOW: (message) => new DataError('OVERFLOW', message),
  DIVISION_BY_ZERO: (message) => new DataError('DIVISION_BY_ZERO', message),
  CAST_FAILED: (message) => new DataError('CAST_FAILED', message),
  INVALID_VALUE: (message) => new DataError('INVALID_VALUE', message),
  BAD_ROW: (message) => new InputError('BAD_ROW', message),
};

/** Spark's error conditions. The first that matches any cause decides. */
const BY_CONDITION: readonly (readonly [RegExp, Maker])[] = [
  [/\[(DIVIDE|REMAINDER|INTERVAL_DIVIDED)_BY_ZERO/, BY_CODE.DIVISION_BY_ZERO!],
  [/\[(CAST_INVALID_INPUT|CANNOT_PARSE_TIMESTAMP)/, BY_CODE.CAST_FAILED!],
  [/\[(\w*OVERFLOW|NUMERIC_VALUE_OUT_OF_RANGE)|^(long|integer) overflow/, BY_CODE.OVERFLOW!],
  [/\[MALFORMED_(CSV_)?RECORD|TextParsingException|Unescaped quote/, BY_CODE.BAD_ROW!],
  [/\[FAILED_READ_FILE.FILE_NOT_EXIST/, (message) => new InputError('INPUT_CHANGED', message)],
  [
    /\[PATH_NOT_FOUND|\[UNABLE_TO_INFER_SCHEMA/,
    (message) =>
      new InputError('INPUT_NOT_FOUND', `${message} The cluster must see each input at its path.`),
  ],
  [/\[FAILED_READ_FILE/, (message) => new InputError('INPUT_UNREADABLE', message)],
  [/\[PATH_ALREADY_EXISTS/, (message) => new OutputError('OUTPUT_EXISTS', message)],
  [
    /\[DATA_SOURCE_NOT_FOUND|No FileSystem for scheme|Class [\w.]+FileSystem not found/,
    (message) => new QueryError('UNSUPPORTED', `${message} Add that connector to the cluster.`),
  ],
  [/\[USER_RAISED_EXCEPTION|SQLSTATE: 22/, BY_CODE.INVALID_VALUE!],
];

const LONGEST_MESSAGE = 600;

/**
 * `causes` are the messages of the failure, outermost first. The original error is never kept as a
 * `cause`, since a server may have echoed the token in it.
 */
export function explainFailure(
  status: number,
  causes: readonly string[],
  { label, secrets, useTls }: Address,
): HeddleError {
  const safe = causes.map((cause) =>
    secrets.reduce((text, secret) => text.replaceAll(secret, '***'), cause),
  );
  const words = wordsOf(safe);
  switch (status) {
    case STATUS.unavailable:
    case STATUS.timedOut:
    case STATUS.unimplemented:
      return new ResourceError(
        'REMOTE_UNAVAILABLE',
        `Cannot reach Spark at ${label}: ${words} Check that a Spark Connect server listens there, ` +
          `${useTls ? 'with' : 'without'} TLS.`,
      );
    case STATUS.denied:
    case STATUS.unauthenticated:
      return new ResourceError('REMOTE_DENIED', `${label} refused: ${words} Check the token.`);
  }
  const all = safe.join('\n');
  const [, code = '', own] = /\[USER_RAISED_EXCEPTION\] ([A-Z_]+): (.*?) SQLSTATE/s.exec(all) ?? [];
  if (Object.hasOwn(BY_CODE, code)) return BY_CODE[code]!(own!);
  const [, make] = BY_CONDITION.find(([pattern]) => pattern.test(all)) ?? [];
  return make?.(`On Spark: ${words}`) ?? new ResourceError('REMOTE_FAILED', `On Spark: ${words}`);
}

/** The outermost and the innermost cause, without stacks, plans or advice on Spark's settings. */
function wordsOf(causes: readonly string[]): string {
  const lines = causes
    .filter((cause, index) => index === causes.length - 1 || !cause.startsWith('Job aborted'))
    .map((cause) =>
      cause
        .split('\n')[0]!
        .replace(/ SQLSTATE: \w+.*| Resolution note:.*/, '')
        .replace(/ (Use [`']try_|If necessary set ).*/, '')
        .slice(0, LONGEST_MESSAGE)
        .replace(/[\s.:;]*$/, '.'),
    );
  return [...new Set([lines[0], lines.at(-1)])].join(' ');
}
