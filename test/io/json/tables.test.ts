import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { count } from '../../../src/api.js';
import { sharedEngine } from '../../support/engine.js';
import { scratchFolder } from '../../support/task.js';

const engine = sharedEngine({ morselSize: 64 });

function folderOf(files) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

test('ids above 2 ** 53 make two groups, and are written exactly', async () => {
  const lines = '{"id":9007199254740992}\n{"id":9007199254740993}\n'.repeat(20);
  const output = join(scratchFolder(), 'groups.jsonl');
  await engine
    .readJson(folderOf({ 'ids.jsonl': lines }))
    .groupBy((c) => ({ id: c.id }))
    .agg(() => ({ n: count() }))
    .sort('id')
    .writeJson(output);
  expect(readFileSync(output, 'utf8')).toBe(
    '{"id":9007199254740992,"n":20}\n{"id":9007199254740993,"n":20}\n',
  );
});

test.each(['a.json', 'z.json'])('types widen across files, with %s the narrower', async (name) => {
  const folder = folderOf({
    [name]: '[{"n":1,"note":null,"tags":[],"team":{}}]',
    'm.jsonl': '{"n":1.5,"note":"x","tags":["y"],"team":{"size":2}}',
  });
  expect(await engine.readJson(folder).sort('n').toArray()).toEqual([
    { n: 1, note: null, tags: [], team: { size: null } },
    { n: 1.5, note: 'x', tags: ['y'], team: { size: 2n } },
  ]);
});

test('an id is not rounded to suit the floats of another file', async () => {
  const folder = folderOf({ 'a.json': '{"n":9007199254740993}', 'b.json': '{"n":1.5}' });
  await expect(engine.readJson(folder).toArray()).rejects.toThrow('would round 9007199254740993');
});

test('a null in a required field names its line, or goes to the rejects', async () => {
  const folder = folderOf({ 'rows.jsonl': `${'{"id":1}\n'.repeat(30)}{"id":null}\n{"id":2}` });
  const schema = '[{"name": "id", "type": "INTEGER", "mode": "REQUIRED"}]';
  await expect(engine.readJson(folder, { schema }).toArray()).rejects.toMatchObject({
    code: 'BAD_ROW',
    line: 31,
    column: 'id',
  });
  const rejects = join(scratchFolder(), 'rejects.jsonl');
  expect(await engine.readJson(folder, { schema, rejects }).toArray()).toHaveLength(31);
  expect(JSON.parse(readFileSync(rejects, 'utf8'))).toMatchObject({
    line: 31,
    text: '{"id":null}',
  });
});

test('dictionaries from Parquet are written as their values', async () => {
  const folder = scratchFolder();
  const rows = Array.from({ length: 300 }, (_, row) => ({
    n: 0.5,
    text: ['a,"', null, 'b'][row % 3],
  }));
  const schema = { n: 'float64', text: 'string' };
  await engine.fromRows(rows, { schema }).writeParquet(join(folder, 'table'));
  const table = engine.readParquet(join(folder, 'table'));
  await table.writeCsv(join(folder, 'rows.csv'));
  await table.writeJson(join(folder, 'rows.jsonl.gz'));
  expect(await engine.readCsv(join(folder, 'rows.csv')).toArray()).toEqual(rows);
  expect(await engine.readJson(join(folder, 'rows.jsonl.gz')).toArray()).toEqual(rows);
});

test('JSON text in a column is parsed, picked from and written', async () => {
  const rows = await engine
    .fromRows([{ text: '{"name":"A","age":30}' }, { text: '{' }], { schema: { text: 'string' } })
    .select((c) => ({
      name: c.text.jsonExtract('$.name'),
      again: c.text.tryFromJson({ struct: { age: 'int32', city: 'string' } }).toJson(),
    }))
    .toArray();
  expect(rows).toEqual([
    { name: 'A', again: '{"age":30}' },
    { name: null, again: null },
  ]);
});
