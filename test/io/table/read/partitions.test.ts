import { expect, test } from 'vitest';
import { realData, realDataTest } from '../../../support/real-data.js';
import { duckRows } from '../../../support/duckdb.js';
import { compare, failureOf, folderWith, parquet, scanTable } from './scanning.js';

const one = (id) => parquet(`select ${id} as id`);

test('folders become typed columns, after those of the files', async () => {
  const folder = await folderWith({
    'year=2019/band=AC%2FDC/a': one(1),
    'year=2019/band=NULL/a': one(2),
    'year=__HIVE_DEFAULT_PARTITION__/band=a%C3%A9/loose/a': one(3),
  });
  const { schema, rows } = await scanTable(folder);
  expect(Object.entries(schema)).toEqual([
    ['id', 'int32'],
    ['year', 'int32'],
    ['band', 'string'],
  ]);
  expect(rows.map(Object.values)).toEqual([
    [1, 2019, 'AC/DC'],
    [2, 2019, 'NULL'],
    [3, null, 'aé'],
  ]);
});

test('only folders below the path count, or those below the base path', async () => {
  const folder = await folderWith({ 'year=2019/month=01/a': one(1) });
  expect((await scanTable(`${folder}/year=2019`)).rows).toEqual([{ id: 1, month: '01' }]);
  expect((await scanTable(`${folder}/year=*/*/a`)).rows).toEqual([
    { id: 1, year: 2019, month: '01' },
  ]);
  const options = { basePath: folder, schema: { Month: 'int8', id: 'int64', year: 'string' } };
  expect((await scanTable(`${folder}/year=2019/month=01/a`, options)).rows).toEqual([
    { Month: 1, id: 1n, year: '2019' },
  ]);
});

test("a folder overrides a file's own column, which serves where there is no folder", async () => {
  const withYear = parquet('select 1999::bigint as year');
  const folder = await folderWith({ flat: withYear, none: one(0), 'year=2019/a': withYear });
  const { rows } = await scanTable(folder, {}, { where: [compare('year', 'lt', 2020n)] });
  expect(rows.map((row) => row.year)).toEqual([1999n, null, 2019n]);
});

test('a value that its declared type cannot hold names the file', async () => {
  const folder = await folderWith({ 'n=x/a': one(1) });
  expect(await failureOf(scanTable(folder, { schema: { n: 'int32' } }))).toMatchObject({
    code: 'SCHEMA_CONFLICT',
    file: `${folder}/n=x/a`,
  });
});

test.each([[{ schema: { id: 'int32', k: 'int32' } }], [{ mergeSchema: false }]])(
  'with %j, a filter on a partition opens no file of another',
  async (options) => {
    const folder = await folderWith({
      'k=1/a': one(1),
      'k=2/a.parquet': 'damaged',
      'k=__HIVE_DEFAULT_PARTITION__/a.parquet': 'damaged',
    });
    const { rows, counters } = await scanTable(folder, options, { where: [compare('k', 'ne', 2)] });
    expect(rows).toEqual([{ id: 1, k: 1 }]);
    expect(counters).toMatchObject({ filesRead: 1, filesSkipped: 2 });
  },
);

test('the schema does not depend on which partitions a filter leaves', async () => {
  const folder = await folderWith({
    'k=1/a': one(1),
    'k=2/a': parquet('select 2.5::double as id, 3 as added'),
  });
  const { rows, schema } = await scanTable(folder, {}, { where: [compare('k', 'eq', 1)] });
  expect(schema.id).toBe('float64');
  expect(rows).toEqual([{ id: 1, added: null, k: 1 }]);
});

realDataTest('a table that Spark wrote has the rows that DuckDB finds', async () => {
  const table = realData('writers', 'spark-hive-int96');
  const { rows } = await scanTable(
    table,
    {},
    { select: { datetime: 'timestamp', year: 'int32', month: 'int32' } },
  );
  const expected = await duckRows(
    `select epoch_ms(datetime), year::int, month::int from '${table}/*/*/*.parquet' order by 1`,
  );
  const found = rows.map(({ datetime, year, month }) => [BigInt(+datetime), year, month]);
  expect(found.sort(([a], [b]) => Number(a - b))).toEqual(expected);
});
