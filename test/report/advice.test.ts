import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { rowNumber } from '../../src/api.js';
import { adviseOn } from '../../src/engine/analysis/advice.js';
import { recordRun } from '../../src/engine/analysis/recording.js';
import { numbers, sharedEngine, testEngine } from '../support/engine.js';
import { scratchFolder } from '../support/task.js';

const engine = sharedEngine();

async function adviceOn(work, on = engine) {
  const { run } = await recordRun(on.scheduler, work);
  expect(run.error).toBeUndefined();
  return adviseOn(run).map(({ title }) => title);
}

const analyze = (frame) => () => frame.explain({ analyze: true });

test('an input that is scanned twice, unless it is persisted or only glanced at', async () => {
  const path = join(scratchFolder(), 'a.csv');
  writeFileSync(path, `n\n${'1\n'.repeat(100_000)}`);
  const twice = (frame) => async () => [await frame.count(), await frame.distinct().count()];
  expect(await adviceOn(twice(engine.readCsv(path)))).toEqual(['An input was scanned twice']);
  expect(await adviceOn(twice(engine.readCsv(path).persist()))).toEqual([]);
  const rows = engine.readCsv(path);
  expect(await adviceOn(async () => [await rows.limit(3).toArray(), await rows.count()])).toEqual(
    [],
  );
});

test('a skewed key and a window with no partitions, but not an even key', async () => {
  const ranked = (keyOf) =>
    analyze(
      numbers(engine, 600_000).withColumns((c) => ({
        place: rowNumber().over({ partitionBy: keyOf(c), orderBy: [c.n] }),
      })),
    );
  expect(await adviceOn(ranked((c) => [c.n.lt(100)]))).toEqual(['A key is skewed']);
  expect(await adviceOn(ranked(() => []))).toEqual(['A window has no partitions']);
  expect(await adviceOn(ranked((c) => [c.n.remainder(100)]))).toEqual([]);
});

test('a join that multiplies its rows', async () => {
  const side = (name) =>
    numbers(engine, 1100).select((c) => ({ key: c.n.remainder(2), [name]: c.n }));
  expect(await adviceOn(analyze(side('a').join(side('b'), { on: 'key' })))).toEqual([
    'A join multiplied its rows',
  ]);
});

test('a spill, but not a frame that is kept on disk on purpose', async () => {
  const small = testEngine({ memory: '256KB', threads: 1 });
  expect(await adviceOn(analyze(numbers(small, 100_000).distinct()), small)).toEqual([
    'Rows spilled to disk',
  ]);
  expect(await adviceOn(analyze(numbers(engine, 100).persist('disk')))).toEqual([]);
});

test('many tiny files, written and read', async () => {
  const path = join(scratchFolder(), 'table');
  const rows = numbers(engine, 100).withColumns((c) => ({ part: c.n }));
  expect(await adviceOn(() => rows.writeCsv(path, { partitionBy: ['part'] }))).toEqual([
    'An output is many tiny files',
  ]);
  expect(await adviceOn(analyze(engine.readCsv(path)))).toEqual(['An input is many tiny files']);
});

test('a large gzipped file, but not the same text uncompressed', async () => {
  const folder = scratchFolder();
  const text = `word\n${`${'x'.repeat(999)}\n`.repeat(12_000)}`;
  writeFileSync(join(folder, 'a.csv'), text);
  writeFileSync(join(folder, 'a.csv.gz'), gzipSync(text, { level: 0 }));
  expect(await adviceOn(analyze(engine.readCsv(join(folder, 'a.csv.gz'))))).toEqual([
    'An input was read by one thread',
  ]);
  expect(await adviceOn(analyze(engine.readCsv(join(folder, 'a.csv'))))).toEqual([]);
});

test('a narrow filter that skips no row group', async () => {
  const path = join(scratchFolder(), 'table');
  await numbers(engine, 600_000).writeParquet(path, { rowGroupRows: 100_000 });
  const filtered = (condition) => analyze(engine.readParquet(path).filter(condition));
  expect(await adviceOn(filtered((c) => c.n.remainder(1000).eq(1)))).toEqual([
    'A narrow filter skipped nothing',
  ]);
  expect(await adviceOn(filtered((c) => c.n.eq(1)))).toEqual([]);
});

test('a large input that is text', async () => {
  const path = join(scratchFolder(), 'a.csv');
  writeFileSync(path, 'n\n1\n');
  const { run } = await recordRun(engine.scheduler, () => engine.readCsv(path).toArray());
  run.actions[0].outputs[0].inputs[0].counters.bytesRead = 3e9;
  expect(adviseOn(run)).toMatchObject([{ finding: expect.stringContaining('3.0 GB of csv') }]);
});
