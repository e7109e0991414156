import { readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { count, sum } from '../../../src/api.js';
import { measured, numbers, testEngine } from '../../support/engine.js';
import { scratchFolder } from '../../support/task.js';
import { begun, perValue, waitFor } from './functions.js';

const total = async (frame) => (await frame.agg((c) => ({ total: sum(c.n) })).toArray())[0].total;
const triangle = (rows) => BigInt((rows * (rows - 1)) / 2);

test.each(['memory', 'memory-and-disk', 'disk'])(
  'a frame persisted at %s needs its file only once',
  async (level) => {
    const [folder, temporaryDirectory] = [scratchFolder(), scratchFolder()];
    const engine = testEngine({ temporaryDirectory, morselSize: 500 });
    const path = join(folder, 'n.csv');
    writeFileSync(path, `n\n${Array.from({ length: 2000 }, (_, n) => n).join('\n')}`);
    const frame = engine.readCsv(path, { schema: { n: 'int32' } });
    const derived = frame.filter((c) => c.n.lt(1500));
    frame.persist(level);

    expect(await frame.count()).toBe(2000);
    rmSync(path);
    expect((await derived.toArray()).map((row) => row.n)).toEqual([...Array(1500).keys()]);
    const { memoryBytes, diskBytes, ...counts } = engine.cacheStatistics();
    expect(counts).toMatchObject({ frames: 1, rows: 2000, hits: 1, misses: 1 });
    expect([memoryBytes > 0, diskBytes > 0]).toEqual([level !== 'disk', level === 'disk']);

    await frame.unpersist();
    expect(engine.cacheStatistics()).toMatchObject({ frames: 0, memoryBytes: 0, diskBytes: 0 });
    expect(readdirSync(temporaryDirectory)).toEqual([]);
    await expect(frame.count()).rejects.toMatchObject({ code: 'INPUT_NOT_FOUND' });
  },
);

test('actions that race compute it once', async () => {
  const engine = testEngine();
  const log = join(scratchFolder(), 'calls');
  const logged = perValue('logged', ['int32', 'string'], 'int32');
  const frame = numbers(engine, 300)
    .select((c) => ({ n: logged(c.n, log) }))
    .persist();
  expect(
    await Promise.all([total(frame), frame.count(), frame.join(frame, { on: 'n' }).count()]),
  ).toEqual([triangle(300), 300, 300]);
  expect(readFileSync(log, 'utf8').trim().split('\n')).toHaveLength(300);
});

test('when the action that is computing it is aborted, one that waits takes over', async () => {
  const engine = testEngine();
  const gate = join(scratchFolder(), 'gate');
  const frame = numbers(engine, 50)
    .select((c) => ({ n: waitFor(c.n, gate) }))
    .persist();
  const controller = new AbortController();
  const first = frame.count({ signal: controller.signal });
  await begun(gate);
  const second = total(frame);
  controller.abort();
  await expect(first).rejects.toMatchObject({ code: 'ABORTED' });
  writeFileSync(gate, '');
  expect(await second).toBe(triangle(50));
});

test.each(['memory', 'memory-and-disk'])(
  'the least recently used %s frame makes room',
  async (level) => {
    const engine = testEngine({ threads: 1, memory: '4MB' });
    const rows = 140_000;
    const [a, b, c] = [0, 1, 2].map(() => numbers(engine, rows).persist(level));
    const rowsRead = async (frame) =>
      (await measured((options) => frame.count(options))).counters.rowsRead ?? 0;
    for (const frame of [a, b, a, c]) await frame.count();

    const statistics = engine.cacheStatistics();
    expect(statistics.evictions).toBeGreaterThan(0);
    expect(statistics.memoryBytes).toBeLessThanOrEqual(statistics.memoryLimit);
    expect(await rowsRead(a)).toBe(0);
    expect(await rowsRead(b)).toBe(level === 'memory' ? rows : 0);
    for (const frame of [a, b, c]) expect(await total(frame)).toBe(triangle(rows));
  },
);

test('a frame too large for memory still gives its rows, with a warning', async () => {
  const engine = testEngine({ memory: '256KB' });
  const frame = numbers(engine, 100_000).persist('memory');
  const warnings = [];
  expect(await frame.count({ onWarning: (message) => warnings.push(message) })).toBe(100_000);
  expect(warnings).toEqual([expect.stringContaining('does not fit')]);
  expect(engine.cacheStatistics().frames).toBe(0);
});

test('unpersisting does not harm an action that is reading', async () => {
  const engine = testEngine({ morselSize: 1000, batchRows: 100 });
  const frame = numbers(engine, 20_000).persist('disk');
  await frame.count();
  let seen = 0;
  for await (const { n } of frame.rows()) {
    if (n === 0) await frame.unpersist();
    if (n === seen) seen++;
  }
  expect(seen).toBe(20_000);
});

test('several writes share one scan, through groups and sorts too', async () => {
  const engine = testEngine({ morselSize: 2000, batchRows: 100 });
  const folder = scratchFolder();
  const base = numbers(engine, 3000).withColumns((c) => ({
    digit: c.n.remainder(10),
    unused: c.n.divide(0),
  }));
  const frames = [
    base.filter((c) => c.n.lt(5)).select('n'),
    base.groupBy('digit').agg(() => ({ rows: count() })),
    base.select('n').sort((c) => c.n.desc()),
  ];
  const writes = frames.map((frame, index) => ({ frame, path: join(folder, `${index}`) }));
  const { result, counters } = await measured((options) => engine.writeAll(writes, options));
  expect(result.map((summary) => summary.rows)).toEqual([5, 10, 3000]);
  expect(counters.rowsRead).toBe(3000);
  expect(await engine.readParquet(writes[2].path).limit(2).toArray()).toEqual([
    { n: 2999 },
    { n: 2998 },
  ]);
});
