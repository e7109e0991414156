// One session on a Spark Connect server: its settings, its temporary views and its running queries.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ServiceError } from '@grpc/grpc-js';
import { ResourceError } from '../../../engine/errors.js';
import { packageVersion } from '../../../version.js';
import type { Address } from './address.js';
import { Channel } from './channel.js';
import { STATUS, explainFailure } from './failures.js';
import { INTERRUPT_BY_ID, type Request, type Response } from './protocol.js';

/** A server that has not accepted the connection by then is taken to be unreachable. */
const CONNECT_MS = 5000;
/** A busy server may take much longer to answer. */
const ANSWER_MS = 120_000;
/** How long a goodbye is waited for. */
const PARTING_MS = 5000;
const MOST_RECONNECTIONS = 3;
const RECONNECT_MS = 1000;
const INTERRUPT_AGAIN_MS = 50;

export class SparkSession {
  private readonly identity: { session: string; user: { id: string }; client: string };
  /** Changes if the server restarts or lets the session expire, which loses all that it held. */
  private serverSession = '';
  /** Whether that has happened. */
  isLost = false;

  private constructor(
    private readonly channel: Channel,
    private readonly address: Address,
  ) {
    const client = [address.userAgent, `heddle/${packageVersion()}`].filter(Boolean).join(' ');
    this.identity = { session: randomUUID(), user: { id: address.userId }, client };
  }

  static async open(
    address: Address,
    settings: Readonly<Record<string, string>>,
  ): Promise<SparkSession> {
    const channel = await Channel.open(address);
    const session = new SparkSession(channel, address);
    const pairs = Object.entries(settings).map(([key, value]) => ({ key, value }));
    let timer: NodeJS.Timeout | undefined;
    const silence = new Promise<never>((_, reject) => {
      const failure = explainFailure(STATUS.timedOut, ['It does not answer'], address);
      timer = setTimeout(() => channel.isReady || reject(failure), CONNECT_MS);
    });
    try {
      const change = { set: { pairs } };
      const configured = session.call<{ serverSession: string }>('Config', { change }, ANSWER_MS);
      session.serverSession = (await Promise.race([configured, silence])).serverSession;
      return session;
    } catch (error) {
      channel.close();
      throw await session.explain(error);
    } finally {
      clearTimeout(timer);
    }
  }

  /**
   * Runs a query or a command. The server runs only a little ahead of the reader, and keeps what it
   * has sent until that is acknowledged, so a broken connection is resumed where it stopped. An
   * abort, or leaving the loop, stops the work on the cluster.
   */
  async *execute(plan: Request, signal?: AbortSignal): AsyncGenerator<Response> {
    signal?.throwIfAborted();
    const operation = randomUUID();
    const { identity, serverSession, channel } = this;
    const options = [{ reattach: { reattachable: true } }];
    const request = { ...identity, serverSession, operation, plan, options };
    let stream = channel.stream<Response>('ExecutePlan', request);
    let isOver = false;
    let stopping: Promise<void> | undefined;
    const stop = (): Promise<void> =>
      (stopping ??= (async () => {
        if (!isOver) await this.interrupt(operation, () => isOver);
        stream.on('error', () => undefined).cancel();
        await this.tell('ReleaseExecute', { operation, all: {} });
      })());
    const onAbort = (): void => void stop();
    signal?.addEventListener('abort', onAbort);
    try {
      for (let after = '', failures = 0; ;) {
        try {
          for await (const response of stream as AsyncIterable<Response>) {
            [after, failures] = [response.id || after, 0];
            isOver ||= response.complete !== null;
            if (response.batch)
              void this.tell('ReleaseExecute', { operation, until: { id: after } });
            if (!signal?.aborted) yield response;
          }
        } catch (error) {
          const isCut = (error as { code?: number }).code === STATUS.unavailable;
          isOver ||= !isCut || ++failures > MOST_RECONNECTIONS;
          signal?.throwIfAborted();
          if (isOver) throw await this.explain(error);
          await sleep(RECONNECT_MS);
        }
        signal?.throwIfAborted();
        if (isOver) return;
        stream = channel.stream('ReattachExecute', { ...identity, operation, after });
      }
    } finally {
      signal?.removeEventListener('abort', onAbort);
      await stop();
    }
  }

  /** Frees the session's views and whatever it still runs. It never fails. */
  async close(): Promise<void> {
    await this.tell('ReleaseSession', {});
    this.channel.close();
  }

  /** An operation cannot be interrupted before the server has registered it, so this insists. */
  private async interrupt(operation: string, hasEnded: () => boolean): Promise<void> {
    const deadline = Date.now() + PARTING_MS;
    while (!hasEnded() && Date.now() < deadline) {
      const request = { operation, type: INTERRUPT_BY_ID };
      const reply = await this.tell<{ interrupted: string[] }>('Interrupt', request);
      if (reply?.interrupted.length !== 0) return;
      await sleep(INTERRUPT_AGAIN_MS);
    }
  }

  private call<Reply>(method: string, request: object, milliseconds: number): Promise<Reply> {
    return this.channel.call(method, { ...this.identity, ...request }, milliseconds);
  }

  /** For requests that only tidy up, which the server would in time do by itself. */
  private tell<Reply>(method: string, request: object): Promise<Reply | undefined> {
    return this.call<Reply>(method, request, PARTING_MS).catch(() => undefined);
  }

  private async explain(error: unknown): Promise<unknown> {
    const { code, details, metadata } = error as Partial<ServiceError>;
    if (typeof code !== 'number' || details === undefined) return error;
    if (/INVALID_HANDLE\.SESSION_/.test(details)) {
      this.isLost = true;
      const message = `${this.address.label} has restarted, or has ended this idle session. Run the action again.`;
      return new ResourceError('REMOTE_UNAVAILABLE', message);
    }
    const [status] = metadata?.get('grpc-status-details-bin') ?? [];
    const causes = status instanceof Uint8Array ? await this.causesOf(status) : [];
    return explainFailure(code, causes.length > 0 ? causes : [details], this.address);
  }

  /** The status has only the outermost message, cut short, and an id under which to ask for all. */
  private async causesOf(status: Uint8Array): Promise<string[]> {
    type Status = { details: { info: { facts: Record<string, string> } | null }[] };
    const error = this.channel.decode<Status>('ErrorStatus', status).details[0]?.info?.facts
      .errorId;
    if (!error) return [];
    const reply = await this.tell<{ causes: { message: string }[] }>('FetchErrorDetails', {
      error,
    });
    return reply?.causes.map(({ message }) => message).filter(Boolean) ?? [];
  }
}
