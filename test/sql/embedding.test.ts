import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { defineFunction, lit, sum } from '../../src/api.js';
import { numbers, sharedEngine, testEngine } from '../support/engine.js';
import { scratchFolder } from '../support/task.js';

const engine = sharedEngine({ threads: 1 });
const t = numbers(engine, 4);
const values = async (frame) => (await frame.toArray()).flatMap(Object.values);

test('SQL and frame calls mix, and make one plan', async () => {
  const frame = engine
    .sql('SELECT n % 2 AS odd, n FROM large', { large: t.filter((c) => c.n.gt(0)) })
    .filter((c) => c.n.lt(3))
    .groupBy('odd')
    .agg((c) => ({ total: sum(c.n) }));
  expect(await values(engine.sql('SELECT total FROM frame ORDER BY odd', { frame }))).toEqual([
    2n,
    1n,
  ]);
  expect(await frame.explain()).toContain('skipping by [n > 0, n < 3]');
});

test('a query keeps the views that it was made with', async () => {
  const own = testEngine({ threads: 1 });
  own.createView('v', numbers(own, 2));
  own.createView('V', own.sql('SELECT n + 10 AS n FROM v'));
  const frame = own.sql('SELECT * FROM v');
  expect(await values(own.sql('SELECT * FROM v', { v: numbers(own, 1) }))).toEqual([0]);
  expect([own.dropView('v'), own.dropView('v')]).toEqual([true, false]);
  expect(await values(frame)).toEqual([10, 11]);
  await expect(own.sql('SELECT * FROM v').count()).rejects.toThrow('There is no table "v"');
  expect(() => own.sql('SELECT * FROM t', { t })).toThrow('different engines');
});

test("a script's views last until its end", async () => {
  const script = `CREATE TEMP VIEW a (m) AS SELECT n FROM t; -- a ; in a comment
    CREATE OR REPLACE TEMPORARY VIEW a AS SELECT max(m) FROM a; DROP VIEW t; SELECT * FROM a;`;
  expect(await engine.sql(script, { t }).toArray()).toEqual([{ 'max(m)': 3 }]);
  await expect(engine.sql('SELECT * FROM a').count()).rejects.toThrow('no table "a"');
});

test('only the tables that are used are opened', async () => {
  const tables = { t, missing: engine.readCsv(`${scratchFolder()}/missing.csv`) };
  expect(
    await engine.sql('WITH missing AS (SELECT * FROM t) SELECT * FROM missing', tables).count(),
  ).toBe(4);
  await expect(engine.sql('SELECT * FROM missing', tables).count()).rejects.toMatchObject({
    code: 'INPUT_NOT_FOUND',
  });
});

test('parameters stay values', async () => {
  const text = "'; DROP VIEW t; --\\";
  const parameters = {
    text,
    big: 2n ** 60n,
    price: lit('1.10', 'decimal(3,2)'),
    none: null,
    most: 1,
  };
  const query = "SELECT :text, :big, :price * 2, :none, ':text' FROM t LIMIT :most";
  expect(await values(engine.sql(query, { t }, { parameters }))).toEqual([
    text,
    2n ** 60n,
    '2.20',
    null,
    ':text',
  ]);
  const positional = 'SELECT n FROM t WHERE array_contains(?, n) ORDER BY ?, n DESC';
  expect(await values(engine.sql(positional, { t }, { parameters: [[1, 3], 1] }))).toEqual([3, 1]);
  await expect(engine.sql('SELECT :constructor').count()).rejects.toThrow('parameter :constructor');
  expect(() => engine.sql('SELECT :a', {}, { parameters: { a: undefined } })).toThrow(
    'must be a value',
  );
});

test('user functions work in every clause', async () => {
  const module = `${scratchFolder()}/half.mjs`;
  writeFileSync(module, 'export const half = { implementation: (n) => n >> 1 };');
  const half = defineFunction(
    { module, name: 'half', args: ['int32'], returns: 'int32' },
    (n) => n >> 1,
  );
  const functions = { half, twice: (value) => value.multiply(2) };
  const query = `SELECT HALF(a.n), sum(twice(b.n)) FROM t a LEFT JOIN t b ON half(b.n) = a.n
    WHERE half(a.n + 1) < 2 GROUP BY half(a.n) ORDER BY half(a.n)`;
  expect(await values(engine.sql(query, { t }, { functions }))).toEqual([0, 12n, 1, null]);
});

test('names are only text', async () => {
  const rows = await engine.sql('SELECT 1 AS __proto__, 2 AS `a#1`, 3 AS a, 4 AS a').toArray();
  expect(Object.entries(rows[0])).toEqual([
    ['__proto__', 1],
    ['a#1', 2],
    ['a', 3],
    ['a_1', 4],
  ]);
  await expect(engine.sql('SELECT constructor(1)').count()).rejects.toThrow(
    'no function "constructor"',
  );
});

test.each([
  [
    "SELECT 'é\\'', 1.5D,\n\tn n n FROM t",
    'line 2, column 6: expected end of statement, but found n.\n   n n n FROM t\n       ^',
  ],
  ['SELECT (1 + ', 'line 1, column 12: expected an expression, but found the end'],
  ["SELECT 'abc", 'line 1, column 8: this quote is never closed'],
  ["SELECT * FROM 'x.csv'", 'line 1, column 15: expected a name'],
  ['SELECT $1', 'line 1, column 8: a parameter is written'],
  ['SELECT 1 << 2', 'line 1, column 10: unexpected <<'],
])('the syntax error in %j is pointed at', async (text, message) => {
  await expect(engine.sql(text, { t }).count()).rejects.toThrow(message);
});

test.each([
  ['SELECT n FROM t SORT BY n', 'SORT BY'],
  ['SELECT n FROM t DISTRIBUTE BY n', 'DISTRIBUTE BY'],
  ['SELECT n FROM t TABLESAMPLE (10 PERCENT)', 'SAMPLE'],
  ['DESCRIBE t', 'DESCRIBE'],
  ['SELECT TOP 1 n FROM t', 'TOP'],
  ['SELECT n INTO u FROM t', 'INTO'],
  ['SELECT n FROM t FETCH FIRST 1 ROWS ONLY', 'FETCH'],
  ['SELECT DISTINCT ON (n) n FROM t', 'DISTINCT ON'],
  ['SELECT * FROM t PIVOT (sum(n) FOR n IN (1))', 'PIVOT'],
  ['WITH RECURSIVE r AS (SELECT 1) SELECT * FROM r', 'WITH RECURSIVE'],
  ['SELECT n FROM t UNION BY NAME SELECT n FROM t', 'BY NAME'],
  ['SELECT abs(n) OVER () FROM t', 'OVER'],
  ['SELECT abs(n) FILTER (WHERE n > 1) FROM t', 'FILTER'],
  ['SELECT collect_list(n ORDER BY n) FROM t', 'ORDER BY'],
  ['SELECT sum(n) WITHIN GROUP (ORDER BY n) FROM t', 'WITHIN GROUP'],
  ['SELECT count(DISTINCT n) OVER () FROM t', 'distinct'],
  ['SELECT first(n) FROM t', 'first() without OVER'],
  ['SELECT transform(array(1), x -> x)', 'transform'],
  ['SELECT n > ALL (SELECT 1) FROM t', 'ALL'],
  ['SELECT CAST(n AS TIMESTAMP_NTZ) FROM t', 'TIMESTAMP NTZ'],
  ['INSERT INTO t VALUES (1)', 'INSERT'],
  ['CREATE VIEW v AS SELECT 1; SELECT 1', 'not temporary'],
])('%s is refused by name', async (text, name) => {
  await expect(engine.sql(text, { t }).count()).rejects.toMatchObject({
    code: 'UNSUPPORTED',
    message: expect.stringContaining(name),
  });
});

test.each([
  ['', 'must end with a query'],
  ['CREATE TEMP VIEW v AS SELECT 1', 'must end with a query'],
  ['SELECT 1; SELECT 2', 'Only the last'],
  ['CREATE TEMP VIEW t AS SELECT 1; SELECT 1', 'already'],
  [`SELECT ${'('.repeat(300)}1${')'.repeat(300)}`, 'nested too deeply'],
])('the script %# is refused', async (text, message) => {
  await expect(engine.sql(text, { t }).count()).rejects.toThrow(message);
});

test('long lists and chains are planned', async () => {
  const many = (count, make, separator) =>
    Array.from({ length: count }, (_, n) => make(n)).join(separator);
  const query = `SELECT count(*) FROM (VALUES ${many(500, (n) => `(${n})`, ',')}) v(n)
    WHERE n IN (${many(3000, (n) => n * 2, ',')}) AND (${many(200, (n) => `n = ${n}`, ' OR ')})`;
  expect(await values(engine.sql(query))).toEqual([100n]);
});
