import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { count, lit, sum } from '../../src/api.js';
import { heddle } from '../support/command.js';
import { numbers, sharedEngine } from '../support/engine.js';
import { events, sharedBigQuery } from './bigquery.js';

const bigquery = await sharedBigQuery();
const engine = sharedEngine(bigquery.engineOptions({ projectId: 'test-project' }));
const staged = sharedEngine(
  bigquery.engineOptions({ projectId: 'test-project', staging: bigquery.staging }),
);
const dataset = bigquery.newDataset();
const [small, large, days] = ['small', 'large', 'days'].map((name) => `${dataset}.${name}`);
const quoted = (table) => `\`${table.slice('bq://'.length)}\``;
const LARGE_ROWS = 100_000;

/** What `work` gives, and the statement or else the kind of each job that it ran. */
async function withJobs(work) {
  const before = bigquery.jobs.all.size;
  const result = await work();
  const jobs = [...bigquery.jobs.all.values()].slice(before);
  return [
    result,
    jobs.map(({ configuration }) => configuration.query?.query ?? Object.keys(configuration)[0]),
  ];
}

beforeAll(async () => {
  const rows = [
    { id: 1n, note: '{"age":30}' },
    { id: 2n, note: '{"age":' },
    { id: null, note: null },
  ];
  await engine.fromRows(rows).writeBigQuery(small);
  await numbers(engine, LARGE_ROWS)
    .withColumns((c) => ({
      odd: c.n.remainder(2).eq(1),
      _PARTITIONTIME: c.n.remainder(2).fromEpochDays(),
    }))
    .writeBigQuery(large);
  await events(engine, [
    [1, '2020-01-01'],
    [2, '2020-01-02'],
    [3, '2020-01-03'],
  ]).writeBigQuery(days, { partitionByDay: 'time' });
});

test('the columns and the count of a table need no job and no pages', async () => {
  const frame = engine.read(large);
  expect(await withJobs(async () => [await frame.schema(), await frame.count()])).toEqual([
    [{ n: 'int64', odd: 'boolean' }, LARGE_ROWS],
    [],
  ]);
  expect(bigquery.proxy.requests.filter(({ url }) => url.includes('startIndex='))).toEqual([]);
});

describe('a large table', () => {
  const totals = (frame) => frame.agg((c) => ({ rows: count(), sum: sum(c.n) })).toArray();
  const TOTALS = [{ rows: BigInt(LARGE_ROWS), sum: 4_999_950_000n }];

  test('comes in pages of the wanted columns when there is no bucket', async () => {
    expect(await withJobs(() => totals(engine.read(large)))).toEqual([TOTALS, []]);
    const pages = bigquery.proxy.requests.filter(({ url }) => url.includes('startIndex='));
    expect(pages.length).toBeGreaterThan(10);
    expect(pages.every(({ url }) => url.includes('selectedFields=n&'))).toBe(true);
  });

  test('is exported, whole or only its wanted columns, and the files are removed', async () => {
    const odd = staged.read(large).filter((c) => c.odd);
    expect(await withJobs(() => totals(odd))).toEqual([
      [{ rows: 50_000n, sum: 2_500_000_000n }],
      ['extract'],
    ]);
    expect(await withJobs(() => totals(staged.read(large)))).toEqual([
      TOTALS,
      [expect.stringMatching(/^EXPORT DATA .*\nSELECT `n` FROM/)],
    ]);
    expect(await bigquery.stagedFiles()).toEqual([]);
  });

  test('gives _PARTITIONTIME by either way, and is filtered by it in BigQuery', async () => {
    const day = new Date('1970-01-02');
    for (const [reader, start] of [
      [staged, 'EXPORT'],
      [engine, 'SELECT'],
    ]) {
      const frame = reader
        .readBigQuery(large, { partitionTime: true })
        .filter((c) => c._PARTITIONTIME.ge(day));
      expect(
        await withJobs(() =>
          frame
            .groupBy('_PARTITIONTIME')
            .agg(() => ({ rows: count() }))
            .toArray(),
        ),
      ).toEqual([
        [{ _PARTITIONTIME: day, rows: 50_000n }],
        [expect.stringMatching(new RegExp(`^${start}.*WHERE _PARTITIONTIME >= @value`, 's'))],
      ]);
    }
  });

  test('is refused if it changes between pages', async () => {
    bigquery.proxy.faultFor = ({ url }) =>
      void (url.includes('startIndex=') && bigquery.warehouse.touch(bigquery.table(small)));
    await expect(engine.read(small).toArray()).rejects.toMatchObject({ code: 'INPUT_CHANGED' });
  });
});

test('only comparisons of the partition column go to BigQuery', async () => {
  const frame = engine
    .read(days)
    .filter((c) => lit(new Date('2020-01-01')).lt(c.time).and(c.id.lt(3)))
    .select('id');
  expect(await withJobs(() => frame.toArray())).toEqual([
    [{ id: 2n }],
    [expect.stringMatching(/WHERE `time` > @value\d$/)],
  ]);
});

test('a view gives the same values by export as by pages', async () => {
  const view = `${dataset}.view`;
  const schema = JSON.stringify(
    Object.entries({ opens: 'TIME', local: 'DATETIME', price: 'NUMERIC' }).map(([name, type]) => ({
      name,
      type,
    })),
  );
  const row = {
    opens: '09:30:00',
    local: new Date('1960-01-01T10:00:00.5Z'),
    price: -0.25,
    staff: [{ name: '김', bytes: Uint8Array.of(0, 255) }],
  };
  await engine.fromRows([row]).writeBigQuery(view, { schema });
  bigquery.table(view).type = 'VIEW';
  for (const reader of [engine, staged])
    expect(await reader.read(view).toArray()).toEqual([{ ...row, price: '-0.250000000' }]);
  expect(await engine.read(view).count()).toBe(1);
  await expect(engine.fromRows([row]).writeBigQuery(view)).rejects.toThrow(
    'it is of the type VIEW',
  );
});

test('a declared schema parses JSON text, and rows that do not fit are rejected', async () => {
  const rejects = join(bigquery.warehouse.folder, 'rejects.jsonl');
  const schema = 'ID INT NOT NULL, note STRUCT<age: INT>';
  await expect(engine.read(small, { schema }).toArray()).rejects.toMatchObject({
    code: 'BAD_ROW',
    file: small,
  });
  expect(await engine.read(small, { schema, rejects }).toArray()).toEqual([
    { ID: 1, note: { age: 30 } },
  ]);
  const records = readFileSync(rejects, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(records).toMatchObject([{ file: small }, { file: small, column: 'ID' }]);
});

test('a query binds its parameters, which stay values', async () => {
  const text = "'; DROP TABLE x; -- {{projectId}}";
  const frame = engine.readBigQuery({
    query: `SELECT id, @text AS text, @half AS half FROM ${quoted(days)} WHERE time >= @since AND id IN UNNEST(@ids)`,
    parameters: { text, half: 0.5, since: new Date('2020-01-02'), ids: [1, 2n] },
  });
  expect(await withJobs(() => frame.schema())).toEqual([
    { id: 'int64', text: 'string', half: 'float64' },
    [],
  ]);
  expect(await frame.toArray()).toEqual([{ id: 2n, text, half: 0.5 }]);
});

test('what cannot be read is refused by name', async () => {
  for (const [frame, code, words] of [
    [engine.read(`${dataset}.absent`), 'INPUT_NOT_FOUND', 'does not exist'],
    [engine.read(small, { schema: { nose: 'string' } }), 'MISSING_COLUMN', 'Did you mean "note"?'],
    [
      engine.readBigQuery(days, { partitionTime: true }),
      'MISSING_COLUMN',
      'partitioned by ingestion time',
    ],
    [
      engine.readBigQuery({ query: `SELECT nose FROM ${quoted(small)}` }),
      'INPUT_UNREADABLE',
      'Unrecognized name: nose',
    ],
    [
      engine.readBigQuery({ query: `DELETE FROM ${quoted(small)} WHERE true` }),
      'INVALID_ARGUMENT',
      'one SELECT',
    ],
    [engine.read([small, days]), 'UNSUPPORTED', 'Read it by itself'],
  ])
    await expect(frame.count()).rejects.toMatchObject({
      code,
      message: expect.stringContaining(words),
    });
  expect(await bigquery.rows(small)).toHaveLength(3);
});

test('heddle sql reads and writes tables, and with --dry-run only prints what it would send', async () => {
  const copy = `${dataset}.copy`;
  const run = (...flags) =>
    heddle(
      [
        'sql',
        'SELECT * FROM days WHERE id > 1',
        '--table',
        `days=${days}`,
        '--output',
        copy,
        '--partition-by',
        'time',
        '--threads',
        1,
        ...flags,
      ],
      { env: bigquery.environment },
    );
  const dry = await run('--dry-run');
  expect(dry.stdout).toMatch(
    /^-- jobs.insert: load 2 rows into .*\n\{.*"writeDisposition":"WRITE_EMPTY".*Sent nothing to bq:/s,
  );
  expect(bigquery.proxy.requests.filter(({ method }) => method !== 'GET')).toEqual([]);
  expect((await run()).stdout).toContain(`Wrote 2 rows to ${copy} (2 partitions, 1 job, `);
  expect(await bigquery.rows(copy, 'id')).toEqual([{ id: '2' }, { id: '3' }]);
});
