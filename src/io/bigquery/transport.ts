// One attempt at one call of BigQuery's REST API, signed and sent by Google's client library. Its
// methods for tables and jobs are passed over: they poll and retry in ways that cannot be stopped.
import { createReadStream } from 'node:fs';
import { BigQuery, type BigQueryOptions as LibraryOptions } from '@google-cloud/bigquery';
import type { BigQueryOptions } from './options.js';

export interface Call {
  readonly method: 'GET' | 'POST' | 'PATCH' | 'DELETE';
  /** Below `bigquery/v2/`. Each name is escaped. */
  readonly path: readonly string[];
  readonly query?: Readonly<Record<string, string | number | boolean | undefined>>;
  readonly body?: object;
  /** A local file that goes with the body. */
  readonly upload?: string | undefined;
}

export interface Transport {
  send(call: Call): Promise<unknown>;
  /** The project of the credentials, if they have one. */
  defaultProject(): Promise<string | undefined>;
}

/** With this in place of credentials, the library looks for none. */
const ANONYMOUS = { getRequestHeaders: () => Promise.resolve(new Headers()) };

const transports = new WeakMap<BigQueryOptions, Transport>();

/** An engine has one, so that its access token serves every action. */
export function transportFor(options: BigQueryOptions): Transport {
  if (!transports.has(options)) transports.set(options, connect(options));
  return transports.get(options)!;
}

function connect({ endpoint, keyFile }: BigQueryOptions): Transport {
  const apiEndpoint = (endpoint ?? (process.env.BIGQUERY_EMULATOR_HOST || undefined))
    ?.replace(/^(?!https?:\/\/)/, 'http://')
    .replace(/(\/bigquery\/v2)?\/*$/, '');
  const isAnonymous = apiEndpoint?.startsWith('http:') ?? false;
  const library = new BigQuery({
    apiEndpoint,
    autoRetry: false,
    userAgent: 'heddle',
    // Every call names its project. Without this one the library would search the machine for it.
    projectId: 'unused',
    ...(isAnonymous ? { authClient: ANONYMOUS } : { keyFilename: keyFile }),
  } as LibraryOptions);

  return {
    defaultProject: async () =>
      isAnonymous
        ? undefined
        : new BigQuery({ keyFilename: keyFile }).getProjectId().catch(() => undefined),

    send: ({ method, path, query, body, upload }) =>
      new Promise((resolve, reject) => {
        const root = `${library.apiEndpoint}${upload ? '/upload' : ''}/bigquery/v2`;
        const given = Object.entries({ ...query, uploadType: upload && 'multipart' });
        const file =
          upload === undefined ? undefined : createReadStream(upload).on('error', reject);
        const json = { 'Content-Type': 'application/json' };
        const content = file
          ? {
              multipart: [
                { ...json, body: jsonOf(body) },
                { 'Content-Type': 'application/octet-stream', body: file },
              ],
            }
          : body && { headers: json, body: jsonOf(body) };
        const request = {
          method,
          uri: `${root}/${path.map(encodeURIComponent).join('/')}`,
          qs: Object.fromEntries(given.filter(([, value]) => value !== undefined)),
          ...content,
        };
        library.request(request as Parameters<BigQuery['request']>[0], (error, reply) => {
          file?.destroy();
          if (error) reject(error);
          else resolve(reply);
        });
      }),
  };
}

/** The library would put a project's id in the place of `{{projectId}}`, even in a user's text. */
function jsonOf(body: object | undefined): string {
  return JSON.stringify(body).replaceAll('{{', '{\\u007b');
}
