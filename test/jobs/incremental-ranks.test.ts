import { appendFileSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Random } from '../../bench/generators/random.js';
import { productRanks } from '../../src/jobs/index.js';
import { contentsOf, killWhileWriting, runJob } from '../support/command.js';
import { sharedEngine } from '../support/engine.js';
import { scratchFolder } from '../support/task.js';
import { event, expectedRanks, generateEvents, storedRanks, writeEvents } from './events.js';

const engine = sharedEngine();
const NOVEMBER = '2019-11-01 00:00:00 UTC';

function landing(options = {}) {
  const folder = scratchFolder();
  const [input, output] = [join(folder, 'landing'), join(folder, 'ranks')];
  mkdirSync(input);
  return {
    input,
    output,
    all: join(folder, 'all.csv'),
    arrive: (lines) => writeEvents(join(input, `${readdirSync(input).length}.csv`), lines),
    run: (more) => productRanks(engine, { input, output, incremental: true, ...options, ...more }),
  };
}

/** Consecutive shares of the lines, so that each month comes in several. */
function shares(lines, count) {
  const size = Math.ceil(lines.length / count);
  return Array.from({ length: count }, (_, share) => lines.slice(share * size, (share + 1) * size));
}

test.for([
  ['month', undefined],
  ['category', 'category_id'],
])(
  'arrivals ranked within %s, with repeated runs, give the one-run result',
  async ([rankWithin, partition]) => {
    const { output, all, arrive, run } = landing({ rankWithin });
    for (const lines of shares(generateEvents(all, 10_000), 5)) {
      const file = arrive(lines);
      expect(await run()).toMatchObject({ newFiles: [file], rowsRead: lines.length });
      expect(await run()).toEqual({ newFiles: [], outputs: [], rowsRead: 0, rowsRejected: 0 });
    }
    expect(await storedRanks(output)).toEqual(await expectedRanks(all, partition));
  },
);

test('runs of the command that are killed part-way lose and double nothing', async () => {
  const { input, output, all, arrive, run } = landing();
  const random = new Random(5);
  for (const lines of shares(generateEvents(all, 12_000), 6)) {
    arrive(lines);
    await killWhileWriting('product-ranks', input, output, random.below(60));
    if (random.chance(0.5)) await run();
  }
  await runJob('product-ranks', input, output, ['--incremental']);
  expect(await storedRanks(output)).toEqual(await expectedRanks(all));
});

test('runs that overlap all succeed, and each file counts once', async () => {
  const { output, all, arrive, run } = landing();
  const taken = [];
  for (const lines of shares(generateEvents(all, 3000), 3)) {
    arrive(lines);
    const summaries = await Promise.all([run(), run(), sleep(30).then(run), sleep(90).then(run)]);
    taken.push(...summaries.flatMap(({ newFiles }) => newFiles));
  }
  expect(taken).toHaveLength(3);
  expect(await storedRanks(output)).toEqual(await expectedRanks(all));
});

test('a month that gets no new events is not rewritten', async () => {
  const { output, arrive, run } = landing();
  arrive([event(), event({ time: NOVEMBER })]);
  await run();
  const october = contentsOf(join(output, 'year=2019/month=10'));
  arrive([event({ time: NOVEMBER })]);
  await run();
  expect(contentsOf(join(output, 'year=2019/month=10'))).toEqual(october);
  expect(await storedRanks(output, 'month, tot_sales')).toEqual([
    [10, 1n],
    [11, 2n],
  ]);
});

test('sums stay exact across runs, and null keys add up like others', async () => {
  const { output, arrive, run } = landing();
  for (const price of ['0.10', '0.20']) {
    arrive([event({ price }), event({ price, category: '' }), event({ price, time: '' })]);
    await run();
  }
  arrive([event({ product: 2, price: '0.30' })]);
  await run();
  const rows = await engine
    .readParquet(output)
    .select('month', 'sales_rev', 'rank_by_revenue')
    .sort('month')
    .toArray();
  expect(rows).toEqual(
    [null, 10, 10, 10].map((month) => ({ month, sales_rev: 0.3, rank_by_revenue: 1 })),
  );
});

test('a large revenue stays exact while a double can hold it, and is then refused', async () => {
  const { output, arrive, run } = landing();
  for (const price of ['900000000000', '0.01', '0.01']) {
    arrive([event({ price })]);
    await run();
  }
  expect(await storedRanks(output, 'sales_rev')).toEqual([[900000000000.02]]);
  const before = contentsOf(output);
  arrive([event({ price: '0.000001' })]);
  await expect(run()).rejects.toThrow(/product 1 .*900000000000\.020001/);
  expect(contentsOf(output)).toEqual(before);
});

test('files with nothing to rank are taken too, first or later', async () => {
  const { output, arrive, run } = landing();
  for (const lines of [[event({ type: 'cart' })], [event()], [], [event()]]) {
    arrive(lines);
    expect((await run()).newFiles).toHaveLength(1);
  }
  expect(await storedRanks(output, 'tot_sales')).toEqual([[2n]]);
});

test('a taken file that changes is reported, and skipped only on request', async () => {
  const { input, output, arrive, run } = landing();
  const file = arrive([event()]);
  await run();
  appendFileSync(file, `${event()}\n`);
  arrive([event()]);
  await expect(run()).rejects.toMatchObject({ code: 'INPUT_CHANGED', file });
  const { warnings } = await runJob('product-ranks', input, output, [
    '--incremental',
    '--changed-files',
    'skip',
  ]);
  expect(warnings).toEqual([expect.stringContaining(file)]);
  expect(await storedRanks(output, 'tot_sales')).toEqual([[2n]]);
});

test('a file with a bad row is not taken until its bad rows have somewhere to go', async () => {
  const { output, all, arrive, run } = landing();
  arrive([event(), event({ price: 'free' })]);
  await expect(run()).rejects.toMatchObject({ code: 'BAD_ROW', line: 3 });
  expect(await run({ read: { rejects: `${all}.jsonl` } })).toMatchObject({
    rowsRead: 2,
    rowsRejected: 1,
  });
  expect(await storedRanks(output, 'tot_sales')).toEqual([[1n]]);
});

test('an output that was not written incrementally is refused, as its files would count twice', async () => {
  const { arrive, run } = landing();
  arrive([event()]);
  await run({ incremental: false });
  await expect(run()).rejects.toMatchObject({ code: 'OUTPUT_REFUSED' });
});

test('a run that would rank otherwise than the stored months is refused', async () => {
  const { output, arrive, run } = landing();
  arrive([event()]);
  await run({ rankWithin: 'category' });
  const before = contentsOf(output);
  arrive([event()]);
  await expect(run()).rejects.toMatchObject({
    code: 'OUTPUT_REFUSED',
    message: expect.stringContaining('the rankWithin option "category", and this run has "month"'),
  });
  expect(contentsOf(output)).toEqual(before);
});
