// Ranged reads from GCS. The library's own streams cost over a millisecond of processor time a
// request, which is most of what a small file costs, and when one fails it closes the connections
// of all the others. So the library supplies the credentials, and Node makes the request.
import { once } from 'node:events';
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import type { Storage } from '@google-cloud/storage';
import { type ObjectClient, type ObjectName, bodyOf } from './client.js';

interface Reply {
  readonly status: number;
  readonly chunks: AsyncIterable<Buffer> | Iterable<Buffer>;
}

type Get = (
  name: ObjectName,
  generation: string,
  headers: Record<string, string>,
  signal: AbortSignal,
) => Promise<Reply>;

export function rangeReader(storage: Storage): ObjectClient['getRange'] {
  const get = isBehindProxy(new URL(storage.baseUrl)) ? throughLibrary(storage) : directly(storage);
  return async (name, generation, { position, length }, signal) => {
    // An object that is stored with gzip is read as it is stored, which is what its size counts.
    const headers = {
      Range: `bytes=${position}-${position + length - 1}`,
      'Accept-Encoding': 'gzip',
    };
    const { status, chunks } = await get(name, generation, headers, signal);
    if (status < 300) return bodyOf(chunks, length);
    const message = (await bodyOf(chunks)).toString() || `status ${status}`;
    throw Object.assign(new Error(message), { status });
  };
}

function directly(storage: Storage): Get {
  const { Agent, get } = storage.baseUrl.startsWith('https:') ? https : http;
  const agent = new Agent({ keepAlive: true });
  const isAnonymous = storage.customEndpoint && !storage.useAuthWithCustomEndpoint;
  return async ({ bucket, key }, generation, headers, signal) => {
    const url = `${storage.baseUrl}/b/${bucket}/o/${encodeURIComponent(key)}?alt=media&generation=${generation}`;
    const credentials = isAnonymous ? {} : await storage.authClient.getRequestHeaders(url);
    const request = get(url, { agent, signal, headers: { ...credentials, ...headers } });
    // A later fault reaches whoever reads the body.
    request.on('error', () => undefined);
    const [response] = (await once(request, 'response')) as [IncomingMessage];
    return { status: response.statusCode!, chunks: response };
  };
}

/** Node's own requests know nothing of proxies. */
function throughLibrary(storage: Storage): Get {
  return ({ bucket, key }, generation, headers) =>
    new Promise((resolve, reject) => {
      const reply = { status: 0, chunks: [] as Buffer[] };
      storage
        .bucket(bucket)
        .file(key)
        .requestStream({ uri: '', headers, qs: { alt: 'media', generation } })
        .on('response', ({ statusCode }: { statusCode: number }) => (reply.status = statusCode))
        .on('data', (chunk: Buffer) => reply.chunks.push(chunk))
        .on('error', reject)
        .on('end', () => resolve(reply));
    });
}

function isBehindProxy({ hostname }: URL): boolean {
  const { HTTP_PROXY, http_proxy, HTTPS_PROXY, https_proxy, NO_PROXY, no_proxy } = process.env;
  const exempt = (NO_PROXY || no_proxy || '').split(',').map((host) => host.trim());
  return (
    Boolean(HTTP_PROXY || http_proxy || HTTPS_PROXY || https_proxy) && !exempt.includes(hostname)
  );
}
