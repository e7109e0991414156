import { describe, expect, test } from 'vitest';
import { lit } from '../../src/api.js';
import { numbers, sharedEngine } from '../support/engine.js';
import { events, sharedBigQuery } from './bigquery.js';

const bigquery = await sharedBigQuery();
const engine = sharedEngine(bigquery.engineOptions({ projectId: 'test-project' }));
const staged = sharedEngine({
  ...bigquery.engineOptions({ staging: bigquery.staging }),
  morselSize: 4096,
});
const newTable = () => `${bigquery.newDataset()}.t`;
const idsIn = async (table) => (await bigquery.rows(table, 'id::INT AS id')).map(({ id }) => id);
const ids = (...values) => engine.fromColumns({ id: values }, { schema: { id: 'int32' } });

describe.each([
  ['uploaded with the job', engine],
  ['staged in a bucket', staged],
])('rows that are %s', (_, engine) => {
  test('keep every type and value', async () => {
    const table = newTable();
    const frame = engine.sql(`
      SELECT true AS flag, CAST(-8 AS TINYINT) AS tiny, -9223372036854775807 AS long, CAST(1.5 AS FLOAT) AS float,
        CAST('NaN' AS DOUBLE) AS nan, '서울 {{projectId}}' AS text, X'00FF' AS bytes, DATE '0001-01-01' AS date,
        TIMESTAMP '9999-12-31 23:59:59.999999' AS time, CAST(-12.50 AS DECIMAL(6,2)) AS price,
        CAST('0.000000000000000001' AS DECIMAL(30,18)) AS fine, NULL AS nothing, array(1, 2) AS list,
        named_struct('a', array(named_struct('b', 'x'))) AS record, map('k', 1) AS map, array(array(1), array(2, 3)) AS grid`);
    const summary = await frame.writeBigQuery(table);
    expect(summary).toMatchObject({
      path: table,
      rows: 1,
      bigquery: { rowsLoaded: 1, renamed: {} },
    });
    const describe = ({ type, mode, fields }) =>
      `${mode === 'REPEATED' ? '[]' : ''}${type}${fields ? `(${fields.map(describe)})` : ''}`;
    expect(bigquery.table(table).fields.map(describe).join(' ')).toBe(
      'BOOLEAN INTEGER INTEGER FLOAT FLOAT STRING BYTES DATE TIMESTAMP NUMERIC BIGNUMERIC STRING []INTEGER ' +
        'RECORD([]RECORD(STRING)) []RECORD(STRING,INTEGER) []RECORD([]INTEGER)',
    );
    const [[before], [after]] = [await frame.toArray(), await engine.read(table).toArray()];
    expect(after).toEqual({
      ...before,
      ...{ tiny: -8n, list: [1n, 2n], map: [{ key: 'k', value: 1n }] },
      grid: [{ list: [1n] }, { list: [2n, 3n] }],
    });
    expect(await bigquery.rows(table, 'time::VARCHAR AS time')).toEqual([
      { time: '9999-12-31 23:59:59.999999+00' },
    ]);
  });

  test('all arrive by one job, from many tasks, and leave no file behind', async () => {
    const table = newTable();
    const summary = await numbers(engine, 50_000).writeBigQuery(table);
    expect(summary.bigquery).toMatchObject({ rowsLoaded: 50_000, jobIds: [expect.any(String)] });
    expect(await bigquery.rows(table, 'count(DISTINCT n)::INT AS n')).toEqual([{ n: 50_000 }]);
    expect(await bigquery.stagedFiles()).toEqual([]);
  });

  test('go to the partition of their UTC day, and replace only those days', async () => {
    const table = newTable();
    const options = { mode: 'overwrite-partitions', partitionByDay: 'time', partitionTime: true };
    await events(engine, [
      [1, '2019-11-29T12:00Z'],
      [2, '2019-11-30T12:00Z'],
    ]).writeBigQuery(table, options);
    const later = [
      [3, '2019-11-30T23:59:59.999Z'],
      [4, '2019-12-01T00:00Z'],
      [5, '1969-12-31T23:59Z'],
    ];
    expect(await events(engine, later).writeBigQuery(table, options)).toMatchObject({
      rows: 3,
      partitions: 3,
    });
    expect(await bigquery.rows(table, "id || ' ' || _PARTITIONTIME::DATE AS row")).toEqual(
      ['1 2019-11-29', '3 2019-11-30', '4 2019-12-01', '5 1969-12-31'].map((row) => ({ row })),
    );
  });
});

test('the modes refuse, add to and replace a table', async () => {
  const table = newTable();
  await ids().writeBigQuery(table);
  await ids(1).writeBigQuery(table);
  await expect(ids(2).writeBigQuery(table)).rejects.toMatchObject({ code: 'OUTPUT_EXISTS' });
  await ids(2)
    .withColumns(() => ({ note: lit('new') }))
    .writeBigQuery(table, { mode: 'append' });
  await engine.fromRows([{ ID: 3 }]).writeBigQuery(table, { mode: 'append' });
  expect(await bigquery.rows(table)).toEqual([
    { id: '1', note: null },
    { id: '2', note: 'new' },
    { id: '3', note: null },
  ]);
  await expect(
    ids().writeBigQuery(table, { mode: 'overwrite', failIfEmpty: true }),
  ).rejects.toThrow('no rows');
  await ids(4).writeBigQuery(table, { mode: 'overwrite' });
  expect(await bigquery.rows(table)).toEqual([{ id: '4' }]);
  await ids().writeBigQuery(table, { mode: 'overwrite' });
  expect(await bigquery.rows(table)).toEqual([]);
});

test('a table partitioned by a column keeps its layout, and has a partition for nulls', async () => {
  const table = newTable();
  const first = events(engine, [
    [1, '2020-01-01'],
    [2, '2020-01-02'],
    [3, null],
  ]);
  expect(
    await first.writeBigQuery(table, { partitionByDay: 'time', clusterBy: ['id'] }),
  ).toMatchObject({ partitions: 3 });
  await events(engine, [
    [4, '2020-01-02'],
    [5, null],
  ]).writeBigQuery(table, { mode: 'overwrite-partitions' });
  expect(await idsIn(table)).toEqual([1, 4, 5]);
  await first.writeBigQuery(table, { mode: 'overwrite' });
  expect(bigquery.table(table)).toMatchObject({
    timePartitioning: { type: 'DAY', field: 'time' },
    clustering: { fields: ['id'] },
  });
  await expect(first.writeBigQuery(table, { mode: 'append', partitionTime: true })).rejects.toThrow(
    'it is partitioned by the day of time, and the write wants it partitioned by the day of ingestion time',
  );
});

test('a column _PARTITIONTIME routes rows without being stored, and an overwrite empties other days', async () => {
  const table = newTable();
  const routed = (rows) => events(engine, rows).rename({ time: '_PARTITIONTIME' });
  await routed([
    [1, '2020-01-01'],
    [2, '2020-01-02'],
  ]).writeBigQuery(table);
  await routed([[3, '2020-01-02']]).writeBigQuery(table, { mode: 'append' });
  expect(bigquery.table(table).fields.map(({ name }) => name)).toEqual(['id']);
  expect(await idsIn(table)).toEqual([1, 2, 3]);
  await routed([
    [4, '2020-01-02'],
    [5, '2020-01-03'],
  ]).writeBigQuery(table, { mode: 'overwrite' });
  expect(await idsIn(table)).toEqual([4, 5]);
  await ids(6).writeBigQuery(table, { mode: 'overwrite-partitions' });
  expect(await idsIn(table)).toEqual([4, 5, 6]);
  await expect(routed([[7, null]]).writeBigQuery(table, { mode: 'append' })).rejects.toThrow(
    'it chooses the partition, but is null',
  );
});

test('a schema gives types, modes and descriptions', async () => {
  const table = newTable();
  const inner = [{ name: 'name', type: 'STRING', mode: 'REQUIRED' }];
  const fields = [
    { name: 'id', type: 'INTEGER', mode: 'REQUIRED', description: 'of {{projectId}}' },
    { name: 'local', type: 'DATETIME', mode: 'NULLABLE' },
    { name: 'opens', type: 'TIME', mode: 'NULLABLE' },
    { name: 'price', type: 'NUMERIC', mode: 'NULLABLE' },
    { name: 'wide', type: 'BIGNUMERIC', mode: 'NULLABLE' },
    { name: 'owner', type: 'RECORD', mode: 'NULLABLE', fields: inner },
    { name: 'staff', type: 'RECORD', mode: 'REPEATED', fields: inner },
  ];
  const schema = JSON.stringify([...fields, { name: 'extra', type: 'JSON' }]);
  const local = new Date('2020-01-01T10:00:00.5Z');
  const row = {
    id: 1n,
    local,
    opens: '09:30:00',
    price: 2.5,
    wide: '0.1234567890123',
    owner: { name: 'A' },
    staff: [{ name: 'B' }],
    extra: '{}',
  };
  const warnings = [];
  await engine
    .fromRows([row, { id: 2n }])
    .writeBigQuery(table, { schema, onWarning: (text) => warnings.push(text) });
  expect(bigquery.table(table).fields).toEqual([
    ...fields,
    { name: 'extra', type: 'STRING', mode: 'NULLABLE' },
  ]);
  expect(warnings).toEqual([expect.stringContaining('"extra" is written as STRING')]);
  expect(await engine.read(table).sort('id').toArray()).toMatchObject([
    { ...row, price: '2.500000000' },
    { id: 2n, owner: null, staff: [] },
  ]);

  const append = (change) =>
    engine.fromRows([row, { ...row, ...change }]).writeBigQuery(table, { mode: 'append' });
  await expect(append({ id: null })).rejects.toMatchObject({ code: 'INVALID_VALUE', column: 'id' });
  await expect(append({ staff: [{ name: null }] })).rejects.toMatchObject({ column: 'staff.name' });
  await expect(append({ staff: [null] })).rejects.toThrow('a list with a null in it');
  await expect(append({ opens: '25:00:00' })).rejects.toThrow('"25:00:00" is not a time of day');
  await expect(append({ price: 1e-12 })).rejects.toMatchObject({ column: 'price' });
  await expect(append({ wide: `0.${'1'.repeat(20)}` })).rejects.toMatchObject({ column: 'wide' });
  expect(await idsIn(table)).toEqual([1, 2]);
});

test('forbidden names are changed and reported', async () => {
  const table = newTable();
  const frame = engine.fromRows([
    { 'Order date (DateOrders)': 1n, '주문 번호': 2n, _FILE_NAME: 3n, a: { 'b.c': 4n } },
  ]);
  const { renamed } = (await frame.writeBigQuery(table)).bigquery;
  expect(renamed).toEqual({
    'Order date (DateOrders)': 'Order date _DateOrders_',
    _FILE_NAME: 'c_FILE_NAME',
    'a.b.c': 'b_c',
  });
  await frame.writeBigQuery(table, { mode: 'append' });
  const row = {
    'Order date _DateOrders_': '1',
    '주문 번호': '2',
    c_FILE_NAME: '3',
    a: { b_c: '4' },
  };
  expect(await bigquery.rows(table)).toEqual([row, row]);
});

test('a write that cannot succeed is refused before any job', async () => {
  const dataset = bigquery.newDataset();
  const table = `${dataset}.t`;
  await ids(1).writeBigQuery(table, { schema: 'id BIGINT NOT NULL' });
  const append = { mode: 'append' };
  const days = (count) => numbers(engine, count).select((c) => ({ day: c.n.fromEpochDays() }));
  for (const [write, words] of [
    [
      () => engine.fromRows([{ id: 'x' }]).writeBigQuery(table, append),
      'string in the frame, but INTEGER in BigQuery',
    ],
    [() => engine.fromRows([{ id: 1.5 }]).writeBigQuery(table, append), '1.5 cannot be'],
    [() => engine.fromRows([{ other: 1 }]).writeBigQuery(table, append), '"id" is required'],
    [() => ids(1).writeBigQuery(table, { mode: 'overwrite-partitions' }), 'it is not partitioned'],
    [
      () => ids(1).writeBigQuery('bq://test-project.missing.t'),
      'the dataset test-project.missing does not exist',
    ],
    [
      () => days(4001).writeBigQuery(`${dataset}.days`, { partitionByDay: 'day' }),
      'one job fills at most 4000',
    ],
  ])
    await expect(write()).rejects.toThrow(words);
  expect(bigquery.jobsOf(dataset)).toHaveLength(1);
});

test('writeAll loads tables and writes files from one scan', async () => {
  const dataset = bigquery.newDataset();
  const folder = `${bigquery.staging}-beside/numbers`;
  const frame = numbers(engine, 10);
  const summaries = await engine.writeAll([
    { frame: frame.filter((c) => c.n.lt(3)), path: `${dataset}.low`, format: 'bigquery' },
    { frame, path: folder },
    { frame: frame.filter((c) => c.n.ge(3)), path: `${dataset}.high`, format: 'bigquery' },
  ]);
  expect(summaries.map(({ rows, bigquery }) => [rows, bigquery?.rowsLoaded])).toEqual([
    [3, 3],
    [10, undefined],
    [7, 7],
  ]);
  expect(await engine.read(folder).count()).toBe(10);
});

describe('a merge', () => {
  const teams = (...rows) =>
    engine.fromRows(
      rows.map(([team, day, score], order) => ({
        "team's name": team,
        at: day && new Date(`2024-01-0${day}`),
        stats: { score },
        order,
      })),
      {
        schema: {
          "team's name": 'string',
          at: 'timestamp',
          stats: { struct: { score: 'int32' } },
          order: 'int32',
        },
      },
    );
  const options = {
    key: "team's name",
    newestBy: 'at',
    tieBreaker: 'order',
    partitionByDay: 'at',
    clusterBy: ["team's name"],
  };
  const scoresIn = async (table) =>
    (await bigquery.rows(table, `"team's name" || stats.score AS row`)).map(({ row }) => row);

  test.each([
    ['a temporary staging table', () => ({}), []],
    ['a staging table that is emptied', (table) => ({ stagingTable: `${table}_staging` }), [4]],
    [
      'a staging table that is kept',
      (table) => ({ stagingTable: `${table}_staging`, keepStaging: true }),
      [12],
    ],
  ])('leaves the newest row of each key, through %s', async (_, stagingFor, stagedRows) => {
    const dataset = bigquery.newDataset();
    const table = `${dataset}.teams`;
    const merge = (frame) => frame.mergeInto(table, { ...options, ...stagingFor(table) });
    const first = teams(['A', 2, 1], ['B', 2, 2], ['A', 2, 3], ['B', 1, 4]);
    expect(await merge(first)).toMatchObject({ path: table, inserted: 2, updated: 0 });
    expect(await merge(first)).toMatchObject({ inserted: 0, updated: 2 });
    expect(await scoresIn(table)).toEqual(['A3', 'B2']);
    await merge(teams(['A', 2, 5], ['B', 1, 6], ['C', 1, 7], ['D', null, 8]));
    expect(await scoresIn(table)).toEqual(['A5', 'B2', 'C7', 'D8']);
    expect(bigquery.table(table).fields.map(({ name }) => name)).toEqual([
      "team's name",
      'at',
      'stats',
    ]);
    const others = [...bigquery.warehouse.tables.keys()]
      .map((name) => `bq://${name}`)
      .filter((name) => name.startsWith(dataset) && name !== table);
    expect(
      await Promise.all(others.map(async (name) => (await bigquery.rows(name)).length)),
    ).toEqual(stagedRows);
  });

  test('takes only its own days from a staging table that is kept', async () => {
    const table = newTable();
    const kept = { ...options, stagingTable: `${table}_staging`, keepStaging: true };
    await teams(['A', 1, 1]).mergeInto(table, kept);
    expect(await teams(['B', 2, 2]).mergeInto(table, kept)).toMatchObject({
      inserted: 1,
      updated: 0,
    });
    expect(await teams().mergeInto(table, kept)).toMatchObject({ inserted: 0, updated: 0 });
  });

  test('adds columns, and refuses keys that could not be matched or would be stored twice', async () => {
    const table = newTable();
    await ids(1, 2).mergeInto(table, { key: 'id' });
    await engine.fromRows([{ id: 2n, note: 'x' }]).mergeInto(table, { key: 'id' });
    await expect(ids(3, 3).mergeInto(table, { key: 'id' })).rejects.toThrow('more than once');
    await expect(ids(null).mergeInto(table, { key: 'id' })).rejects.toThrow('has nulls');
    await expect(ids(3).mergeInto(table, { key: 'id' })).rejects.toThrow('lacks the column "note"');
    expect(await bigquery.rows(table)).toEqual([
      { id: '1', note: null },
      { id: '2', note: 'x' },
    ]);
  });
});
