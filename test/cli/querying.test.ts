import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { drawTable } from '../../src/cli/output/table.js';
import { heddle, startHeddle } from '../support/command.js';
import { duckRows } from '../support/duckdb.js';
import { scratchFolder } from '../support/task.js';

function shop() {
  const cwd = scratchFolder();
  writeFileSync(`${cwd}/a.csv`, 'id,city\n9007199254740993,"서울, 중구"\n');
  writeFileSync(`${cwd}/b.csv`, 'id,city\n2,\n');
  const sql = (...args) =>
    heddle(['sql', ...args, '--table', 't=a.csv', 't=b.csv', '--threads', 1], { cwd });
  return { cwd, sql };
}

test('rows go into a pipe as CSV or JSON Lines, or are drawn as a table', async () => {
  const { sql } = shop();
  const query = 'SELECT * FROM t ORDER BY id';
  expect((await sql(query)).stdout).toBe('id,city\n2,\n9007199254740993,"서울, 중구"\n');
  expect(
    (await sql('SELECT * FROM t WHERE id > :least', '--format', 'json', '--param', 'least=2'))
      .stdout,
  ).toBe('{"id":9007199254740993,"city":"서울, 중구"}\n');
  expect((await sql(query, '--format', 'table')).stdout.split('\n')).toEqual([
    '              id │ city',
    '─────────────────┼───────────',
    '               2 │ NULL',
    '9007199254740993 │ 서울, 중구',
    '2 rows',
    '',
  ]);
  expect((await sql(query, '--format', 'table', '--max-rows', 1)).stdout).toContain(
    'The first 1 row.',
  );
  expect((await sql('SELECT * FROM t WHERE false')).stdout).toBe('id,city\n');
});

test('--schema gives a table its types, in a query and in a profile', async () => {
  const { cwd, sql } = shop();
  writeFileSync(`${cwd}/ids.ddl`, 'id STRING');
  const query = 'SELECT * FROM t ORDER BY id';
  expect((await sql(query, '--format', 'json', '--schema', 't=ids.ddl')).stdout).toBe(
    '{"id":"2"}\n{"id":"9007199254740993"}\n',
  );
  expect((await sql(query, '--schema', 'u=ids.ddl')).stderr).toContain('--schema names u');
  const { stdout } = await heddle(['profile', 'a.csv', '--schema', 'ids.ddl', '--json'], { cwd });
  expect(JSON.parse(stdout).columns.map(({ type }) => type)).toEqual(['string']);
});

test('a table fits its terminal, and cannot steer it', () => {
  const columns = [
    { name: 'n', isNumber: true, cells: ['1234567890123456'] },
    { name: 'text', isNumber: false, cells: ['\x1b[2J\n가나다라마바사'] },
    { name: 'more', isNumber: false, cells: ['x'] },
  ];
  expect(drawTable(columns, 33).split('\n').slice(2)).toEqual([
    '1234567890123456 │ \\x1b[2J\\n가나…',
    '1 more column would not fit. See all with --format csv.',
  ]);
});

test('a closed pipe ends the query quietly', async () => {
  const { child, ended } = startHeddle([
    'sql',
    'SELECT * FROM range(2000000)',
    '--threads',
    1,
    '--quiet',
  ]);
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await ended).toMatchObject({ status: 0, stderr: '' });
});

test('--output writes a folder of Parquet, or one text file', async () => {
  const { cwd, sql } = shop();
  writeFileSync(`${cwd}/query.sql`, '\ufeffSELECT id, id % 2 AS odd FROM t ORDER BY id');
  const { stdout } = await sql(
    '--file',
    'query.sql',
    '--output',
    'out',
    '--partition-by',
    'odd',
    '--json',
  );
  expect(JSON.parse(stdout)).toMatchObject({ rowsRead: 2, outputs: [{ rows: 2, partitions: 2 }] });
  expect(await duckRows(`SELECT id FROM '${cwd}/out/odd=1/*.parquet'`)).toEqual([
    [9007199254740993n],
  ]);
  await sql('--file', 'query.sql', '--output', 'out.csv');
  expect(readFileSync(`${cwd}/out.csv`, 'utf8')).toBe('id,odd\n2,0\n9007199254740993,1\n');
  await sql('SELECT 1 AS n', '--output', 'out.json');
  expect(readFileSync(`${cwd}/out.json`, 'utf8')).toBe('{"n":1}\n');
});

test.each([
  [['SELECT FROM FROM'], 2, 'Syntax error at line 1'],
  [['SELECT cty FROM t'], 1, 'Did you mean "city"?'],
  [['SELECT 1 / (id - 2) FROM t WHERE id = 2'], 1, 'zero'],
  [['SELECT 1', '--mode', 'append'], 2, '--mode needs --output'],
  [[], 2, 'give one query'],
])('%j fails, and prints no row', async (args, status, message) => {
  expect(await shop().sql(...args)).toEqual({
    status,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test('ddl declares a table and each of its partitions', async () => {
  const { cwd, sql } = shop();
  const query =
    "SELECT named_struct('a b', array(1.5)) AS `Order data`, id, city FROM (VALUES (1, 'it\\'s/x'), (2, NULL)) v(id, city)";
  await sql(query, '--output', 'out', '--partition-by', 'city');
  const { stdout } = await heddle(['ddl', 'out', '--table', 'shop.t', '--location', 's3://b/t'], {
    cwd,
  });
  expect(stdout).toBe(`CREATE EXTERNAL TABLE IF NOT EXISTS \`shop\`.\`t\` (
  \`Order data\` struct<\`a b\`:array<decimal(2,1)>>,
  \`id\` int
)
PARTITIONED BY (
  \`city\` string
)
STORED AS PARQUET
LOCATION 's3://b/t/';

ALTER TABLE \`shop\`.\`t\` ADD IF NOT EXISTS
  PARTITION (\`city\` = '__HIVE_DEFAULT_PARTITION__') LOCATION 's3://b/t/city=__HIVE_DEFAULT_PARTITION__/'
  PARTITION (\`city\` = 'it\\'s/x') LOCATION 's3://b/t/city=it%27s%2Fx/';
`);
});

test('ddl refuses what is no table', async () => {
  const cwd = scratchFolder();
  mkdirSync(`${cwd}/t/k=1`, { recursive: true });
  for (const path of ['t/a.parquet', 't/k=1/b.parquet'])
    await duckRows(`COPY (SELECT 1 AS n) TO '${cwd}/${path}'`);
  const refusal = async (path) => (await heddle(['ddl', path, '--table', 't'], { cwd })).stderr;
  expect(await refusal('t')).toContain('same partition columns');
  expect(await refusal('t/a.parquet')).toContain('is a file');
});
