import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { duckRows } from '../support/duckdb.js';
import { measured, numbers, sharedEngine } from '../support/engine.js';
import { realData, realDataTest } from '../support/real-data.js';
import { scratchFolder } from '../support/task.js';

const engine = sharedEngine({ threads: 1 });

/** Times are compared as text, since a Date has neither their range nor their precision. */
async function rowsOf(frame) {
  const times = Object.entries(await frame.schema()).filter(([, type]) => type === 'timestamp');
  const asText = (c) => Object.fromEntries(times.map(([name]) => [name, c[name].cast('string')]));
  return (times.length > 0 ? frame.withColumns(asText) : frame).toArray();
}

realDataTest('files from many writers survive a write and a second read', async () => {
  const names = readdirSync(realData(), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && entry.name.endsWith('.parquet'))
    .map(({ parentPath, name }) => `${parentPath}/${name}`);
  expect(names.length).toBeGreaterThan(40);
  const folder = scratchFolder();
  for (const [index, name] of names.entries()) {
    const original = engine.readParquet(name);
    await original.writeParquet(`${folder}/${index}.parquet`);
    const copy = engine.readParquet(`${folder}/${index}.parquet`);
    expect(await copy.schema(), name).toEqual(await original.schema());
    expect(await rowsOf(copy), name).toEqual(await rowsOf(original));
  }
});

test("statistics are compared with a time in UTC, whatever the host's zone", async () => {
  const folder = scratchFolder();
  for (const hour of [13, 14]) {
    await duckRows(
      `COPY (SELECT ${hour} AS id, timestamptz '2024-03-15 ${hour}:30:00Z' AS at) TO '${folder}/${hour}.parquet'`,
    );
  }
  const idsWhere = (condition) =>
    measured((options) =>
      engine.readParquet(folder).filter(condition).select('id').toArray(options),
    );
  const pruned = await idsWhere((c) => c.at.ge('2024-03-15 14:00:00'));
  expect(pruned).toMatchObject({ result: [{ id: 14 }], counters: { rowsRead: 1 } });
  const unpruned = await idsWhere((c) =>
    c.at.ge('2024-03-15 14:00:00').or(c.id.cast('string').eq('none')),
  );
  expect(unpruned).toMatchObject({ result: [{ id: 14 }], counters: { rowsRead: 2 } });
});

test('a footer names the version of the package that wrote it', async () => {
  const path = `${scratchFolder()}/one.parquet`;
  await numbers(engine, 1).writeParquet(path);
  expect(await duckRows(`SELECT created_by FROM parquet_file_metadata('${path}')`)).toEqual([
    [`heddle version ${manifest.version}`],
  ]);
});

test('text with a leading zero can be declared as a decimal', async () => {
  const path = `${scratchFolder()}/one.parquet`;
  await duckRows(`COPY (SELECT '007.50' AS price) TO '${path}'`);
  const prices = engine.readParquet(path, { schema: { price: 'decimal(5,2)' } });
  expect(await prices.toArray()).toEqual([{ price: '7.50' }]);
});
