// The second half of a write to BigQuery: load jobs, a bounded number at a time, and their checks.
import { randomUUID } from 'node:crypto';
import pLimit, { type LimitFunction } from 'p-limit';
import type { QueryContext } from '../../../engine/connectors.js';
import { OutputError } from '../../../engine/errors.js';
import type { WriteMode, WriteSummary } from '../../../engine/frame/outputs.js';
import { formatCount } from '../../../engine/quantities.js';
import { schemeOf } from '../../storage/paths.js';
import { decorated, nameOf } from '../address.js';
import { type Work, queryWork, runOnce } from '../jobs.js';
import type { Job } from '../resources.js';
import { deleteOtherDaysStatement } from '../statements.js';
import { type History, historyOf } from './history.js';
import { pacer } from './pace.js';
import type { Staged } from './staging.js';
import { type Target, refused } from './target.js';

/** The work of one job. */
export interface Load {
  /** Such as `20191130`. With none, the load goes to the table as a whole. */
  readonly partition: string | undefined;
  /** Addresses in GCS, or one local file. */
  readonly sources: readonly string[];
  readonly rows: number;
  readonly bytes: number;
  /** The same for the same rows, in whatever order. */
  readonly content: string;
}

interface Outcome {
  readonly job: Job;
  /** Whether another run sent the job. */
  readonly isResumed: boolean;
}

const DISPOSITIONS: Record<WriteMode, string> = {
  error: 'WRITE_EMPTY',
  append: 'WRITE_APPEND',
  overwrite: 'WRITE_TRUNCATE',
  'overwrite-partitions': 'WRITE_TRUNCATE',
};

/** A table has no more. That is also within the 11,000 changes that its partitions get in a day. */
const MOST_PARTITIONS = 10_000;
/** One job changes no more. */
const MOST_PARTITIONS_OF_A_JOB = 4000;

/** Appends of the same rows to one table would be taken for one, were they to run side by side. */
const appending = new Map<string, LimitFunction>();

export async function loadStaged(
  target: Target,
  staged: Staged,
  query: QueryContext,
): Promise<WriteSummary> {
  const { mode, path } = target;
  if (mode !== 'append') return loadAll(target, staged, query);
  const inTurn = appending.get(path) ?? pLimit(1);
  appending.set(path, inTurn);
  try {
    return await inTurn(() => loadAll(target, staged, query));
  } finally {
    if (inTurn.pendingCount + inTurn.activeCount === 0) appending.delete(path);
  }
}

async function loadAll(
  target: Target,
  { loads, days }: Staged,
  query: QueryContext,
): Promise<WriteSummary> {
  const { client, place, path, table, mode, isRouted, renamed } = target;
  checkLimits(target, days.length);
  const history = await historyOf(target, loads);
  if (isRouted) await prepareTable(target);
  const outcomes = await runLoads(target, loads, history);
  const jobs = outcomes.map(({ job }) => job);
  if (isRouted && mode === 'overwrite' && (target.existing || client.isDry)) {
    const statement = deleteOtherDaysStatement(table, days as readonly string[]);
    const work = queryWork(`empty the other days of ${nameOf(table)}`, statement);
    jobs.push(await runOnce(client, place, work));
  }
  await history.close();

  const total = (size: (load: Load) => number): number =>
    loads.reduce((sum, load) => sum + size(load), 0);
  const rows = total((load) => load.rows);
  if (mode === 'overwrite' && !client.isDry) {
    const { numRows = '0' } = (await client.getTable(table)) ?? {};
    checkCount(path, `it now has ${numRows} rows`, Number(numRows), rows);
  }
  const jobsResumed = outcomes.filter(({ isResumed }) => isResumed).length;
  if (mode === 'append' && jobsResumed > 0 && target.writeId === undefined)
    query.warn(
      `Another run, which had not finished, appended some or all of these rows to ${path}. They were not appended again.`,
    );
  return {
    path,
    rows,
    files: total((load) => load.sources.length),
    bytes: total((load) => load.bytes),
    partitions: isRouted ? loads.length : days.length,
    filesRemoved: 0,
    bigquery: {
      rowsLoaded: jobs.reduce((sum, job) => sum + rowsLoadedBy(job), 0),
      jobIds: jobs.map(({ jobReference }) => jobReference.jobId),
      jobsResumed,
      renamed,
      dryRun: client.isDry,
    },
  };
}

function checkLimits({ path, isRouted }: Target, days: number): void {
  if (days > MOST_PARTITIONS)
    throw refused(
      path,
      `the rows are in ${days} days, and a table has at most ${MOST_PARTITIONS} partitions. Check the times`,
    );
  if (days > MOST_PARTITIONS_OF_A_JOB && !isRouted)
    throw refused(
      path,
      `the rows are in ${days} days, and one job fills at most ${MOST_PARTITIONS_OF_A_JOB}. Use the mode overwrite-partitions`,
    );
}

/** Gives the table its columns first, so that jobs that run side by side need not change it. */
export async function prepareTable({
  client,
  table,
  existing,
  fields,
  layout,
}: Target): Promise<void> {
  if (!existing) await client.createTable({ tableReference: table, schema: { fields }, ...layout });
  else if (JSON.stringify(existing.schema?.fields) !== JSON.stringify(fields))
    await client.setSchema(table, { fields });
}

/** After a failure no more jobs are begun, and those under way are seen to their end. */
async function runLoads(
  target: Target,
  loads: readonly Load[],
  history: History,
): Promise<Outcome[]> {
  const { client, path } = target;
  const limit = pLimit(client.isDry ? 1 : client.concurrency);
  const turn = pacer(client);
  const labels = { heddle_run: randomUUID() };
  const failures: unknown[] = [];
  const run = async (load: Load): Promise<Outcome> => {
    const series = history.seriesOf(load);
    const last = await series.last();
    const work = { ...workOf(target, load, labels), turn };
    const job = (await history.stands(last, load)) ? last.job! : await series.run(work, last.next);
    const finding = `the job ${job.jobReference.jobId} loaded ${rowsLoadedBy(job)} rows`;
    if (!client.isDry) checkCount(path, finding, rowsLoadedBy(job), load.rows);
    return { job, isResumed: job.configuration.labels?.heddle_run !== labels.heddle_run };
  };
  const outcomes = await limit.map(loads, (load) =>
    failures.length > 0
      ? undefined
      : run(load).catch((error: unknown) => void failures.push(error)),
  );
  if (failures.length === 0) return outcomes as Outcome[];
  const [failure] = failures;
  const done = outcomes.filter(Boolean).length;
  if (done > 0 && failure instanceof Error && failure.name !== 'AbortError') {
    const again =
      target.mode === 'error' ? 'Run it again with the mode overwrite-partitions' : 'Run it again';
    failure.message += ` ${done} of ${loads.length} days are loaded. ${again} to finish.`;
  }
  throw failure;
}

function workOf(target: Target, load: Load, labels: object): Work {
  const { table, mode, fields, layout, isRouted, existing } = target;
  const { partition, sources, rows } = load;
  const destinationTable = decorated(table, partition);
  const upload = schemeOf(sources[0]!) ? undefined : sources[0];
  const mayAddColumns = mode === 'append' && !isRouted && existing;
  const configuration = {
    labels,
    load: {
      destinationTable,
      ...(!upload && { sourceUris: sources }),
      sourceFormat: 'PARQUET',
      parquetOptions: { enableListInference: true },
      decimalTargetTypes: ['NUMERIC', 'BIGNUMERIC'],
      schema: { fields },
      ...layout,
      createDisposition: isRouted ? 'CREATE_NEVER' : 'CREATE_IF_NEEDED',
      writeDisposition: DISPOSITIONS[mode],
      ...(mayAddColumns && { schemaUpdateOptions: ['ALLOW_FIELD_ADDITION'] }),
    },
  };
  return {
    description: `load ${formatCount(rows, 'row')} into ${nameOf(destinationTable)}`,
    configuration,
    upload,
  };
}

function rowsLoadedBy({ statistics }: Job): number {
  return Number(statistics?.load?.outputRows ?? 0);
}

function checkCount(path: string, finding: string, found: number, expected: number): void {
  if (found === expected) return;
  const message = `${path} was sent ${expected} rows, but ${finding}. Look at the table before you use it.`;
  throw new OutputError('CHECK_FAILED', message, { file: path });
}
