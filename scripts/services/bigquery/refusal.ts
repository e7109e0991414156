const STATUSES = {
  invalid: 400,
  invalidQuery: 400,
  accessDenied: 403,
  quotaExceeded: 403,
  rateLimitExceeded: 403,
  notFound: 404,
  duplicate: 409,
  internalError: 500,
  backendError: 503,
  jobBackendError: 400,
};

export type Reason = keyof typeof STATUSES;

/** An error as BigQuery gives it, in a reply or as a job's `errorResult`. */
export class Refusal extends Error {
  readonly status: number;

  constructor(
    readonly reason: Reason,
    message: string,
  ) {
    super(message);
    this.status = STATUSES[reason];
  }
}

export function complaintOf(error: unknown): { reason: Reason; message: string } {
  return {
    reason: error instanceof Refusal ? error.reason : 'invalid',
    message: (error as Error).message,
  };
}

export function check(holds: unknown, message: string, reason: Reason = 'invalid'): asserts holds {
  if (!holds) throw new Refusal(reason, message);
}

/** The real service ignores what it does not know, which would hide a misspelling. */
export function checkKeys(object: object, known: readonly string[]): void {
  const unknown = Object.keys(object).find((key) => !known.includes(key));
  check(unknown === undefined, `Unknown property: ${unknown}`);
}
