import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { measured, sharedEngine } from '../../../support/engine.js';
import { scratchFolder } from '../../../support/task.js';
import { DOUBLE, INT32, column, craft, int32s, page } from './crafting.js';
import { duckdbFile } from './reading.js';

const engine = sharedEngine();

test('a filter skips row groups, and the metrics count them', async () => {
  const path = await duckdbFile('select i::int as id from range(8192) t(i)', 'row_group_size 2048');
  const frame = engine.readParquet(path).filter((c) => c.id.between(2040, 2049));
  const { result, counters } = await measured((options) => frame.count(options));
  expect([Number(result), counters.rowGroupsSkipped]).toEqual([10, 2]);
});

test('a page that makes parquet-wasm panic is an error, and the threads read on', async () => {
  const path = join(scratchFolder(), 'bad.parquet');
  // Four doubles split into byte streams, in a page of one byte.
  writeFileSync(path, craft(column(DOUBLE), [page(4, Buffer.of(1), { encoding: 9 })]));
  await expect(engine.readParquet(path).toArray()).rejects.toMatchObject({
    code: 'INPUT_DAMAGED',
    file: path,
  });
  const sound = await duckdbFile('select [1, 2] as items', 'compression zstd');
  expect(await engine.readParquet(sound).toArray()).toEqual([{ items: [1, 2] }]);
});

test('a thousand tiny files are one table', async () => {
  const folder = scratchFolder();
  const numbers = Array.from({ length: 1000 }, (_, index) => index);
  for (const number of numbers) {
    const name = `${String(number).padStart(4, '0')}.parquet`;
    writeFileSync(join(folder, name), craft(column(INT32), [page(1, int32s(number))]));
  }
  const rows = await engine.readParquet(folder).toArray();
  expect(rows.map(({ value }) => value)).toEqual(numbers);
});
