/** What went wrong, in a form that a program can test. Messages may be reworded; codes are not. */
export type ErrorCode = QueryCode | InputCode | DataCode | OutputCode | ResourceCode | OtherCode;

type QueryCode =
  | 'INVALID_ARGUMENT'
  | 'UNKNOWN_COLUMN'
  | 'DUPLICATE_COLUMN'
  | 'TYPE_MISMATCH'
  | 'UNSUPPORTED'
  | 'ENGINE_CLOSED';
type InputCode =
  | 'INPUT_NOT_FOUND'
  | 'INPUT_UNREADABLE'
  | 'INPUT_CHANGED'
  | 'INPUT_DAMAGED'
  | 'INPUT_AMBIGUOUS'
  | 'MISSING_COLUMN'
  | 'SCHEMA_CONFLICT'
  | 'BAD_ROW'
  | 'TOO_MANY_REJECTS'
  | 'LIMIT_EXCEEDED';
type DataCode = 'OVERFLOW' | 'DIVISION_BY_ZERO' | 'CAST_FAILED' | 'INVALID_VALUE';
type OutputCode =
  'OUTPUT_EXISTS' | 'OUTPUT_REFUSED' | 'OUTPUT_UNWRITABLE' | 'WRITE_CONFLICT' | 'CHECK_FAILED';
type ResourceCode =
  | 'OUT_OF_MEMORY'
  | 'DISK_FULL'
  | 'WORKER_FAILED'
  | 'STORE_DENIED'
  | 'COMMIT_UNFINISHED'
  | 'STORE_UNAVAILABLE'
  | 'REMOTE_UNAVAILABLE'
  | 'REMOTE_DENIED'
  | 'REMOTE_FAILED'
  | 'INSTALLATION_BROKEN';
type OtherCode = 'ABORTED' | 'USER_FUNCTION_FAILED';

/** Where a fault lies, as far as that is known. The message says the same in words. */
export interface ErrorDetails {
  readonly file?: string;
  /** Counted from 1. */
  readonly line?: number;
  readonly column?: string;
  readonly cause?: unknown;
}

/**
 * The base of every error that Heddle raises on purpose.
 *
 * @example
 * ```ts
 * try {
 *   await engine.readCsv('events.csv').count();
 * } catch (error) {
 *   if (error instanceof HeddleError && error.code === 'BAD_ROW') console.log(error.line);
 * }
 * ```
 */
export class HeddleError<Code extends ErrorCode = ErrorCode> extends Error {
  override name = 'HeddleError';
  readonly code: Code;
  declare readonly file?: string;
  declare readonly line?: number;
  declare readonly column?: string;

  constructor(code: Code, message: string, { cause, ...place }: ErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    Object.assign(this, place);
  }
}

/** The query or call is wrong, whatever the data: an unknown column, a sum of strings. */
export class QueryError extends HeddleError<QueryCode> {
  override name = 'QueryError';
}

/** An input is missing, damaged or not what its schema says. */
export class InputError extends HeddleError<InputCode> {
  override name = 'InputError';
}

/** An expression met a value that it has no answer for: an overflow, a failed cast. */
export class DataError extends HeddleError<DataCode> {
  override name = 'DataError';
}

/** The output cannot be written. What was there before is intact. */
export class OutputError extends HeddleError<OutputCode> {
  override name = 'OutputError';
}

/** The machine or a service ran out of something, or failed. */
export class ResourceError extends HeddleError<ResourceCode> {
  override name = 'ResourceError';
}

/** The action's signal was aborted, or its engine closed. `cause` is the signal's reason. */
export class AbortError extends HeddleError<'ABORTED'> {
  override name = 'AbortError';
}

/** A user function threw. `cause` is its exception, with its own stack. */
export class UserFunctionError extends HeddleError<'USER_FUNCTION_FAILED'> {
  override name = 'UserFunctionError';
}
