// Running a job exactly once. BigQuery takes each job id once, so a request whose reply was lost can
// be sent again safely. One piece of work has a series of ids, `<stem>_0`, `<stem>_1` and so on, and
// the next is used only when the last is known to have ended.
import { createHash, randomUUID } from 'node:crypto';
import { HeddleError, ResourceError } from '../../engine/errors.js';
import type { Client, Place } from './client.js';
import { jobFailure, reasonMayPass, statusOf } from './failures.js';
import type { Job } from './resources.js';
import type { Statement } from './statements.js';

/** Later runs find jobs by their ids, so a change in how ids are made needs a new version. */
const ID_PREFIX = 'heddle_v1';
const FIRST_POLL_MS = 25;
const LONGEST_POLL_MS = 3000;
/** An account that may see no jobs at all would find every id taken. */
const MOST_HIDDEN_JOBS = 1000;

export interface LastJob {
  /** The number of the next job. */
  readonly next: number;
  readonly job?: Job | undefined;
  /** In place of the job, if another account ran it and this one may not see it. */
  readonly denial?: HeddleError;
}

export interface Work {
  readonly description: string;
  readonly configuration: object;
  readonly sql?: string;
  /** The local file that a load reads. */
  readonly upload?: string | undefined;
  /** Awaited before each job is sent, to keep to a rate. */
  readonly turn?: () => Promise<void>;
}

/** A short name that differs whenever the plain data does. */
export function digest(data: unknown): string {
  return createHash('sha256').update(JSON.stringify(data)).digest('hex').slice(0, 32);
}

export class JobSeries {
  private readonly stem: string;

  constructor(
    private readonly client: Client,
    private readonly place: Place,
    ...names: readonly (string | number)[]
  ) {
    this.stem = [ID_PREFIX, ...names].join('_');
  }

  /** Waits for the last job of the series to end. */
  async last(): Promise<LastJob> {
    const found: (Job | HeddleError)[] = [];
    const next = await firstFree(async (number) => {
      const reference = { ...this.place, jobId: `${this.stem}_${number}` };
      const job = await this.client.getJob(reference).catch((error: unknown) => {
        const isDenied = error instanceof HeddleError && statusOf(error.cause ?? {}) === 403;
        if (isDenied && error.code === 'STORE_DENIED' && number < MOST_HIDDEN_JOBS) return error;
        throw error;
      });
      if (job) found[number] = job;
      return job !== undefined;
    });
    const last = found[next - 1];
    if (last instanceof HeddleError) return { next, denial: last };
    return { next, job: last && (await this.ended(last)) };
  }

  /** Gives the job that succeeded. In a dry run that is one with no statistics. */
  async run(work: Work, first: number = 0): Promise<Job> {
    const { client } = this;
    const { description, configuration, sql, upload } = work;
    for (let failures = 0; ; failures++) {
      const jobReference = { ...this.place, jobId: `${this.stem}_${first + failures}` };
      const body = { jobReference, configuration };
      client.options.onRequest?.({ method: 'jobs.insert', description, body, ...(sql && { sql }) });
      if (client.isDry) return { ...body, status: { state: 'DONE' } };
      await work.turn?.();
      const started = await client.insertJob(body, upload);
      const job = await this.ended(started ?? { ...body, status: { state: 'UNKNOWN' } });
      const { errorResult } = job.status;
      if (!errorResult) return job;
      if (!reasonMayPass(errorResult.reason) || failures >= client.retries)
        throw jobFailure(client.purpose, job);
      await client.backOff(failures + 1);
    }
  }

  private async ended(started: Job): Promise<Job> {
    const { client } = this;
    let job: Job | undefined = started;
    for (let pause = FIRST_POLL_MS; job.status.state !== 'DONE'; pause *= 1.5) {
      await client.wait(Math.min(pause, LONGEST_POLL_MS));
      job = await client.getJob(started.jobReference);
      if (job) continue;
      const { verb, path } = client.purpose;
      throw new ResourceError(
        'STORE_UNAVAILABLE',
        `Cannot ${verb} ${path}: BigQuery took the job ${started.jobReference.jobId} but does not find it. Check the location.`,
      );
    }
    return job;
  }
}

/** The first number that is not taken, where all before it are. It asks about O(log n) of them. */
export async function firstFree(isTaken: (number: number) => Promise<boolean>): Promise<number> {
  let [low, high] = [0, 0];
  while (await isTaken(high)) [low, high] = [high + 1, high * 2 + 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (await isTaken(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function queryWork(description: string, { sql, parameters }: Statement): Work {
  const bound = parameters.length > 0 && { parameterMode: 'NAMED', queryParameters: parameters };
  return {
    description,
    sql,
    configuration: { query: { query: sql, useLegacySql: false, ...bound } },
  };
}

/** For work that a later run should do again, and so need not find. */
export function runOnce(client: Client, place: Place, work: Work): Promise<Job> {
  return new JobSeries(client, place, digest(randomUUID())).run(work);
}
