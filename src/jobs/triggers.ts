// Runs a job when a cloud says that a file has arrived. An event is only a prompt: the job takes
// every file that its output lacks, so events may be repeated, concurrent, out of order or lost.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Engine, HeddleError } from '../api.js';
import {
  type Job,
  type JobOptions,
  type JobSummary,
  rejectsGoToOneFile,
  wrongCall,
} from './job.js';
import { objectsCreatedInGcs, objectsCreatedInS3, parseEvent } from './storage-events.js';

/** Settles once the event's files are in the output. It rejects if the job fails. */
export type StorageEventHandler = (event: unknown) => Promise<JobSummary>;

/**
 * A Lambda handler that runs a job incrementally when an object is created under its input. It
 * takes events straight from S3, or through SQS, SNS or EventBridge.
 *
 * @example
 * ```ts
 * export const handler = createS3Handler(engine, productRanks, {
 *   input: 's3://shop/events/',
 *   output: 's3://shop/ranks/',
 * });
 * ```
 */
export function createS3Handler<Options extends JobOptions>(
  engine: Engine,
  job: Job<Options>,
  options: NoInfer<Options>,
): StorageEventHandler {
  const trigger = createTrigger(engine, job, options, 's3://');
  return async (event) => trigger(objectsCreatedInS3(event));
}

/**
 * A Cloud Functions handler that runs a job incrementally when an object is created under its
 * input. It takes a CloudEvent or a first-generation event, from Cloud Storage or through Pub/Sub.
 *
 * @example
 * ```ts
 * export const onFile = createGcsHandler(engine, dimensions, {
 *   input: 'gs://shop/raw_streaming/',
 *   output: 'gs://shop/warehouse/',
 * });
 * ```
 */
export function createGcsHandler<Options extends JobOptions>(
  engine: Engine,
  job: Job<Options>,
  options: NoInfer<Options>,
): StorageEventHandler {
  const trigger = createTrigger(engine, job, options, 'gs://');
  return async (event) => trigger(objectsCreatedInGcs(event));
}

/**
 * The same as `createGcsHandler` for Cloud Run, where an event is an HTTP request from Eventarc or
 * Pub/Sub. It answers 200 when the files are in the output, 400 to what is not an event, and 500 if
 * the job fails, so that the event is sent again. It authenticates nobody: leave that to Cloud Run.
 *
 * @example
 * ```ts
 * const listener = createGcsListener(engine, productRanks, {
 *   input: 'gs://shop/events/',
 *   output: 'gs://shop/ranks/',
 * }, console.error);
 * ```
 */
export function createGcsListener<Options extends JobOptions>(
  engine: Engine,
  job: Job<Options>,
  options: NoInfer<Options>,
  onError?: (error: unknown) => void,
): (request: IncomingMessage, response: ServerResponse) => void {
  const trigger = createTrigger(engine, job, options, 'gs://');
  return (request, response) => {
    const answer = (status: number, body: object): void => {
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
    };
    const fail = (status: number) => (error: unknown) => {
      answer(status, { error: error instanceof HeddleError ? error.code : 'FAILED' });
      onError?.(error);
    };
    const run = (objects: string[]): Promise<void> =>
      trigger(objects).then(
        ({ newFiles }) => answer(200, { newFiles: newFiles?.length }),
        fail(500),
      );
    void objectsInRequest(request).then(run, fail(400));
  };
}

const MOST_EVENT_BYTES = 1 << 20;

async function objectsInRequest(request: IncomingMessage): Promise<string[]> {
  // A framework such as Express may have read the body already.
  const data = (request as { body?: unknown }).body ?? parseEvent(await readBody(request));
  return objectsCreatedInGcs({ type: request.headers['ce-type'], data });
}

async function readBody(request: IncomingMessage): Promise<string> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (bytes <= MOST_EVENT_BYTES) chunks.push(chunk);
  }
  if (bytes > MOST_EVENT_BYTES) throw wrongCall('The request is too large to be an event.');
  return Buffer.concat(chunks).toString();
}

function createTrigger<Options extends JobOptions>(
  engine: Engine,
  job: Job<Options>,
  options: Options,
  scheme: string,
): (objects: readonly string[]) => Promise<JobSummary> {
  const inputs = [options.input].flat().filter((input) => input?.startsWith(scheme));
  if (inputs.length === 0)
    throw wrongCall(`This handler needs an input that starts with ${scheme}.`);
  if (rejectsGoToOneFile(options))
    throw wrongCall(
      'Give the rejects option a folder, since each run would replace a single file.',
    );
  const incremental = options.incremental || true;
  const run = oneAtATime(() => job(engine, { ...options, incremental }));
  // The job's own files raise events too, if they share a bucket with its input.
  const isInput = (object: string): boolean =>
    inputs.some((input) => object.startsWith(plainStartOf(input))) &&
    !object.startsWith(options.output.replace(/\/*$/, '/'));
  return async (objects) =>
    objects.some(isInput) ? run() : { rowsRead: 0, rowsRejected: 0, outputs: [], newFiles: [] };
}

/**
 * A path up to its first character that may be part of a glob, or that an event may have encoded.
 * Matching too much costs only a run that finds nothing.
 */
function plainStartOf(path: string): string {
  return /^[\w:/.-]*/.exec(path)![0];
}

/**
 * Each call is answered by a run that starts after it, since one under way may have listed the input
 * too early. Calls that wait together share that run.
 */
function oneAtATime<Result>(run: () => Promise<Result>): () => Promise<Result> {
  let latest: Promise<unknown> = Promise.resolve();
  let waiting: Promise<Result> | undefined;
  const start = (): Promise<Result> => {
    waiting = undefined;
    return run();
  };
  return () => {
    waiting ??= latest.then(start, start);
    latest = waiting;
    return waiting;
  };
}
