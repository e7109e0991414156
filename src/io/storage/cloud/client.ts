// What differs between object stores. A call is one attempt: `ObjectStore` adds the limit on
// concurrency, the retries and the wording of errors, once for all of them.
import { QueryError } from '../../../engine/errors.js';
import type { ByteRange, SmallFile, StoredFile } from '../store.js';

export interface ObjectName {
  readonly bucket: string;
  readonly key: string;
}

export interface ObjectInfo extends Omit<StoredFile, 'path'> {
  readonly key: string;
}

export interface PageRequest {
  readonly bucket: string;
  readonly prefix: string;
  readonly shallow: boolean;
  readonly token: string | undefined;
}

export interface Page {
  readonly objects: readonly ObjectInfo[];
  /** The next page's token, if there is one. */
  readonly next: string | undefined;
}

/** Only if the object is at this version, or with `null` only if there is none. */
export interface Condition {
  readonly version: string | null;
}

/** An object that is sent in parts, and appears when it is completed. */
export interface Upload {
  /** Takes ownership of the bytes. All parts but the last have at least 8 MiB. */
  send(part: Buffer): Promise<void>;
  complete(): Promise<void>;
  abort(): Promise<void>;
}

/** Makes one request of several that belong together, retrying it as every other is retried. */
export type Send = <Result>(request: (signal: AbortSignal) => Promise<Result>) => Promise<Result>;

/**
 * - `passing`: worth another attempt.
 * - `stale`: a condition did not hold.
 * - `anonymous`: no credentials were found, or they are not valid.
 */
export type Fault = 'passing' | 'missing' | 'noBucket' | 'stale' | 'denied' | 'anonymous' | 'other';

export interface ObjectClient {
  /** What to check after each kind of refusal, as sentences. */
  readonly advice: { readonly denied: string; readonly anonymous: string };
  faultOf(error: unknown): Fault;

  listPage(request: PageRequest, signal: AbortSignal): Promise<Page>;
  head(name: ObjectName, signal: AbortSignal): Promise<ObjectInfo>;
  getRange(
    name: ObjectName,
    version: string,
    range: ByteRange,
    signal: AbortSignal,
  ): Promise<Buffer>;
  getWhole(name: ObjectName, signal: AbortSignal): Promise<SmallFile>;
  put(
    name: ObjectName,
    bytes: Uint8Array,
    only: Condition | undefined,
    signal: AbortSignal,
  ): Promise<void>;
  delete(name: ObjectName, signal: AbortSignal): Promise<void>;
  copy(from: ObjectName, to: ObjectName, send: Send): Promise<void>;
  startUpload(name: ObjectName, send: Send): Promise<Upload>;
}

export function objectNameOf(path: string): ObjectName {
  const [, bucket, key = ''] = /^[^:]+:\/\/([\w.-]+)(?:\/(.*))?$/s.exec(path) ?? [];
  if (bucket !== undefined) return { bucket, key };
  const message = `${path} does not start with a bucket's name, as gs://bucket/folder does.`;
  throw new QueryError('INVALID_ARGUMENT', message, { file: path });
}

const BROKEN_CONNECTION =
  /^(ECONN\w+|ETIMEDOUT|EPIPE|EAI_AGAIN|E(HOST|NET)UNREACH|ERR_STREAM_PREMATURE_CLOSE|TimeoutError)$/;

/** What an HTTP status, or a network error that has none, means on every store. */
export function faultOfResponse(status: number | undefined, error: unknown): Fault {
  if (status === 401) return 'anonymous';
  if (status === 403) return 'denied';
  if (status === 404) return 'missing';
  // A range that once lay within an object is out of bounds only in another version of it.
  if (status === 412 || status === 416) return 'stale';
  if (status !== undefined && [408, 429, 500, 502, 503, 504].includes(status)) return 'passing';
  const { code, name } = error as { code?: unknown; name?: unknown };
  return [code, name].some((word) => BROKEN_CONNECTION.test(String(word))) ? 'passing' : 'other';
}

/** The whole of a reply's body. One that ends early fails as a broken connection does. */
export async function bodyOf(
  chunks: AsyncIterable<Buffer> | Iterable<Buffer>,
  length?: number,
): Promise<Buffer> {
  const received: Buffer[] = [];
  for await (const chunk of chunks) received.push(chunk);
  const body = received.length === 1 ? received[0]! : Buffer.concat(received);
  if (length === undefined || body.length === length) return body;
  const error = new Error(`the reply has ${body.length} bytes in place of ${length}`);
  throw body.length < length ? Object.assign(error, { code: 'ECONNRESET' }) : error;
}
