import { describe, expect, test } from 'vitest';
import { numbers, sharedEngine, testEngine } from '../support/engine.js';
import { events, sharedBigQuery } from './bigquery.js';
import { failNext } from './places.js';

const bigquery = await sharedBigQuery();
const { jobs, proxy } = bigquery;
const engine = sharedEngine(bigquery.engineOptions());
const staged = sharedEngine({
  ...bigquery.engineOptions({ staging: bigquery.staging }),
  threads: 1,
});
const newTable = () => `${bigquery.newDataset()}.t`;
const idsIn = async (table) => (await bigquery.rows(table, 'id::INT AS id')).map(({ id }) => id);
const loadsOf = (table) => bigquery.jobsOf(table).filter(({ configuration }) => configuration.load);
const startsJob = ({ method, url }) => method === 'POST' && url.includes('/jobs');
const isMarker = ({ jobReference }) => jobReference.jobId.includes('_done_');

const THREE_DAYS = [
  [1, '2020-01-01'],
  [2, '2020-01-02'],
  [3, '2020-01-03'],
];
const APPEND = { mode: 'append' };
const BY_DAY = { partitionByDay: 'time', partitionTime: true };
const REPLACE_DAYS = { ...BY_DAY, mode: 'overwrite-partitions' };

/** Makes the next jobs that `matches` accepts fail for these reasons, in turn. Returns those left. */
function failJobs(reasons, matches = () => true) {
  const left = [...reasons];
  jobs.failureFor = (job) => (matches(job) ? left.shift() : undefined);
  return left;
}

describe('with 429, 503, a lost reply and a failed job', () => {
  const FAULTS = [429, 503, 'lose-reply', 'lose-reply'];

  test.each([
    ['an uploaded append', engine, APPEND],
    ['an append from a bucket', staged, APPEND],
    ['an append by days', engine, { ...APPEND, ...BY_DAY }],
  ])('%s loads each row once', async (_, engine, options) => {
    const table = newTable();
    const left = [failNext(proxy, FAULTS, startsJob), failJobs(['jobBackendError'])];
    const summary = await events(engine, THREE_DAYS).writeBigQuery(table, options);
    expect(left).toEqual([[], []]);
    expect(summary.bigquery).toMatchObject({ rowsLoaded: 3, jobsResumed: 0 });
    expect(await idsIn(table)).toEqual([1, 2, 3]);
    expect(await bigquery.stagedFiles()).toEqual([]);
  });

  test('a merge and a read get through, whichever request is hit', async () => {
    const table = newTable();
    const faults = [429, 'lose-reply', 503, 'cut', 'cut-body'];
    let count = 0;
    proxy.faultFor = () => (count++ % 2 === 0 ? faults[(count >> 1) % faults.length] : undefined);
    failJobs(['backendError'], ({ configuration }) => configuration.query);
    const summary = await events(engine, THREE_DAYS).mergeInto(table, { key: 'id' });
    expect(summary).toMatchObject({ inserted: 3, updated: 0 });
    expect((await engine.read(table).toArray()).map(({ id }) => id).sort()).toEqual([1n, 2n, 3n]);
  });
});

test.each([
  ['invalid', 'OUTPUT_UNWRITABLE'],
  ['accessDenied', 'STORE_DENIED'],
  ['quotaExceeded', 'STORE_UNAVAILABLE'],
])(
  'a job that fails as %s is reported and not repeated, and a later run succeeds',
  async (reason, code) => {
    const table = newTable();
    const write = () => events(staged, THREE_DAYS).writeBigQuery(table, APPEND);
    failJobs([reason]);
    const message = expect.stringContaining(`failed (${reason}): The test made this job fail.`);
    await expect(write()).rejects.toMatchObject({ code, message });
    expect(loadsOf(table)).toHaveLength(1);
    expect(await bigquery.stagedFiles()).toEqual([]);
    await write();
    expect(await idsIn(table)).toEqual([1, 2, 3]);
  },
);

test('a fault that does not pass ends the retries, and one that cannot pass gets none', async () => {
  const impatient = testEngine({ ...bigquery.engineOptions({ retries: 1 }), threads: 1 });
  const write = () => events(impatient, THREE_DAYS).writeBigQuery(newTable());
  proxy.faultFor = () => 503;
  await expect(write()).rejects.toMatchObject({
    code: 'STORE_UNAVAILABLE',
    message: expect.stringContaining('after 2 attempts'),
  });
  const left = failNext(proxy, [401, 401]);
  await expect(write()).rejects.toThrow('there are no valid credentials');
  expect(left).toEqual([401]);
  proxy.faultFor = () => undefined;
  failJobs(['rateLimitExceeded', 'rateLimitExceeded']);
  await expect(write()).rejects.toMatchObject({ code: 'STORE_UNAVAILABLE' });
});

describe('the same rows appended again', () => {
  const append = (table, options = {}, rows = THREE_DAYS) =>
    events(engine, rows).writeBigQuery(table, { ...APPEND, ...options });
  /** Loads the rows, and then fails as a run would that was killed. */
  async function appendUnfinished(table) {
    failJobs(['invalid'], isMarker);
    await expect(append(table)).rejects.toThrow('The test made this job fail');
  }

  test('are a second append, even at the same time or by another account', async () => {
    const table = newTable();
    await append(table);
    for (const jobId of jobs.all.keys()) jobs.hidden.add(jobId);
    await Promise.all([append(table), append(table)]);
    expect(await idsIn(table)).toEqual([1, 1, 1, 2, 2, 2, 3, 3, 3]);
  });

  test('finish a run that did not, in whatever order they come', async () => {
    const table = newTable();
    await appendUnfinished(table);
    const warnings = [];
    const summary = await append(
      table,
      { onWarning: (text) => warnings.push(text) },
      THREE_DAYS.toReversed(),
    );
    expect(summary.bigquery).toMatchObject({ rowsLoaded: 3, jobsResumed: 1 });
    expect(warnings).toEqual([expect.stringContaining('not appended again')]);
    expect(await idsIn(table)).toEqual([1, 2, 3]);
  });

  test('are loaded if the table was emptied since, and are a conflict if it was changed', async () => {
    const table = newTable();
    await appendUnfinished(table);
    await events(engine, []).writeBigQuery(table, { mode: 'overwrite' });
    await appendUnfinished(table);
    expect(await idsIn(table)).toEqual([1, 2, 3]);
    await events(engine, [[7], [8], [9]]).writeBigQuery(table, { mode: 'overwrite' });
    await expect(append(table)).rejects.toMatchObject({ code: 'WRITE_CONFLICT' });
    await append(table, { writeId: 'again' });
    expect(await idsIn(table)).toEqual([1, 2, 3, 7, 8, 9]);
  });

  test('go only to the days that a failed run did not reach', async () => {
    const table = newTable();
    failJobs(['invalid'], ({ jobReference }) => jobReference.jobId.includes('20200102'));
    await expect(append(table, BY_DAY)).rejects.toThrow(
      '2 of 3 days are loaded. Run it again to finish.',
    );
    expect((await append(table, BY_DAY)).bigquery.jobsResumed).toBe(2);
    expect(await idsIn(table)).toEqual([1, 2, 3]);
  });

  test('are loaded once under a writeId, which other rows cannot have', async () => {
    const table = newTable();
    await append(table, { writeId: 'batch 1' });
    await append(table, { writeId: 'batch 2' }, [[4]]);
    expect((await append(table, { writeId: 'batch 1' })).bigquery.jobsResumed).toBe(1);
    await expect(append(table, { writeId: 'batch 1' }, [[5]])).rejects.toThrow(
      'was used to append other rows',
    );
    expect(await idsIn(table)).toEqual([1, 2, 3, 4]);
  });
});

test('a day is passed over only if it has the same rows and nothing has touched it', async () => {
  const table = newTable();
  const replace = async (rows) =>
    (await events(engine, rows).writeBigQuery(table, REPLACE_DAYS)).bigquery.jobsResumed;
  expect([await replace(THREE_DAYS), await replace(THREE_DAYS)]).toEqual([0, 3]);
  expect(await replace([[9, '2020-01-01'], ...THREE_DAYS.slice(1)])).toBe(2);
  expect(await replace(THREE_DAYS)).toBe(2);
  expect(await idsIn(table)).toEqual([1, 2, 3]);

  await bigquery.sql(`UPDATE "${table.slice('bq://'.length)}" SET id = 0 WHERE id = 2`);
  bigquery.warehouse.touch(bigquery.table(table), '20200102');
  expect(await replace(THREE_DAYS)).toBe(2);
  for (const jobId of jobs.all.keys()) jobs.hidden.add(jobId);
  expect(await replace(THREE_DAYS)).toBe(0);
  await bigquery.warehouse.drop(bigquery.table(table));
  expect(await replace(THREE_DAYS)).toBe(0);
  expect(await idsIn(table)).toEqual([1, 2, 3]);
});

const DAYS = 100 * Number(process.env.HEDDLE_RUNS_FACTOR ?? 1);

test(`a backfill of ${DAYS} days that is stopped, and then meets the daily quota, loads each day once`, async () => {
  const table = newTable();
  const backfill = (engine, signal) =>
    numbers(engine, 3 * DAYS)
      .withColumns((c) => ({ _PARTITIONTIME: c.n.remainder(DAYS).add(16_000).fromEpochDays() }))
      .writeBigQuery(table, { mode: 'overwrite-partitions', signal });
  const loaded = () => loadsOf(table).filter(({ status }) => !status.errorResult).length;
  const controller = new AbortController();
  let begun = 0;
  jobs.failureFor = () => void (++begun === DAYS / 10 && controller.abort());
  await expect(backfill(staged, controller.signal)).rejects.toMatchObject({ code: 'ABORTED' });

  jobs.quotas = { rate: Infinity, daily: DAYS / 2 };
  await expect(backfill(engine)).rejects.toThrow(/quotaExceeded.* \d+ of \d+ days are loaded/);
  const jobsResumed = loaded();
  expect(jobsResumed).toBeGreaterThan(DAYS / 4);

  jobs.quotas = { rate: Infinity };
  expect(await backfill(engine)).toMatchObject({
    partitions: DAYS,
    bigquery: { rowsLoaded: 3 * DAYS, jobsResumed },
  });
  expect(loaded()).toBe(DAYS);
  const isInPlace = `_PARTITIONTIME::DATE = DATE '1970-01-01' + (16000 + n % ${DAYS})::INT`;
  const counts = `count(*)::INT AS "all", count(DISTINCT n) FILTER (${isInPlace})::INT AS placed`;
  expect(await bigquery.rows(table, counts)).toEqual([{ all: 3 * DAYS, placed: 3 * DAYS }]);
}, 600_000);

test('a count that differs from what was sent fails the write', async () => {
  const table = newTable();
  await events(engine, THREE_DAYS).writeBigQuery(table, REPLACE_DAYS);
  loadsOf(table)[0].statistics.load.outputRows = '0';
  await expect(events(engine, THREE_DAYS).writeBigQuery(table, REPLACE_DAYS)).rejects.toMatchObject(
    { code: 'CHECK_FAILED' },
  );
});

test('a merge that fails leaves no staging table, and one whose staging is taken over says so', async () => {
  const dataset = bigquery.newDataset();
  const [table, stagingTable] = [`${dataset}.t`, `${dataset}.staging`];
  failJobs(['invalid'], ({ configuration }) => configuration.query);
  await expect(events(engine, THREE_DAYS).mergeInto(table, { key: 'id' })).rejects.toThrow(
    'invalid',
  );
  const tables = [...bigquery.warehouse.tables.keys()].map((name) => `bq://${name}`);
  expect(tables.filter((name) => name.startsWith(dataset))).toEqual([table]);
  jobs.failureFor = ({ configuration }) =>
    void (configuration.query && bigquery.warehouse.touch(bigquery.table(stagingTable)));
  await expect(
    events(engine, THREE_DAYS).mergeInto(table, { key: 'id', stagingTable }),
  ).rejects.toMatchObject({ code: 'WRITE_CONFLICT' });
});
