import { subscribe } from 'node:diagnostics_channel';
import type { ClientRequest, IncomingMessage } from 'node:http';
import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import {
  type File,
  type FileMetadata,
  IdempotencyStrategy,
  Storage,
  type StorageOptions,
} from '@google-cloud/storage';
import type { GcsOptions } from '../options.js';
import {
  type Fault,
  type ObjectClient,
  type ObjectInfo,
  type ObjectName,
  type Upload,
  faultOfResponse,
} from './client.js';
import { rangeReader } from './gcs-download.js';
import type { RequestLimits } from './requests.js';

const ADVICE = {
  denied:
    'Check that the account has the role Storage Object Viewer on the bucket, ' +
    'or Storage Object User to write.',
  anonymous:
    'Run "gcloud auth application-default login", set GOOGLE_APPLICATION_CREDENTIALS, ' +
    'or give the option stores.gcs.keyFile.',
};

const UPLOAD_CHUNK = 8 << 20;
const PAGE_SIZE = 1000;
const USER_AGENT = 'heddle';

// The library does not notice a reply that ends early, and would wait for the rest of it for ever.
// It does listen for errors on the request. Requests that are not ours are left alone.
subscribe('http.client.response.finish', (message) => {
  const { request, response } = message as { request: ClientRequest; response: IncomingMessage };
  if (!String(request.getHeader('user-agent')).startsWith(`${USER_AGENT} `)) return;
  response.once('error', (error) => request.emit('error', error));
});

export function connectGcs(options: GcsOptions, { retries }: RequestLimits): ObjectClient {
  const storage = createStorage(options, { autoRetry: false });
  // Only the library can resume an upload, since it holds the session. So there it does the retries.
  const resuming = createStorage(options, {
    autoRetry: retries > 0,
    maxRetries: retries,
    maxRetryDelay: 10,
    idempotencyStrategy: IdempotencyStrategy.RetryAlways,
  });
  const fileAt = ({ bucket, key }: ObjectName): File => storage.bucket(bucket).file(key);
  const head = async (name: ObjectName): Promise<ObjectInfo> =>
    infoOf((await fileAt(name).getMetadata())[0]);

  const getRange = rangeReader(storage);

  return {
    advice: ADVICE,
    faultOf,
    head,
    getRange,

    async listPage({ bucket, prefix, shallow, token }) {
      const [files, next] = await storage
        .bucket(bucket)
        .getFiles({
          prefix,
          autoPaginate: false,
          maxResults: PAGE_SIZE,
          pageToken: token,
          ...(shallow && { delimiter: '/' }),
        })
        .catch(blameBucket);
      const objects = files.map((file) => infoOf(file.metadata));
      return { objects, next: (next as { pageToken?: string } | null)?.pageToken };
    },

    async getWhole(name, signal) {
      for (;;) {
        const { size, version } = await head(name);
        if (size === 0) return { bytes: new Uint8Array(), version };
        try {
          return {
            bytes: await getRange(name, version, { position: 0, length: size }, signal),
            version,
          };
        } catch (error) {
          // It was replaced or removed between the two requests.
          if (faultOf(error) !== 'missing' || (await head(name)).version === version) throw error;
        }
      }
    },

    async put(name, bytes, only) {
      const preconditionOpts = only && { ifGenerationMatch: only.version ?? 0 };
      const saving = fileAt(name).save(bytes, { resumable: false, preconditionOpts });
      await (only?.version ? saving : saving.catch(blameBucket));
    },

    async delete(name) {
      await fileAt(name).delete();
    },

    async copy(from, to, send) {
      await send(() => fileAt(from).copy(fileAt(to)));
    },

    async startUpload({ bucket, key }) {
      return uploadTo(
        resuming.bucket(bucket).file(key).createWriteStream({ chunkSize: UPLOAD_CHUNK }),
      );
    },
  };
}

function createStorage(options: GcsOptions, retryOptions: StorageOptions['retryOptions']): Storage {
  const given = options.endpoint ?? process.env.STORAGE_EMULATOR_HOST;
  const apiEndpoint = given
    ?.replace(/^(?!https?:\/\/)/, options.endpoint ? 'https://' : 'http://')
    .replace(/(\/storage\/v1)?\/*$/, '');
  const storage = new Storage({
    apiEndpoint,
    keyFilename: options.keyFile,
    useAuthWithCustomEndpoint: apiEndpoint?.startsWith('https:'),
    userAgent: USER_AGENT,
    retryOptions,
  });
  // With STORAGE_EMULATOR_HOST set, the library leaves out this path, and ignores `apiEndpoint`.
  if (apiEndpoint) storage.baseUrl = `${apiEndpoint}/storage/v1`;
  return storage;
}

function infoOf({ name, size, generation, updated }: FileMetadata): ObjectInfo {
  return {
    key: name!,
    size: Number(size ?? 0),
    version: String(generation),
    modified: Date.parse(updated!),
  };
}

function uploadTo(stream: Writable): Upload {
  const ended = finished(stream);
  // The next `send` or `complete` reports a failure.
  ended.catch(() => undefined);
  return {
    async send(part) {
      const taken = new Promise<void>((resolve, reject) => {
        stream.write(part, (error) => (error ? reject(stream.errored ?? error) : resolve()));
      });
      await Promise.race([ended, taken]).catch(blameBucket);
    },
    async complete() {
      stream.end();
      await ended.catch(blameBucket);
    },
    async abort() {
      stream.destroy();
    },
  };
}

const missingBuckets = new WeakSet<object>();

/** For requests that name no existing object, so that "not found" can only mean the bucket. */
function blameBucket(error: unknown): never {
  if (faultOf(error) === 'missing') missingBuckets.add(error as object);
  throw error;
}

function faultOf(error: unknown): Fault {
  const { code, status, message, syscall } = error as Record<string, unknown>;
  const isKeyFault =
    syscall === 'open' || /default credentials|invalid_grant/i.test(String(message));
  if (isKeyFault) return 'anonymous';
  if (missingBuckets.has(error as object)) return 'noBucket';
  return faultOfResponse(
    [code, status].find((value) => typeof value === 'number'),
    error,
  );
}
