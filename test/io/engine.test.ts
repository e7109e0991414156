import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createEngine } from '../../src/io/public.js';
import { measured, sharedEngine } from '../support/engine.js';
import { scratchFolder } from '../support/task.js';
import { folderWith, parquet } from './table/read/scanning.js';

const engine = sharedEngine({ morselSize: '64KB' });

test('reads small and large files of every format as one table, in the order of the input', async () => {
  const ids = (from, count) => Array.from({ length: count }, (_, index) => from + index);
  const folder = await folderWith({
    'a.csv': `id\n${ids(0, 20_000).join('\n')}\n`,
    ...Object.fromEntries(ids(20_000, 100).map((id) => [`b/${id}.jsonl`, `{"id": ${id}}`])),
    'c.parquet': parquet('select range::int as id from range(20100, 50000)', 'row_group_size 8192'),
  });
  const rows = await engine.read(folder, { orderColumn: 'order' }).sort('order').toArray();
  expect(rows.map(({ id }) => Number(id))).toEqual(ids(0, 50_000));
});

test('a query on one partition of a table that Heddle wrote opens no other file', async () => {
  const table = `${scratchFolder()}/table`;
  const rows = ['01', '02', '1'].map((month, id) => ({ id, month }));
  const schema = { id: 'int32', month: 'string' };
  await engine.fromRows(rows, { schema }).writeParquet(table, { partitionBy: ['month'] });
  const all = await measured((options) => engine.readParquet(table).toArray(options));
  const one = await measured((options) =>
    engine
      .readParquet(table)
      .filter((c) => c.month.eq('1'))
      .toArray(options),
  );
  expect(one.result).toEqual([{ id: 2, month: '1' }]);
  expect(one.counters).toMatchObject({ filesRead: 1, filesSkipped: 2 });
  expect(one.counters.bytesRead).toBeLessThan(all.counters.bytesRead / 2);
});

test('rows read are rows kept and rows rejected, and the limit counts across threads', async () => {
  const lines = Array.from({ length: 60_000 }, (_, row) => (row % 1000 === 7 ? 'bad' : row));
  const input = await folderWith({ 'a.csv': `id\n${lines.join('\n')}\n` });
  const output = scratchFolder();
  const rejects = `${output}/bad.jsonl`;
  const write = (maxRejects, options) =>
    engine
      .readCsv(input, { schema: { id: 'int32' }, rejects, maxRejects })
      .writeParquet(`${output}/table`, options);

  await expect(write(59)).rejects.toMatchObject({ code: 'TOO_MANY_REJECTS' });
  expect([existsSync(rejects), existsSync(`${output}/table`)]).toEqual([false, false]);

  const { result, counters } = await measured((options) => write(60, options));
  expect([result.rows, counters.rowsRead, counters.rowsRejected]).toEqual([59_940, 59_940, 60]);
  const found = readFileSync(rejects, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line).line);
  expect(found).toEqual(Array.from({ length: 60 }, (_, index) => index * 1000 + 9));
});

test('explaining a query leaves the rejects of the last run', async () => {
  const folder = await folderWith({ 'a.csv': 'id\n1\n', '_bad.jsonl': 'earlier' });
  const frame = engine.readCsv(folder, { rejects: `${folder}/_bad.jsonl` });
  expect(await frame.explain()).toContain('(1 file)');
  expect(readFileSync(`${folder}/_bad.jsonl`, 'utf8')).toBe('earlier');
});

test('each action finds the files anew', async () => {
  const folder = await folderWith({ 'a.csv': 'id\n1\n' });
  const frame = engine.read(folder);
  expect(await frame.count()).toBe(1);
  writeFileSync(`${folder}/b.csv`, 'id\n2\n');
  expect(await frame.count()).toBe(2);
});

test('refuses an option of another format, an unknown store and a misspelt store option', async () => {
  expect(() => engine.readParquet('a', { delimiter: ';' })).toThrow(
    'not an option of reading parquet',
  );
  await expect(engine.read('ftp://host/a').count()).rejects.toMatchObject({ code: 'UNSUPPORTED' });
  expect(() => createEngine({ stores: { s3: { endPoint: '' } } })).toThrow(
    'Did you mean "endpoint"?',
  );
});
