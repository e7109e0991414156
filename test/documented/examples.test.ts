import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join, resolve } from 'node:path';
import { createEngine, productRanks } from 'heddle';
import { expect, onTestFinished, test } from 'vitest';
import { writeEventsCsv } from '../../bench/generators/events.js';
import longWay from '../../examples/ranks-the-long-way.js';
import { duckRows } from '../support/duckdb.js';
import { realData, realDataTest } from '../support/real-data.js';
import { scratchFolder } from '../support/task.js';

function generatedEvents() {
  const path = join(scratchFolder(), 'events.csv');
  writeEventsCsv(path, { rows: 20_000 });
  return path;
}

test('the service answers side by side, streams, refuses a bad request and shuts down', async () => {
  const events = generatedEvents();
  const service = spawn(process.execPath, ['examples/service.js', events], {
    env: { ...process.env, PORT: '0' },
  });
  onTestFinished(() => service.kill('SIGKILL'));
  const [address] = /http:\S+/.exec(String((await once(service.stdout, 'data'))[0]));
  const get = (path) => fetch(address + path, { headers: { connection: 'close' } });
  const purchases = `from '${events}' where event_type = 'purchase'`;

  const [top, all, bad] = await Promise.all(
    ['/top-products?limit=3', '/purchases', '/top-products?limit=x'].map(get),
  );
  const expected = await duckRows(
    `select product_id::text, count(*)::text, sum(price::decimal(12,2))::text ${purchases} group by 1 order by sum(price) desc limit 3`,
  );
  expect((await top.json()).map(Object.values)).toEqual(expected);
  expect([[BigInt((await all.text()).split('\n').length - 1)]]).toEqual(
    await duckRows(`select count(*) ${purchases}`),
  );
  expect([bad.status, await bad.text()]).toEqual([400, expect.stringContaining('whole number')]);
  service.kill('SIGTERM');
  expect(await once(service, 'exit')).toEqual([0, null]);
});

test('the job with a user function runs from the command line', async () => {
  const [events, output] = [generatedEvents(), join(scratchFolder(), 'out')];
  execFileSync(process.execPath, [
    'dist/cli.js',
    'run',
    './examples/departments-job.js',
    '--input',
    events,
    '--output',
    output,
    '--quiet',
  ]);
  expect(
    await duckRows(`select lower(department), sales from '${output}/*.parquet' order by 1`),
  ).toEqual(
    await duckRows(`select coalesce(split_part(category_code, '.', 1), 'unknown'), count(*)
      from '${events}' where event_type = 'purchase' group by 1 order by 1`),
  );
});

test.each([
  [[], /top sellers[^]*1\. product \d+/],
  [['dimensions'], /shipping table[^]* Class/],
])('the demo runs with the arguments %j', (args, shown) => {
  const program = [resolve('node_modules/tsx/dist/cli.mjs'), resolve('scripts/demo.ts'), ...args];
  const options = { cwd: scratchFolder(), encoding: 'utf8', stdio: 'pipe' };
  expect(execFileSync(process.execPath, program, options)).toMatch(shown);
});

async function expectLongWayToAgree(input) {
  // The example imports the built package, so the engine must be that one's too.
  const engine = createEngine({ morselSize: '64KB' });
  onTestFinished(() => engine.close());
  const [long, short] = ['long', 'short'].map((name) => join(scratchFolder(), name));
  let counters;
  engine.on('metrics', (metrics) => (counters ??= metrics.counters));
  await longWay(engine, { input: [input], output: long });
  await productRanks(engine, { input, output: short });

  const rows = (folder) =>
    duckRows(`from read_parquet('${folder}/**/*.parquet', hive_partitioning = true) order by all`);
  expect(await rows(long)).toEqual(await rows(short));
  expect([[BigInt(counters.rowsRead)]]).toEqual(await duckRows(`select count(*) from '${input}'`));
}

test('the main job written the long way reads its input once, and gives the same rows', () =>
  expectLongWayToAgree(generatedEvents()));

realDataTest.each(['multi-category-2019-10.csv', 'electronics-2021.csv'])(
  'and so it does on %s',
  (name) => expectLongWayToAgree(realData('events', name)),
);
