// What can be checked with no server: a dry run computes its rows and sends nothing.
import fc from 'fast-check';
import { beforeEach, expect, test } from 'vitest';
import { createEngine } from '../../../src/api.js';
import { heddle } from '../../support/command.js';
import { sharedEngine } from '../../support/engine.js';

const TABLE = 'bq://shop.analytics.events';
const requests = [];
const bigquery = { dryRun: true, onRequest: (request) => requests.push(request) };
const engine = sharedEngine({ bigquery, batchRows: 3, morselSize: 1 });
const frame = engine.fromRows([
  { id: 1n, time: new Date('2019-11-30T23:59:59Z'), price: 1.5, tags: ['a'] },
  { id: 2n, time: new Date('2019-12-01T00:00:00Z'), price: 2.5, tags: [] },
]);

beforeEach(() => void (requests.length = 0));

test('a write by days shows the table and a load for each UTC day', async () => {
  const staged = createEngine({
    threads: 1,
    timeZone: 'Asia/Seoul',
    bigquery: { ...bigquery, staging: 'gs://shop/staging' },
  });
  const options = { mode: 'overwrite-partitions', partitionByDay: 'time', partitionTime: true };
  const summary = await staged
    .fromRows(await frame.toArray())
    .writeBigQuery(TABLE, options)
    .finally(() => staged.close());
  expect(summary).toMatchObject({
    rows: 2,
    partitions: 2,
    bigquery: { dryRun: true, rowsLoaded: 0 },
  });
  expect(requests.map(({ description }) => description)).toEqual([
    'create the table shop.analytics.events',
    'load 1 row into shop.analytics.events$20191130',
    'load 1 row into shop.analytics.events$20191201',
  ]);
  expect(requests[1].body.configuration.load).toMatchObject({
    writeDisposition: 'WRITE_TRUNCATE',
    sourceUris: [expect.stringMatching(/^gs:\/\/shop\/staging\/heddle-/)],
  });
});

test('a merge shows its statement, with the days as a parameter', async () => {
  const options = { key: 'id', newestBy: 'time', partitionByDay: 'time', keepStaging: true };
  await frame.mergeInto(TABLE, { ...options, stagingTable: `${TABLE}_staging` });
  const { sql, body } = requests.at(-1);
  expect(sql).toContain(
    'ROW_NUMBER() OVER (PARTITION BY `id` ORDER BY `time` DESC, `_staged_at` DESC)',
  );
  expect(sql).not.toContain('2019');
  expect(body.configuration.query.queryParameters[0].parameterValue.arrayValues).toEqual([
    { value: '2019-11-30' },
    { value: '2019-12-01' },
  ]);
});

const jobIdOf = async (rows) => {
  const schema = { a: 'int32', b: { list: 'string' }, c: 'int64' };
  const summary = await engine.fromRows(rows, { schema }).writeBigQuery(TABLE, { mode: 'append' });
  return summary.bigquery.jobIds[0];
};

test("a job's id follows from the rows and not from their order", async () => {
  const row = fc.record({
    a: fc.option(fc.nat(3)),
    b: fc.array(fc.constantFrom('', 'x'), { maxLength: 2 }),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 12 }), async (some) => {
      const rows = [{ a: -1, b: [] }, ...some].map((each, index) => ({
        ...each,
        c: BigInt(index),
      }));
      const [first, second, ...rest] = rows;
      const swapped = [{ ...first, c: second.c }, { ...second, c: first.c }, ...rest];
      const ids = await Promise.all(
        [rows, rows.toReversed(), swapped, [...rows, first, first]].map(jobIdOf),
      );
      expect(ids[1]).toBe(ids[0]);
      expect(new Set(ids).size).toBe(3);
    }),
    { numRuns: 10 },
  );
});

test('ids are those of earlier releases, whose unfinished writes a later one must find', async () => {
  expect(await jobIdOf([{ a: 1, b: ['x'], c: 2n }])).toMatchInlineSnapshot(
    `"heddle_v1_68f26c49bbcdc420afcf56baaa8a35db_0_all_0"`,
  );
});

test.each([
  [() => frame.writeBigQuery('bq://shop.events'), 'does not name a BigQuery table'],
  [() => frame.writeBigQuery('bq://shop.analytics.a`b'), 'does not name a BigQuery table'],
  [() => frame.writeParquet(TABLE), 'write it with writeBigQuery'],
  [() => frame.writeBigQuery(TABLE, { partitionBy: ['time'] }), 'Did you mean "partitionByDay"?'],
  [() => frame.writeBigQuery(TABLE, { partitionByDay: 'id' }), 'cannot choose a day'],
  [() => frame.writeBigQuery(TABLE, { clusterBy: ['price'] }), 'cannot cluster'],
  [() => frame.writeBigQuery(TABLE, { writeId: 'x' }), 'names an append'],
  [
    () => frame.writeBigQuery(TABLE, { schema: 'tags STRING' }),
    'list<string> in the frame, but STRING',
  ],
  [
    () => frame.rename({ id: 'a.b', price: 'A_b' }).writeBigQuery(TABLE),
    '"a.b" and "A_b" would both be',
  ],
  [() => frame.mergeInto(TABLE, { key: 'price' }), 'cannot tell rows apart'],
  [() => frame.mergeInto(TABLE, { key: 'id', keepStaging: true }), 'needs stagingTable'],
  [() => frame.mergeInto(TABLE, { key: 'id', stagingTable: TABLE }), 'its own staging table'],
  [() => frame.mergeInto('teams/', { key: 'id', keepStaging: true }), 'not an option of mergeInto'],
  [async () => createEngine({ bigquery: { dryrun: true } }), 'Did you mean "dryRun"?'],
  [async () => createEngine({ bigquery: { staging: 's3://shop' } }), 'gs://bucket/staging'],
])('a wrong call is refused: %#', async (call, words) => {
  await expect(call()).rejects.toThrow(words);
  expect(requests).toEqual([]);
});

test('--dry-run refuses an output that it would not hold back', async () => {
  const { status, stderr } = await heddle(['sql', 'SELECT 1', '--output', 'out/', '--dry-run']);
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining('holds back only writes to BigQuery'),
  ]);
});
