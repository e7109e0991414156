import { gzipSync } from 'node:zlib';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { failureOf, folderWith, parquet, scanTable } from './scanning.js';

/** Files whose one row says which file they are. */
const named = (...names) =>
  folderWith(Object.fromEntries(names.map((n) => [n, `id,name\n1,"${n}"\n`])));
const namesRead = async (paths, options) =>
  (await scanTable(paths, options)).rows.map((row) => row.name);

test('reads a folder at any depth, in order, without what Spark hides', async () => {
  const visible = ['_k=1/x.csv', 'a/z.csv', 'b.csv'];
  const hidden = ['.b.csv.crc', '_SUCCESS', '_temporary/0/c.csv', '.git/d.csv', 'e.csv._COPYING_'];
  const folder = await named(...hidden, ...visible);
  expect(await namesRead(`${folder}/`)).toEqual(visible);
  expect(await namesRead(pathToFileURL(`${folder}/a`).href)).toEqual(['a/z.csv']);
  expect(await namesRead(`${folder}/_temporary`)).toEqual(['_temporary/0/c.csv']);
});

test.each([
  ['*.csv', ['a.csv', 'b (1).csv']],
  ['**/*.csv', ['2019/10/d.csv', '2019/c.csv', '2020/e.csv', 'a.csv', 'b (1).csv']],
  ['20*', ['2019/10/d.csv', '2019/c.csv', '2020/e.csv']],
  ['*/*/?.csv', ['2019/10/d.csv']],
  ['{a.csv,2019/10}', ['2019/10/d.csv', 'a.csv']],
  ['20[!1]0/*', ['2020/e.csv']],
  ['* (1).csv', ['b (1).csv']],
])('the glob %s', async (glob, expected) => {
  const folder = await named(
    'a.csv',
    'b (1).csv',
    '_x.csv',
    '2019/c.csv',
    '2019/10/d.csv',
    '2020/e.csv',
  );
  expect(await namesRead(`${folder}/${glob}`)).toEqual(expected);
});

test('a name that exists is no glob', async () => {
  const folder = await named('[a].csv', 'a.csv', '{x}/b.csv');
  expect(await namesRead([`${folder}/{x}`, `${folder}/[a].csv`])).toEqual(['{x}/b.csv', '[a].csv']);
});

test('a file that two paths name is read once, with a warning', async () => {
  const folder = await named('a.csv', 'b.csv');
  const { rows, warnings } = await scanTable([`${folder}/./b.csv`, folder, `${folder}/a.csv`]);
  expect(rows.map((row) => row.name)).toEqual(['b.csv', 'a.csv']);
  expect(warnings[0]).toContain('Each is read once');
});

test.each(['none.csv', '*.parquet', 'marks'])(
  '%s names no data, which is an error',
  async (name) => {
    const folder = await named('a.csv', 'marks/_SUCCESS');
    const file = `${folder}/${name}`;
    expect(await failureOf(scanTable([`${folder}/a.csv`, file]))).toMatchObject({
      code: 'INPUT_NOT_FOUND',
      message: expect.stringContaining(file),
    });
  },
);

test('tells formats by content and name, and reads them as one table', async () => {
  const folder = await folderWith({
    a: parquet('select 1::bigint as id'),
    'b.csv': parquet('select 2::bigint as id'),
    c: gzipSync('{"id": 3}\n'),
    d: '\uFEFF [ {"id": 4} ]',
    e: 'PAR1,id\n,5\n',
    'f.csv.gz': gzipSync('id\n6\n'),
  });
  const { rows } = await scanTable(folder, { schema: { id: 'int32' } });
  expect(rows.map(({ id }) => id)).toEqual([1, 2, 3, 4, 5, 6]);
});

test('does not take notes or a workbook for CSV', async () => {
  const folder = await folderWith({
    'a.csv': 'id\n1\n',
    'README.md': 'Hello\n',
    '_b.xlsx': 'PK\x03\x04',
  });
  expect(await failureOf(scanTable(folder))).toMatchObject({
    code: 'INPUT_AMBIGUOUS',
    file: `${folder}/README.md`,
  });
  expect((await failureOf(scanTable(`${folder}/_b.xlsx`))).message).toContain('Excel workbook');
});

test('an empty text file has no rows, and an empty Parquet file is damaged', async () => {
  const folder = await folderWith({
    'a.csv': '',
    'b.csv': 'id\n1\n',
    'c.jsonl': '',
    '_d.parquet': '',
  });
  for (const options of [{}, { schema: { id: 'int64' } }, { mergeSchema: false }]) {
    expect((await scanTable(folder, options)).rows).toEqual([{ id: 1n }]);
  }
  expect((await failureOf(scanTable(`${folder}/a.csv`))).message).toContain('is empty');
  expect((await failureOf(scanTable(`${folder}/_d.parquet`))).code).toBe('INPUT_DAMAGED');
  expect((await scanTable([], { schema: { id: 'int64' } })).rows).toEqual([]);
});

test('warns that the log of a Delta table is not read', async () => {
  const { warnings } = await scanTable(await named('a.csv', '_delta_log/0.json'));
  expect(warnings).toEqual([expect.stringContaining('Delta Lake')]);
});

test.each([
  ['a.csv', { delimeter: ';' }, 'Did you mean "delimiter"?'],
  ['a.csv', { format: 'orc' }, 'The format must be'],
  ['a.csv', { maxRejects: 1 }, 'needs rejects'],
  ['a.csv', { jsonColumns: 'data' }, 'an array of names'],
  ['', {}, 'Expected a path'],
  [[], {}, 'no paths'],
])('refuses the call (%j, %j)', async (paths, options, words) => {
  expect(await failureOf(scanTable(paths, options))).toMatchObject({
    code: 'INVALID_ARGUMENT',
    message: expect.stringContaining(words),
  });
});
