import { setTimeout as sleep } from 'node:timers/promises';
import pLimit, { type LimitFunction } from 'p-limit';
import {
  AbortError,
  HeddleError,
  InputError,
  OutputError,
  ResourceError,
} from '../../../engine/errors.js';
import { type Fault, type ObjectClient, objectNameOf } from './client.js';

export interface RequestLimits {
  readonly concurrency: number;
  readonly retries: number;
  readonly timeout: number;
}

/** What a request is for, in the words of an error. */
export interface Purpose {
  readonly verb: 'list' | 'read' | 'write' | 'delete';
  readonly path: string;
  readonly signal?: AbortSignal | undefined;
}

const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 10_000;

/** Sends a client's requests: a bounded number at a time, and again after a fault that may pass. */
export class Requests {
  private readonly limit: LimitFunction;

  constructor(
    private readonly client: ObjectClient,
    private readonly limits: RequestLimits,
  ) {
    this.limit = pLimit(limits.concurrency);
  }

  async send<Result>(
    purpose: Purpose,
    request: (signal: AbortSignal) => Promise<Result>,
  ): Promise<Result> {
    const { signal } = purpose;
    for (let attempts = 1; ; attempts++) {
      try {
        return await this.limit(() => this.attempt(request, signal));
      } catch (error) {
        if (signal?.aborted) {
          throw new AbortError('ABORTED', 'The query was cancelled.', { cause: signal.reason });
        }
        const mayPass = this.client.faultOf(error) === 'passing';
        if (!mayPass || attempts > this.limits.retries)
          throw this.failure(purpose, error, attempts);
      }
      // The random part keeps requests that failed together from coming back together.
      const longest = Math.min(FIRST_WAIT_MS * 2 ** (attempts - 1), LONGEST_WAIT_MS);
      await sleep(longest * (0.5 + Math.random() / 2), undefined, { signal }).catch(
        () => undefined,
      );
    }
  }

  /** Gives `undefined` if the request met one of the expected faults. */
  async unless<Result>(
    expected: readonly Fault[],
    sent: Promise<Result>,
  ): Promise<Result | undefined> {
    try {
      return await sent;
    } catch (error) {
      const cause = error instanceof HeddleError && error.cause;
      if (cause && expected.includes(this.client.faultOf(cause))) return undefined;
      throw error;
    }
  }

  failure({ verb, path }: Purpose, cause: unknown, attempts: number = 1): HeddleError {
    if (cause instanceof HeddleError) return cause;
    const details = { file: path, cause };
    const start = `Cannot ${verb} ${path}`;
    const said = String((cause as Error).message)
      .slice(0, 400)
      .replace(/[.\s]+$/, '');
    const isInput = verb === 'list' || verb === 'read';
    const fault = this.client.faultOf(cause);
    switch (fault) {
      case 'denied':
      case 'anonymous': {
        const what = fault === 'denied' ? 'access is denied' : 'there are no valid credentials';
        const message = `${start}: ${what} (${said}). ${this.client.advice[fault]}`;
        return new ResourceError('STORE_DENIED', message, details);
      }
      case 'passing': {
        const times = attempts > 1 ? `, after ${attempts} attempts` : '';
        const message = `${start}${times}: ${said}. Check the network and the endpoint, or try later.`;
        return new ResourceError('STORE_UNAVAILABLE', message, details);
      }
      case 'noBucket': {
        const bucket = objectNameOf(path).bucket;
        const message = `${start}: the bucket "${bucket}" does not exist. Check its name, or create it.`;
        return isInput
          ? new InputError('INPUT_NOT_FOUND', message, details)
          : new OutputError('OUTPUT_UNWRITABLE', message, details);
      }
      default:
        return isInput
          ? new InputError('INPUT_UNREADABLE', `${start}: ${said}.`, details)
          : new OutputError('OUTPUT_UNWRITABLE', `${start}: ${said}.`, details);
    }
  }

  /** Ends at the time limit or on abort, even where the client library cannot be interrupted. */
  private async attempt<Result>(
    request: (signal: AbortSignal) => Promise<Result>,
    outer: AbortSignal | undefined,
  ): Promise<Result> {
    outer?.throwIfAborted();
    const { timeout } = this.limits;
    const controller = new AbortController();
    let interrupt = (): void => undefined;
    const interrupted = new Promise<never>((_, reject) => {
      interrupt = () => {
        reject(Object.assign(new Error(`no reply within ${timeout} ms`), { code: 'ETIMEDOUT' }));
        controller.abort();
      };
    });
    const timer = setTimeout(interrupt, timeout);
    outer?.addEventListener('abort', interrupt);
    try {
      return await Promise.race([interrupted, request(controller.signal)]);
    } finally {
      clearTimeout(timer);
      outer?.removeEventListener('abort', interrupt);
    }
  }
}
