import { expect, test } from 'vitest';
import { compare, failureOf, folderWith, parquet, scanTable } from './scanning.js';

const count = (length) => Array.from({ length }, (_, index) => index);

test.each([[{}], [{ schema: { id: 'int64' } }]])(
  'with %j, tiny files share morsels and each byte is read once',
  async (options) => {
    const bytes = await parquet('select 1 as id');
    const folder = await folderWith(
      Object.fromEntries(count(300).map((n) => [`${n % 7}/${n}`, bytes])),
    );
    const { rows, morsels, counters, source } = await scanTable(folder, options);
    expect(source.bytes).toBe(300 * bytes.length);
    expect(rows).toHaveLength(300);
    expect(morsels).toHaveLength(4);
    expect(counters).toMatchObject({ filesRead: 300, bytesRead: 300 * bytes.length });
  },
);

test('small files that do not fit the memory budget are read again', async () => {
  const text = `id\n${'1234567\n'.repeat(12_000)}`;
  const folder = await folderWith(Object.fromEntries(count(4).map((n) => [`${n}.csv`, text])));
  const { rows, counters } = await scanTable(
    folder,
    {},
    { select: {}, settings: { memory: 1 << 20 } },
  );
  expect(rows).toHaveLength(48_000);
  expect(counters.bytesRead).toBeGreaterThan(4 * text.length);
});

test.each([1 << 20, 3000])(
  'rows know their file and place at %i bytes a morsel',
  async (morselBytes) => {
    const folder = await folderWith({
      'a.csv': `n,text\n${count(3000)
        .map((n) => `${n + 1},"two\nlines"\n`)
        .join('')}`,
      'b.parquet': parquet('select range + 1 as n from range(5000)', 'row_group_size 2048'),
      'c.jsonl': count(1000)
        .map((n) => `{"n": ${n + 1}}\n`)
        .join(''),
    });
    const paths = ['c.jsonl', 'a.csv', 'b.parquet'].map((name) => `${folder}/${name}`);
    const options = { fileColumn: 'file', rowNumberColumn: 'row', orderColumn: 'order' };
    const action = { settings: { morselBytes }, where: [compare('n', 'gt', 2500n)] };
    const { rows } = await scanTable(paths, options, action);
    expect(rows).toHaveLength(9000);
    const isPlaced = ({ n, row, order, file }) =>
      row === n && order === (BigInt(paths.indexOf(file)) << 40n) + n;
    expect(rows.filter((row) => !isPlaced(row))).toEqual([]);
  },
);

test('a filter on the file column skips files, and the column needs a free name', async () => {
  const folder = await folderWith({ 'a.csv': 'id\n1\n', 'b.csv': 'id\n2\n' });
  const where = [compare('file', 'eq', `${folder}/b.csv`)];
  expect((await scanTable(folder, { fileColumn: 'file' }, { where })).rows).toEqual([
    { id: 2n, file: `${folder}/b.csv` },
  ]);
  expect((await failureOf(scanTable(folder, { fileColumn: 'ID' }))).code).toBe('DUPLICATE_COLUMN');
});

test('a filter reaches a file that spells the column differently', async () => {
  const folder = await folderWith({
    a: parquet('select 9000::bigint as id'),
    b: parquet('select range as ID from range(4096)', 'row_group_size 2048'),
  });
  const { counters } = await scanTable(folder, {}, { where: [compare('id', 'gt', 3000n)] });
  expect(counters.rowGroupsSkipped).toBe(1);
});
