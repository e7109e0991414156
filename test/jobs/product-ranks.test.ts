import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { productRanks } from '../../src/jobs/index.js';
import { runJob } from '../support/command.js';
import { duckRows } from '../support/duckdb.js';
import { sharedEngine } from '../support/engine.js';
import { realData, realDataTest } from '../support/real-data.js';
import { scratchFolder } from '../support/task.js';
import { event, expectedRanks, generateEvents, storedRanks, writeEvents } from './events.js';
import { rejectsIn } from './warehouse-inputs.js';

const engine = sharedEngine();

async function rank(lines, columns, options = {}) {
  const folder = scratchFolder();
  const output = join(folder, 'ranks');
  await productRanks(engine, {
    input: writeEvents(join(folder, 'events.csv'), lines),
    output,
    ...options,
  });
  return storedRanks(output, columns);
}

const KNOWN_TOTALS = {
  'multi-category-2019-10.csv': [[2019, 10, 2312, 54, 4915, 14786.59]],
  'electronics-2021.csv': [
    [2021, 1, 110, 51, 200, 6628.57],
    [2021, 2, 153, 184, 288, 28233.75],
  ],
};

realDataTest.for(
  Object.keys(KNOWN_TOTALS).flatMap((file) => [1, 2, 5].map((threads) => [file, threads])),
)(
  '%s on %i threads gives the known totals and the rows that DuckDB gives',
  async ([file, threads]) => {
    const input = realData('events', file);
    const output = join(scratchFolder(), 'ranks');
    await runJob('product-ranks', input, output, ['--threads', threads], {
      env: { TZ: 'Asia/Kolkata' },
    });
    expect(await storedRanks(output)).toEqual(await expectedRanks(input));
    const totals = await duckRows(`
      SELECT year::INT, month::INT, count(*)::INT, sum(tot_sales)::INT, sum(tot_onlyview)::INT, round(sum(sales_rev), 2)
      FROM '${output}/**/*.parquet' GROUP BY ALL ORDER BY ALL`);
    expect(totals).toEqual(KNOWN_TOTALS[file]);
  },
);

test.for([
  ['csv', 1],
  ['csv', 5],
  ['parquet', 2],
])('generated %s on %i threads gives the rows that DuckDB gives', async ([format, threads]) => {
  const folder = scratchFolder();
  const [csv, input, output] = ['events.csv', `events.${format}`, 'ranks'].map((name) =>
    join(folder, name),
  );
  generateEvents(csv, 80_000);
  if (format === 'parquet')
    await duckRows(`COPY (FROM '${csv}') TO '${input}' (ROW_GROUP_SIZE 20000)`);
  await runJob('product-ranks', input, output, ['--threads', threads]);
  expect(await storedRanks(output)).toEqual(await expectedRanks(csv));
});

test('year and month are in the path only, and the other columns have their documented types', async () => {
  const folder = scratchFolder();
  const output = join(folder, 'ranks');
  await productRanks(engine, { input: writeEvents(join(folder, 'events.csv'), [event()]), output });
  expect(readdirSync(join(output, 'year=2019'))).toEqual(['month=10']);
  const columns = await duckRows(
    `DESCRIBE FROM read_parquet('${output}/**/*.parquet', hive_partitioning = false)`,
  );
  expect(columns.map(([name, type]) => `${name} ${type}`)).toEqual([
    'category_id BIGINT',
    'product_id BIGINT',
    'tot_sales BIGINT',
    'tot_onlyview BIGINT',
    'sales_rev DOUBLE',
    'rank_by_revenue INTEGER',
    'rank_by_sales INTEGER',
  ]);
});

test('carts and events of no type are dropped, and other types count for nothing', async () => {
  const lines = ['cart', '', 'remove_from_cart', 'view', 'purchase'].map((type, product) =>
    event({ type, product }),
  );
  expect(await rank(lines, 'product_id, tot_sales, tot_onlyview, sales_rev')).toEqual([
    [2n, 0n, 0n, 0],
    [3n, 0n, 1n, 0],
    [4n, 1n, 0n, 1],
  ]);
});

test('prices are summed exactly, so equal revenues tie, and ranks are dense', async () => {
  const sales = [
    [1, '0.10'],
    [1, '0.20'],
    [2, '0.30'],
    [3, '0.299999'],
    [4, ''],
  ];
  const lines = sales.map(([product, price]) => event({ product, price }));
  expect(await rank(lines, 'product_id, sales_rev, rank_by_revenue, rank_by_sales')).toEqual([
    [1n, 0.3, 1, 1],
    [2n, 0.3, 1, 2],
    [3n, 0.299999, 2, 2],
    [4n, 0, 3, 2],
  ]);
});

test('ids beyond 2^53 stay apart, and a null category keeps its revenue', async () => {
  const lines = ['9007199254740992', '9007199254740993', ''].map((category) => event({ category }));
  expect(await rank(lines, 'category_id, sales_rev, rank_by_revenue')).toEqual([
    [9007199254740992n, 1, 1],
    [9007199254740993n, 1, 1],
    [null, 1, 1],
  ]);
});

test('months are those of UTC, however a time is written', async () => {
  const times = [
    '2019-10-31 23:59:59 UTC',
    '2019-11-01T00:00:00Z',
    '2019-11-01 01:00:00+02:00',
    '2019-12-31T19:00:00-05:00',
    '2019-10-31 23:00:00',
  ];
  const lines = times.map((time, product) => event({ time, product }));
  expect(await rank(lines, 'product_id, year, month')).toEqual([
    [0n, 2019, 10],
    [1n, 2019, 11],
    [2n, 2019, 10],
    [3n, 2020, 1],
    [4n, 2019, 10],
  ]);
});

test('ranks run across months on request', async () => {
  const lines = [event({ price: '5' }), event({ time: '2019-11-01 00:00:00 UTC', price: '9' })];
  expect(await rank(lines, 'month, rank_by_revenue')).toEqual([
    [10, 1],
    [11, 1],
  ]);
  expect(await rank(lines, 'month, rank_by_revenue', { rankWithin: 'category' })).toEqual([
    [10, 2],
    [11, 1],
  ]);
});

test.for([
  [
    'only the five columns, in another order',
    'price,category_id,product_id,event_type,event_time\n2.5,7,1,purchase,2019-10-01 00:00:00 UTC\n',
  ],
  ['no header', `${event({ price: '2.5' })}\n`],
  [
    'nonsense in a column that the job does not read',
    'event_time,event_type,product_id,category_id,price,user_id\n2019-10-01 00:00:00 UTC,purchase,1,7,2.5,nobody\n',
  ],
])('a file with %s is read', async ([, text]) => {
  const folder = scratchFolder();
  const [input, output] = [join(folder, 'events.csv'), join(folder, 'ranks')];
  writeFileSync(input, text);
  await productRanks(engine, { input, output });
  expect(await storedRanks(output)).toEqual([[7n, 1n, 1n, 0n, 2.5, 1, 1, 10, 2019]]);
});

test('an option that is misspelt or makes no sense is refused', async () => {
  const paths = { input: 'events.csv', output: 'ranks' };
  for (const wrong of [
    { rankwithin: 'category' },
    { rankWithin: 'year' },
    { incremental: true, mode: 'overwrite' },
    { output: '' },
    { read: { checks: () => [] } },
  ]) {
    await expect(productRanks(engine, { ...paths, ...wrong })).rejects.toMatchObject({
      code: 'INVALID_ARGUMENT',
    });
  }
});

test.for(['NaN', '-Infinity', '1e12'])(
  'the price %s fails with advice that works',
  async (price) => {
    const lines = [event(), event({ price })];
    await expect(rank(lines)).rejects.toMatchObject({
      column: 'price',
      line: 3,
      file: expect.stringContaining('events.csv'),
      message: expect.stringContaining('nullValues'),
    });
    const rejects = join(scratchFolder(), 'rejects.jsonl');
    const withView = [...lines, event({ price, type: 'view' })];
    const kept = await rank(withView, 'tot_sales, tot_onlyview', { read: { rejects } });
    expect(kept).toEqual([[1n, 1n]]);
    expect(rejectsIn(rejects)).toMatchObject([{ line: 3, column: 'price', text: lines[1] }]);
    const read = { nullValues: [price] };
    expect(await rank(lines, 'tot_sales, sales_rev', { read })).toEqual([[2n, 1]]);
  },
);
