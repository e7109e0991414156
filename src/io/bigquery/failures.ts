// What BigQuery's refusals mean, and how they are put to the user.
import { HeddleError, InputError, OutputError, ResourceError } from '../../engine/errors.js';
import { faultOfResponse } from '../storage/cloud/client.js';
import type { Complaint, Job } from './resources.js';

/** What a request is for, in the words of an error. */
export interface Purpose {
  readonly verb: 'read' | 'write';
  readonly path: string;
}

/** The reasons that BigQuery's table of errors says to retry. `quotaExceeded` is not one. */
const PASSING_REASONS = new Set([
  'backendError',
  'internalError',
  'rateLimitExceeded',
  'tableUnavailable',
  'jobBackendError',
  'jobInternalError',
  'jobRateLimitExceeded',
]);

const DENIED_ADVICE =
  'The account needs the role BigQuery Job User on the project, and BigQuery Data Viewer on the ' +
  'dataset, or Data Editor to write.';
const ANONYMOUS_ADVICE =
  'Run "gcloud auth application-default login", set GOOGLE_APPLICATION_CREDENTIALS, ' +
  'or name a key in bigquery.keyFile or with --bigquery-key-file.';

interface RequestError {
  readonly code?: unknown;
  readonly message?: string;
  readonly syscall?: string;
  readonly errors?: readonly Complaint[];
}

export function statusOf(error: unknown): number | undefined {
  const { code } = error as RequestError;
  return typeof code === 'number' ? code : undefined;
}

export function reasonMayPass(reason: string | undefined): boolean {
  return PASSING_REASONS.has(reason ?? '');
}

export function requestMayPass(error: unknown): boolean {
  const reason = (error as RequestError).errors?.[0]?.reason;
  if (reason === 'quotaExceeded') return false;
  return reasonMayPass(reason) || faultOfResponse(statusOf(error), error) === 'passing';
}

export function requestFailure(purpose: Purpose, cause: unknown, attempts: number): HeddleError {
  if (cause instanceof HeddleError) return cause;
  const { message, syscall, errors } = cause as RequestError;
  const { reason, message: said = message } = errors?.[0] ?? {};
  const start = `Cannot ${purpose.verb} ${purpose.path}`;
  const details = { file: purpose.path, cause };
  const isKeyFault = syscall === 'open' || /default credentials|invalid_grant/i.test(`${said}`);
  if (statusOf(cause) === 401 || isKeyFault) {
    const text = `${start}: there are no valid credentials (${clause(said)}). ${ANONYMOUS_ADVICE}`;
    return new ResourceError('STORE_DENIED', text, details);
  }
  if (requestMayPass(cause)) {
    const times = attempts > 1 ? `, after ${attempts} attempts` : '';
    const text = `${start}${times}: ${clause(said)}. Check the network and the endpoint, or try later.`;
    return new ResourceError('STORE_UNAVAILABLE', text, details);
  }
  return refusal(purpose, reason, `${clause(said)}${reason ? ` (${reason})` : ''}`, cause);
}

/** For a job that ended with an `errorResult`. Its other errors often hold the real cause. */
export function jobFailure(purpose: Purpose, { jobReference, status }: Job): HeddleError {
  const { errorResult, errors = [] } = status;
  const said = new Set([errorResult!, ...errors.slice(0, 3)].map(({ message }) => clause(message)));
  const { reason } = errorResult!;
  const words = `the job ${jobReference.jobId} failed (${reason}): ${[...said].join('; ')}`;
  return refusal(purpose, reason, words, errorResult);
}

function refusal(
  { verb, path }: Purpose,
  reason: string | undefined,
  words: string,
  cause: unknown,
): HeddleError {
  const text = `Cannot ${verb} ${path}: ${words}.`;
  const details = { file: path, cause };
  if (reason === 'accessDenied')
    return new ResourceError('STORE_DENIED', `${text} ${DENIED_ADVICE}`, details);
  if (reason === 'quotaExceeded') {
    const advice = 'Run it again once the quota has refilled; what was loaded is not loaded twice.';
    return new ResourceError('STORE_UNAVAILABLE', `${text} ${advice}`, details);
  }
  if (reasonMayPass(reason))
    return new ResourceError('STORE_UNAVAILABLE', `${text} Try later.`, details);
  if (verb === 'read')
    return new InputError(
      reason === 'notFound' ? 'INPUT_NOT_FOUND' : 'INPUT_UNREADABLE',
      text,
      details,
    );
  return new OutputError(
    reason === 'duplicate' ? 'OUTPUT_EXISTS' : 'OUTPUT_UNWRITABLE',
    text,
    details,
  );
}

function clause(message: string | undefined): string {
  return String(message)
    .slice(0, 600)
    .replace(/[.\s]+$/, '');
}
