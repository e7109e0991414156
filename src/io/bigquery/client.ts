// BigQuery's tables and jobs, for one action. Every call is repeated after a fault that may pass.
import { setTimeout as sleep } from 'node:timers/promises';
import { HeddleError, InputError, OutputError } from '../../engine/errors.js';
import { type TableReference, nameOf } from './address.js';
import { type Purpose, requestFailure, requestMayPass, statusOf } from './failures.js';
import type { BigQueryOptions } from './options.js';
import type { Job, JobReference, Row, Table } from './resources.js';
import type { Call, Transport } from './transport.js';

const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 15_000;
const TIMEOUT_MS = 120_000;
/** BigQuery itself gives a load no longer. */
const UPLOAD_TIMEOUT_MS = 6 * 3_600_000;

/** Where jobs run. */
export type Place = Omit<JobReference, 'jobId'>;

export class Client {
  readonly retries: number;
  readonly concurrency: number;
  /** True for a write in a dry run. It then sends nothing, and finds no table and no job. */
  readonly isDry: boolean;

  constructor(
    readonly options: BigQueryOptions,
    readonly purpose: Purpose,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.retries = options.retries ?? 8;
    this.concurrency = options.concurrency ?? 16;
    this.isDry = purpose.verb === 'write' && (options.dryRun ?? false);
  }

  /** A job can be found again only in its location, which is that of the dataset. */
  async placeFor(table: TableReference): Promise<Place> {
    const { projectId = table.projectId, location } = this.options;
    if (location !== undefined || this.isDry) return { projectId, location };
    const path = ['projects', table.projectId, 'datasets', table.datasetId];
    const dataset = await this.unless<{ location?: string }>(404, { method: 'GET', path });
    if (dataset) return { projectId, location: dataset.location };
    const { verb, path: file } = this.purpose;
    const message = `Cannot ${verb} ${file}: the dataset ${table.projectId}.${table.datasetId} does not exist. Check its name, or create it.`;
    throw verb === 'read'
      ? new InputError('INPUT_NOT_FOUND', message, { file })
      : new OutputError('OUTPUT_UNWRITABLE', message, { file });
  }

  async defaultProject(): Promise<string | undefined> {
    return this.options.projectId ?? (await this.transport()).defaultProject();
  }

  /** With a decorator, the counts and times are those of the partition. */
  getTable(table: TableReference): Promise<Table | undefined> {
    return this.unless(404, { method: 'GET', path: pathOf(table) });
  }

  /** Does nothing if the table exists. */
  async createTable(body: Table & { readonly expirationTime?: string }): Promise<void> {
    const description = `create the table ${nameOf(body.tableReference)}`;
    this.options.onRequest?.({ method: 'tables.insert', description, body: { ...body } });
    const path = pathOf(body.tableReference).slice(0, -1);
    await this.unless(409, { method: 'POST', path, body });
  }

  async setSchema(table: TableReference, schema: Table['schema']): Promise<void> {
    const description = `add columns to ${nameOf(table)}`;
    this.options.onRequest?.({ method: 'tables.patch', description, body: { schema } });
    await this.send({ method: 'PATCH', path: pathOf(table), body: { schema } });
  }

  async deleteTable(table: TableReference): Promise<void> {
    const description = `delete the table ${nameOf(table)}`;
    this.options.onRequest?.({ method: 'tables.delete', description, body: { ...table } });
    await this.unless(404, { method: 'DELETE', path: pathOf(table) });
  }

  /** From the rows themselves. A table's `numRows` is a statistic, which some servers let go stale. */
  async countRows(table: TableReference): Promise<number> {
    const call = {
      method: 'GET',
      path: [...pathOf(table), 'data'],
      query: { maxResults: 1 },
    } as const;
    return Number((await this.send<{ totalRows?: string }>(call)).totalRows ?? 0);
  }

  /** The service may give fewer rows than are asked for. */
  async listRows(
    table: TableReference,
    query: { startIndex: number; maxResults: number; selectedFields: string | undefined },
  ): Promise<readonly Row[]> {
    const page = await this.send<{ rows?: Row[] }>({
      method: 'GET',
      path: [...pathOf(table), 'data'],
      query: { ...query, 'formatOptions.useInt64Timestamp': true },
    });
    return page.rows ?? [];
  }

  getJob({ projectId, jobId, location }: JobReference): Promise<Job | undefined> {
    const path = ['projects', projectId, 'jobs', jobId];
    return this.unless(404, { method: 'GET', path, query: { location } });
  }

  /** Gives `undefined` if the id is taken, which after a lost reply it is by this very job. */
  insertJob(
    body: { jobReference: Place | JobReference; configuration: object },
    upload?: string,
  ): Promise<Job | undefined> {
    const path = ['projects', body.jobReference.projectId, 'jobs'];
    return this.unless(409, { method: 'POST', path, body, upload });
  }

  /** The random part keeps requests that failed together from coming back together. */
  backOff(failures: number): Promise<void> {
    const longest = Math.min(FIRST_WAIT_MS * 2 ** (failures - 1), LONGEST_WAIT_MS);
    return this.wait(longest * (0.5 + Math.random() / 2));
  }

  async wait(milliseconds: number): Promise<void> {
    await sleep(milliseconds, undefined, { signal: this.signal }).catch(() => undefined);
    this.signal?.throwIfAborted();
  }

  private async transport(): Promise<Transport> {
    return (await import('./transport.js')).transportFor(this.options);
  }

  private async unless<Reply>(status: number, call: Call): Promise<Reply | undefined> {
    try {
      return await this.send<Reply>(call);
    } catch (error) {
      if (error instanceof HeddleError && statusOf(error.cause ?? {}) === status) return undefined;
      throw error;
    }
  }

  private async send<Reply>(call: Call): Promise<Reply> {
    if (this.isDry) return undefined as Reply;
    const transport = await this.transport();
    for (let attempts = 1; ; attempts++) {
      try {
        return (await this.attempt(transport, call)) as Reply;
      } catch (error) {
        this.signal?.throwIfAborted();
        if (!requestMayPass(error) || attempts > this.retries)
          throw requestFailure(this.purpose, error, attempts);
      }
      await this.backOff(attempts);
    }
  }

  /** Ends at the time limit or on abort, although the library cannot be interrupted. */
  private async attempt(transport: Transport, call: Call): Promise<unknown> {
    this.signal?.throwIfAborted();
    const timeout = call.upload ? UPLOAD_TIMEOUT_MS : TIMEOUT_MS;
    const late = Object.assign(new Error(`no reply within ${timeout} ms`), { code: 'ETIMEDOUT' });
    let interrupt = (): void => undefined;
    const interrupted = new Promise<never>((_, reject) => (interrupt = () => reject(late)));
    const timer = setTimeout(interrupt, timeout);
    this.signal?.addEventListener('abort', interrupt);
    try {
      return await Promise.race([interrupted, transport.send(call)]);
    } finally {
      clearTimeout(timer);
      this.signal?.removeEventListener('abort', interrupt);
    }
  }
}

function pathOf({ projectId, datasetId, tableId }: TableReference): string[] {
  return ['projects', projectId, 'datasets', datasetId, 'tables', tableId];
}
