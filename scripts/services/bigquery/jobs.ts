// Jobs: their ids, their quotas, and the faults that a test asks for.
import { type TableReference, nameOf } from '../../../src/io/bigquery/address.js';
import type { Job, JobReference } from '../../../src/io/bigquery/resources.js';
import type { Store } from '../../../src/io/storage/store.js';
import { type LoadConfiguration, load } from './loads.js';
import { type QueryConfiguration, analyse, exportRows, runQuery } from './queries.js';
import { type Reason, Refusal, check, checkKeys, complaintOf } from './refusal.js';
import { LOCATION, type Warehouse, rowsOf } from './warehouse.js';

export interface FakeJob {
  readonly jobReference: JobReference;
  readonly configuration: {
    readonly dryRun?: boolean;
    readonly load?: LoadConfiguration;
    readonly query?: QueryConfiguration;
    readonly extract?: { readonly sourceTable: TableReference; readonly destinationUris: string[] };
  };
  status: Job['status'];
  statistics?: object;
}

export interface Quotas {
  /** The loads that one table takes in ten seconds, and in a day. */
  readonly rate: number;
  readonly daily: number;
}

export class Jobs {
  /** By id, in the order that they came. */
  readonly all = new Map<string, FakeJob>();
  /** Chooses the reason with which a job fails before it has changed anything, if it does. */
  failureFor: (job: FakeJob) => Reason | undefined = () => undefined;
  /** The ids of jobs that another account ran. */
  readonly hidden = new Set<string>();
  /** In place of BigQuery's own quotas. */
  quotas: Partial<Quotas> = {};
  private readonly loadTimes = new Map<string, number[]>();

  constructor(
    private readonly warehouse: Warehouse,
    private readonly analyser: string,
    private readonly bucketStore: Store,
  ) {}

  get(jobId: string, location: string | null): FakeJob {
    const job = this.all.get(jobId);
    check(job && location === LOCATION, `Not found: Job ${jobId}`, 'notFound');
    check(!this.hidden.has(jobId), `Access Denied: Job ${jobId}`, 'accessDenied');
    return job;
  }

  async insert(
    { jobReference, configuration }: FakeJob,
    upload: Uint8Array | undefined,
  ): Promise<object> {
    const { jobId, location = LOCATION } = jobReference;
    const { warehouse } = this;
    checkKeys(configuration, ['load', 'query', 'extract', 'labels', 'dryRun']);
    check(
      location === LOCATION,
      `Not found: Dataset was not found in location ${location}`,
      'notFound',
    );
    const reply = { jobReference: { ...jobReference, location }, configuration };
    if (configuration.dryRun) {
      const { kind, fields } = await analyse(warehouse, configuration.query!, this.analyser);
      return {
        ...reply,
        status: { state: 'DONE' },
        statistics: { query: { statementType: kind, schema: { fields } } },
      };
    }
    check(/^[\w-]{1,1024}$/.test(jobId ?? ''), `Invalid job id ${jobId}`);
    check(!this.all.has(jobId), `Already Exists: Job ${jobId}`, 'duplicate');
    const job: FakeJob = { ...reply, status: { state: 'RUNNING' } };
    this.all.set(jobId, job);
    const answer = structuredClone(job);
    // The reply waits, to spare the client many polls. It still says that the job is running.
    await warehouse.inTurn(async () => {
      try {
        job.statistics = { ...(await this.run(job, upload)), endTime: `${warehouse.now()}` };
        job.status = { state: 'DONE' };
      } catch (error) {
        job.status = {
          state: 'DONE',
          errorResult: complaintOf(error),
          errors: [complaintOf(error)],
        };
      }
    });
    return answer;
  }

  private async run(job: FakeJob, upload: Uint8Array | undefined): Promise<object> {
    const { warehouse, bucketStore } = this;
    const { load: loading, query, extract } = job.configuration;
    if (loading) this.spendQuota(loading.destinationTable);
    const reason = this.failureFor(job);
    if (reason) throw new Refusal(reason, 'The test made this job fail.');
    const save = bucketStore.writeSmall.bind(bucketStore);
    if (query)
      return {
        query: await runQuery(
          warehouse,
          query,
          await analyse(warehouse, query, this.analyser),
          save,
        ),
      };
    if (extract) {
      const table = warehouse.get(extract.sourceTable);
      await exportRows(warehouse, rowsOf(table), table.fields, extract.destinationUris[0]!, save);
      return {};
    }
    check(!upload !== !loading!.sourceUris, 'A load takes either an upload or source URIs.');
    const files = upload
      ? [upload]
      : await Promise.all(loading!.sourceUris!.map((uri) => this.objectAt(uri)));
    return { load: await load(warehouse, loading!, files) };
  }

  private async objectAt(uri: string): Promise<Uint8Array> {
    check(uri.startsWith('gs://'), `Source URI must be a Google Cloud Storage location: ${uri}`);
    const found = await this.bucketStore.readSmall(uri);
    check(found, `Not found: URI ${uri}`, 'notFound');
    return found.bytes;
  }

  /** Loads that fail count too. */
  private spendQuota(destination: TableReference): void {
    const isPartitioned = this.warehouse.find(destination).table?.timePartitioning !== undefined;
    const { rate = isPartitioned ? 50 : 5, daily = isPartitioned ? 11_000 : 1500 } = this.quotas;
    const name = nameOf(destination).split('$')[0]!;
    const times = this.loadTimes.get(name) ?? [];
    this.loadTimes.set(name, times);
    check(
      times.length < daily,
      'Quota exceeded: too many loads into this table today.',
      'quotaExceeded',
    );
    const isTooFast = (times.at(-rate) ?? 0) > Date.now() - 10_000;
    check(
      !isTooFast,
      'Exceeded rate limits: too many table update operations for this table.',
      'rateLimitExceeded',
    );
    times.push(Date.now());
  }
}
