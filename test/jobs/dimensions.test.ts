import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dimensions } from '../../src/jobs/index.js';
import { contentsOf, killWhileWriting, runJob } from '../support/command.js';
import { duckRows } from '../support/duckdb.js';
import { sharedEngine } from '../support/engine.js';
import { realData, realDataTest } from '../support/real-data.js';
import { scratchFolder } from '../support/task.js';
import { expectedTables, storedTables, TABLES, writeOrders } from './orders.js';

const engine = sharedEngine();
const AS_JSON = 'to_json(data)::VARCHAR AS data, to_json(metadata)::VARCHAR AS metadata';

function feed() {
  const folder = scratchFolder();
  const [input, output] = [join(folder, 'raw'), join(folder, 'warehouse')];
  return {
    folder,
    input,
    output,
    arrive: (from, to, columns) =>
      writeOrders(join(input, `hour-${from}`, `${to}.parquet`), from, to, columns),
    run: (options) => dimensions(engine, { input, output, ...options }),
  };
}

/** Runs the job, and returns the counters of the actions that read its input. */
async function scansOf(input, output) {
  const scans = [];
  const note = ({ stages, counters }) =>
    stages.some(({ description }) => description.includes(input)) && scans.push(counters);
  engine.on('metrics', note);
  await dimensions(engine, { input, output }).finally(() => engine.off('metrics', note));
  return scans;
}

function sizeOf(folder) {
  const entries = readdirSync(folder, { recursive: true }).map((name) =>
    statSync(join(folder, name)),
  );
  return entries.reduce((bytes, entry) => bytes + (entry.isFile() ? entry.size : 0), 0);
}

realDataTest('the real feed gives the seven tables that Spark gave', async () => {
  const { output } = feed();
  await runJob('dimensions', realData('supply-chain', 'raw_streaming'), output, ['--threads', 2]);
  const stored = await storedTables(output);
  for (const name of TABLES) {
    const expected = `FROM '${realData('supply-chain', 'expected', `${name}_dimension.parquet`)}'`;
    expect(stored[name]).toEqual(await duckRows(`${expected} ORDER BY ALL`));
    // `key` is all null, and has another type in the expected file only because it was saved again.
    const columnsOf = async (query) =>
      (await duckRows(`DESCRIBE ${query}`)).map(([column, type]) =>
        column === 'key' ? column : `${column} ${type}`,
      );
    expect(await columnsOf(`FROM '${output}/${name}_dimension.parquet/*.parquet'`)).toEqual(
      await columnsOf(expected),
    );
  }
});

realDataTest('no byte of the real feed is read twice', async () => {
  const input = realData('supply-chain', 'raw_streaming');
  const [scan, ...others] = await scansOf(input, feed().output);
  expect(others).toEqual([]);
  expect(scan.bytesRead).toBeLessThanOrEqual(sizeOf(input));
});

test('small files in hourly folders become seven tables in one scan', async () => {
  const { input, output, arrive } = feed();
  for (let from = 0; from < 300; from += 30) await arrive(from, from + 30);
  const [scan, ...others] = await scansOf(input, output);
  expect(others).toEqual([]);
  expect(scan.bytesRead).toBeLessThanOrEqual(sizeOf(input));
  expect(await storedTables(output)).toEqual(await expectedTables(0, 300));
});

test.for([
  ['some', '*'],
  ['all', AS_JSON],
])('%s of the files may hold JSON text in place of structs', async ([, others]) => {
  const { output, arrive, run } = feed();
  await arrive(0, 50, AS_JSON);
  await arrive(50, 100, others);
  await run();
  expect(await storedTables(output)).toEqual(await expectedTables(0, 100));
});

test('a second run replaces the tables, unless its input is empty or damaged', async () => {
  const { input, output, arrive, run } = feed();
  await run({ input: await arrive(0, 50) });
  await run({ input: await arrive(50, 80) });
  expect(await storedTables(output)).toEqual(await expectedTables(50, 80));

  const before = contentsOf(output);
  await expect(run({ input: await arrive(90, 90) })).rejects.toThrow(/no rows/);
  writeFileSync(join(input, 'cut.parquet'), 'PAR1 and no more of it');
  await expect(run()).rejects.toThrow('cut.parquet');
  expect(contentsOf(output)).toEqual(before);
});

test('if one table cannot be written, none is', async () => {
  const { output, arrive, run } = feed();
  await run({ input: await arrive(0, 50) });
  writeFileSync(join(output, 'metadata_dimension.parquet', 'notes.txt'), 'not table data');
  await expect(run({ input: await arrive(50, 80) })).rejects.toMatchObject({
    code: 'OUTPUT_REFUSED',
  });
  expect(await storedTables(output)).toEqual(await expectedTables(0, 50));
});

test('a field that no file has is an error that names the nearest', async () => {
  const { arrive, run } = feed();
  await arrive(0, 10);
  await expect(run({ tables: { customer: { columns: ['Customer Emial'] } } })).rejects.toThrow(
    /Customer Emial.*Customer Email/,
  );
});

test('--distinct drops duplicates and --since drops earlier rows', async () => {
  const { input, output, arrive } = feed();
  await arrive(0, 300);
  const timeOfRow100 = new Date(1711440337365 + 10 * 100);
  await runJob('dimensions', input, output, ['--distinct', '--since', timeOfRow100.toISOString()]);
  expect(await storedTables(output)).toEqual(await expectedTables(100, 300, 'DISTINCT'));
});

test('--config gives other tables', async () => {
  const { folder, input, output, arrive } = feed();
  await arrive(7, 8);
  const config = join(folder, 'tables.json');
  writeFileSync(
    config,
    JSON.stringify({
      log: { from: 'metadata', columns: ['topic', { field: 'offset', as: '__proto__' }] },
    }),
  );
  await runJob('dimensions', input, output, ['--config', config]);
  expect(readdirSync(output)).toEqual(['log_dimension.parquet']);
  expect(await duckRows(`SELECT topic, __proto__ FROM '${output}/*/*.parquet'`)).toEqual([
    ['supply_chain_data', 7n],
  ]);
});

test.for([
  [[], /object by name/],
  [{ '../up': { columns: ['a'] } }, /needs a name of letters/],
  [{ t: ['a'] }, /needs "columns"/],
  [{ t: { columns: ['a'], form: 'data' } }, /"form"/],
  [{ t: { columns: [null] } }, /for each column/],
  [{ t: { columns: ['a', { field: 'b', as: 'a' }] } }, /two columns named "a"/],
])('the tables %j are refused', async ([tables, message]) => {
  await expect(feed().run({ tables })).rejects.toThrow(message);
});

test.for([false, true])(
  'incremental runs give the one-run result (distinct: %s)',
  async (distinct) => {
    const { output, arrive, run } = feed();
    const options = { incremental: true, distinct };
    for (const [from, to, columns] of [
      [0, 0],
      [0, 100, AS_JSON],
      [100, 200],
      [200, 300, AS_JSON],
    ]) {
      const file = await arrive(from, to, columns);
      const summaries = await Promise.all([run(options), run(options)]);
      expect(summaries.filter(({ outputs }) => outputs.length > 0)).toMatchObject([
        { newFiles: [file], rowsRead: to - from },
      ]);
    }
    expect(await storedTables(output)).toEqual(
      await expectedTables(0, 300, distinct ? 'DISTINCT' : ''),
    );
  },
);

test('incremental runs that are killed part-way lose and double nothing in any table', async () => {
  const { input, output, arrive } = feed();
  for (const [index, milliseconds] of [120, 10, 60, 200].entries()) {
    await arrive(50 * index, 50 * index + 50);
    await killWhileWriting('dimensions', input, output, milliseconds);
  }
  await runJob('dimensions', input, output, ['--incremental']);
  expect(await storedTables(output)).toEqual(await expectedTables(0, 200));
});
