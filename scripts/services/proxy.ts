// A loopback proxy that makes a test server slow or unreliable, as a real service can be.
import { once } from 'node:events';
import { Agent, type IncomingMessage, type ServerResponse, createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/**
 * - A number: replies with that status, and the server hears nothing.
 * - `cut`: closes the connection, and the server hears nothing.
 * - `hang`: never replies.
 * - `lose-reply`: lets the server act, and closes the connection in place of its reply.
 * - `cut-body`: closes the connection half way through the reply's body.
 */
export type InjectedFault = number | 'cut' | 'hang' | 'lose-reply' | 'cut-body';

export interface SeenRequest {
  readonly method: string;
  readonly url: string;
  readonly range: string | undefined;
}

export interface Proxy {
  readonly endpoint: string;
  /** Added to each request. */
  delayMs: number;
  /** Chooses what goes wrong with each request, if anything. */
  faultFor: (request: SeenRequest) => InjectedFault | undefined;
  readonly requests: SeenRequest[];
  /** The most requests that were under way at once. */
  mostAtOnce: number;
  stop(): Promise<void>;
}

function bodyOf(message: IncomingMessage): Promise<Buffer> {
  const chunks: Buffer[] = [];
  message.on('data', (chunk: Buffer) => chunks.push(chunk));
  return once(message, 'end').then(() => Buffer.concat(chunks));
}

export async function startProxy(target: string, delayMs: number = 0): Promise<Proxy> {
  const agent = new Agent({ keepAlive: true });
  const uploaded = new Map<string, string | undefined>();
  let underWay = 0;

  async function serve(incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
    const { method = 'GET', url = '/', headers } = incoming;
    const seen = { method, url, range: headers.range };
    proxy.requests.push(seen);
    proxy.mostAtOnce = Math.max(proxy.mostAtOnce, ++underWay);
    outgoing.once('close', () => underWay--);
    const fault = proxy.faultFor(seen);
    const body = await bodyOf(incoming);
    if (proxy.delayMs > 0) await sleep(proxy.delayMs);
    if (fault === 'hang') return;
    if (fault === 'cut') return void outgoing.destroy();
    if (typeof fault === 'number') return void outgoing.writeHead(fault).end();

    // GCS answers this question about a resumable upload. Its test server would end the upload.
    if (headers['content-range'] === 'bytes */*') {
      const range = uploaded.get(url);
      return void outgoing.writeHead(308, range ? { range } : {}).end();
    }

    delete headers.expect;
    const forwarded = request(target, { method, path: url, headers, agent }).end(body);
    const [reply] = (await once(forwarded, 'response')) as [IncomingMessage];
    const replyBody = await bodyOf(reply);
    if (reply.statusCode === 308) uploaded.set(url, reply.headers.range);
    if (fault === 'lose-reply') return void outgoing.destroy();
    // The rest of a resumable upload must come this way too.
    reply.headers.location &&= reply.headers.location.replace(target, proxy.endpoint);
    outgoing.writeHead(reply.statusCode!, reply.headers);
    if (fault !== 'cut-body') return void outgoing.end(replyBody);
    if (replyBody.length === 0) return void outgoing.destroy();
    outgoing.write(replyBody.subarray(0, replyBody.length >> 1), () => outgoing.destroy());
  }

  const server = createServer((incoming, outgoing) => {
    serve(incoming, outgoing).catch(() => outgoing.destroy());
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const proxy: Proxy = {
    endpoint: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    delayMs,
    faultFor: () => undefined,
    requests: [],
    mostAtOnce: 0,
    async stop() {
      agent.destroy();
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
  return proxy;
}
