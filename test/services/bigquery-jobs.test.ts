// The jobs against the BigQuery fake. The expected rows are those of their tests on files.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { backfill, csvLoad, dimensions, productRanks, teamStats } from '../../src/jobs/index.js';
import { event, writeEvents } from '../jobs/events.js';
import { expectedTables, TABLES, writeOrders } from '../jobs/orders.js';
import {
  HISTORY,
  HISTORY_KEPT,
  HISTORY_REJECTED,
  HISTORY_SCHEMA,
  historyCsv,
  rejectsIn,
  RETAIL_SCHEMA,
  retailExport,
  SLOGANS,
  team,
  TEAM_RUNS,
  workplace,
} from '../jobs/warehouse-inputs.js';
import { heddle, runJob } from '../support/command.js';
import { stored } from '../support/duckdb.js';
import { sharedEngine } from '../support/engine.js';
import { sharedBigQuery } from './bigquery.js';
import { failNext } from './places.js';

const bigquery = await sharedBigQuery();
const engine = sharedEngine(bigquery.engineOptions());
const staged = sharedEngine(bigquery.engineOptions({ staging: bigquery.staging }));
const newTable = () => `${bigquery.newDataset()}.t`;

/** A table's rows in the form that `duckRows` gives those of files. */
function rowsOf(table, columns = '*') {
  const { warehouse } = bigquery;
  const query = `SELECT ${columns} FROM "${table.slice('bq://'.length)}" ORDER BY ALL`;
  return warehouse.inTurn(async () =>
    (await warehouse.duckdb.runAndReadAll(query)).getRows().map((row) => row.map(stored)),
  );
}

const DAY = `strftime(_PARTITIONTIME AT TIME ZONE 'UTC', '%Y-%m-%d')`;
const HISTORY_OPTIONS = { schema: JSON.stringify(HISTORY_SCHEMA), timeColumn: 'client_timestamp' };

test('csv-load creates the table of the schema, and replaces it from CP949', async () => {
  const { save } = workplace();
  const output = newTable();
  const schemaFile = save('schema.json', RETAIL_SCHEMA);
  const options = { output, schemaFile, read: { allowJaggedRows: true } };
  const [first, second] = [retailExport(120), retailExport(90, 'cp949')];
  await csvLoad(engine, { ...options, input: save('utf8.csv', first.bytes) });
  expect(bigquery.table(output).fields).toMatchObject(RETAIL_SCHEMA);
  expect(await rowsOf(output)).toEqual(first.rows);

  const bad = save('bad.csv', `${second.text}100,,7\r\n`);
  await expect(csvLoad(engine, { ...options, input: bad })).rejects.toMatchObject({
    line: second.text.split('\n').length,
    column: 'field_1',
  });
  expect(await rowsOf(output)).toEqual(first.rows);

  const flags = ['--schema', schemaFile, '--allow-jagged-rows', '--encoding', 'cp949'];
  const input = save('cp949.csv', second.bytes);
  const summary = await runJob('csv-load', input, output, flags, { env: bigquery.environment });
  expect(summary).toMatchObject({ rowsRead: 90, outputs: [{ bigquery: { rowsLoaded: 90 } }] });
  expect(await rowsOf(output)).toEqual(second.rows);
});

test('backfill loads each UTC day through faults, and a later run leaves other days alone', async () => {
  const { save, rejects } = workplace();
  const options = { ...HISTORY_OPTIONS, output: newTable(), read: { rejects } };
  const faults = failNext(bigquery.proxy, [503, 'lose-reply'], ({ url }) => url.includes('/jobs'));
  const summary = await backfill(staged, { ...options, input: save('a.csv', historyCsv(HISTORY)) });
  expect(faults).toEqual([]);
  expect(summary).toMatchObject({ rowsRejected: 6, outputs: [{ rows: 5, partitions: 3 }] });
  expect(await rowsOf(options.output, `id, attributes, tags, ${DAY}`)).toEqual(HISTORY_KEPT);
  expect(rejectsIn(rejects).map(({ line, column, reason }) => [line - 1, column, reason])).toEqual(
    HISTORY_REJECTED,
  );
  const table = bigquery.table(options.output);
  expect(table.fields).toMatchObject(HISTORY_SCHEMA);
  expect(table.timePartitioning).toEqual({ type: 'DAY' });

  const again = save('b.csv', historyCsv([[6, '{"name":"I"}', '[]', '2019-12-01 10:00:00']]));
  await backfill(engine, { ...options, input: again });
  expect(await rowsOf(options.output, `id, ${DAY}`)).toEqual([
    [1n, '2019-11-30'],
    [3n, '2019-11-30'],
    [5n, '1969-12-31'],
    [6n, '2019-12-01'],
  ]);
});

test.for([
  ['in pages', engine],
  ['by an export', staged],
])('backfill reads a table %s, and can keep its partitions', async ([, engine]) => {
  const { save, rejects } = workplace();
  const [input, byTime, byPartition] = [newTable(), newTable(), newTable()];
  await engine
    .readCsv(save('a.csv', historyCsv(HISTORY)))
    .withColumns((c) => ({
      _PARTITIONTIME: c.id.remainder(2).add(18_000).cast('int32').fromEpochDays(),
    }))
    .writeBigQuery(input);

  const options = { ...HISTORY_OPTIONS, input, output: byTime };
  await expect(backfill(engine, options)).rejects.toMatchObject({ code: 'BAD_ROW', file: input });
  const summary = await backfill(engine, { ...options, read: { rejects } });
  expect(summary).toMatchObject({ rowsRead: 11, rowsRejected: 6 });
  expect(await rowsOf(byTime, `id, attributes, tags, ${DAY}`)).toEqual(HISTORY_KEPT);
  const found = rejectsIn(rejects).map(({ file, text, reason }) => [
    JSON.parse(text).id,
    file,
    reason,
  ]);
  expect(found.sort()).toEqual(
    HISTORY_REJECTED.map(([row, , reason]) => [HISTORY[row - 1][0], input, reason]),
  );

  const keeping = { output: byPartition, timeColumn: '_PARTITIONTIME', read: { rejects } };
  await backfill(engine, { ...options, ...keeping });
  expect(await rowsOf(byPartition, `id::INT, ${DAY}`)).toEqual(
    [1, 2, 3, 4, 5, 11].map((id) => [id, `2019-04-${14 + (id % 2)}`]),
  );
});

test.for([false, true])(
  'team-stats leaves one newest row a team (keepStaging %s)',
  async (keepStaging) => {
    const { save } = workplace();
    const output = newTable();
    const run = (time, teams) =>
      teamStats(engine, {
        input: save('teams.json', teams),
        output,
        slogans: SLOGANS,
        ingestionTime: new Date(time),
        keepStaging,
      });
    for (const [time, teams, expected] of TEAM_RUNS) {
      expect(await run(time, teams)).toMatchObject({ rowsRead: teams.length });
      expect(await rowsOf(output)).toEqual(expected);
    }
    expect(bigquery.table(output)).toMatchObject({
      timePartitioning: { type: 'DAY', field: 'ingestionDate' },
      clustering: { fields: ['teamName'] },
    });
    if (keepStaging) expect(await rowsOf(`${output}_staging`, 'count(*)')).toEqual([[9n]]);
    else expect(bigquery.table(`${output}_staging`)).toBeUndefined();

    // Of two runs with one time, the later wins.
    await run(TEAM_RUNS.at(-1)[0], [team('Nice', 1)]);
    expect(await rowsOf(output, 'teamName, teamScore')).toContainEqual(['Nice', 1n]);
  },
);

test('a dry run of team-stats prints its MERGE, and makes no table', async () => {
  const input = workplace().save('teams.json', [team('Nice', 1)]);
  const output = newTable();
  const { status, stdout } = await heddle(
    ['run', 'team-stats', '--input', input, '--output', output, '--dry-run', '--threads', 1],
    { env: bigquery.environment },
  );
  expect([status, stdout]).toEqual([0, expect.stringContaining('MERGE')]);
  expect(bigquery.table(output)).toBeUndefined();
});

test('dimensions replaces its seven copies, and catches up after loads that failed', async () => {
  const { folder, output } = workplace();
  const dataset = bigquery.newDataset();
  const input = join(folder, 'raw');
  const options = { input, output, bigquery: dataset.slice('bq://'.length), incremental: true };
  const expectCopies = async (rows) => {
    const expected = await expectedTables(0, rows);
    for (const name of TABLES)
      expect(await rowsOf(`${dataset}.dim_${name}`)).toEqual(expected[name]);
  };

  await writeOrders(join(input, 'a.parquet'), 0, 40);
  bigquery.jobs.failureFor = () => 'invalid';
  await expect(dimensions(engine, options)).rejects.toThrow('dim_');
  bigquery.jobs.failureFor = () => undefined;
  expect((await dimensions(engine, options)).outputs).toHaveLength(7);
  await expectCopies(40);

  await writeOrders(join(input, 'b.parquet'), 40, 100);
  const { outputs } = await dimensions(engine, options);
  expect(outputs.map(({ rows }) => rows)).toEqual([...Array(7).fill(60), ...Array(7).fill(100)]);
  await expectCopies(100);
  const flags = ['--incremental', '--bigquery', options.bigquery];
  const idle = await runJob('dimensions', input, output, flags, { env: bigquery.environment });
  expect(idle.outputs).toEqual([]);
});

test('product-ranks keeps its year and month as columns', async () => {
  const input = writeEvents(join(workplace().folder, 'events.csv'), [event(), event()]);
  const output = newTable();
  await productRanks(engine, { input, output });
  expect(await rowsOf(output, 'year, month, sales_rev')).toEqual([[2019n, 10n, 2]]);
});
