import { expect, test } from 'vitest';
import { corr, countDistinct, covariance, covariancePop } from '../../../src/api.js';
import { duckdb } from '../../support/duckdb.js';
import { sharedEngine } from '../../support/engine.js';

const engine = sharedEngine({ batchRows: 50, morselSize: 500 });

// The scales are so far apart that a covariance taken from the variance of x + y would be noise.
const rows = Array.from({ length: 600 }, (_, n) => ({
  n,
  key: n % 3,
  x: n % 7 === 0 ? null : 1e11 + n * 1e9,
  y: n % 11 === 0 ? null : (n + ((n * 37) % 101)) * 1e-9,
}));
const frame = engine.fromRows(rows);
const float = (value) => `${value === null ? null : `'${value}'`}::double`;
const table = `(VALUES ${rows.map((row) => `(${Object.values(row).map(float)})`)}) t(n, key, x, y)`;

async function expectSameAs(sql, actual) {
  const expected = (await duckdb.runAndReadAll(sql)).getRows().flat();
  const values = (await actual.toArray()).flatMap(Object.values);
  expect(values.map((value, at) => value && Number(value) / Number(expected[at]))).toEqual(
    expected.map((value) => value && expect.closeTo(1, 9)),
  );
}

test('groups agree with DuckDB, with filters and beside distinct counts', async () => {
  const outputs = (c) => ({
    r: corr(c.x, c.y),
    sample: covariance(c.x, c.y).where(c.n.gt(100)),
    population: covariancePop(c.x, c.y),
  });
  const sql = (more) => `SELECT key, corr(x, y), covar_samp(x, y) FILTER (WHERE n > 100),
    covar_pop(x, y) ${more} FROM ${table} GROUP BY key ORDER BY key`;
  const groups = frame.groupBy('key');
  await expectSameAs(sql(''), groups.agg(outputs).sort('key'));
  await expectSameAs(sql(''), engine.sql(sql('').replace(table, 'frame'), { frame }));
  await expectSameAs(
    sql(', count(DISTINCT x), count(DISTINCT y)'),
    groups
      .agg((c) => ({ ...outputs(c), xs: countDistinct(c.x), ys: countDistinct(c.y) }))
      .sort('key'),
  );
});

test('so do moving windows', async () => {
  await expectSameAs(
    `SELECT n, covar_samp(x, y) OVER (ORDER BY n ROWS 70 PRECEDING) FROM ${table} ORDER BY n`,
    frame
      .select((c) => ({
        n: c.n,
        moving: covariance(c.x, c.y).over({ orderBy: c.n, rows: [-70, 0] }),
      }))
      .sort('n'),
  );
});

test.each([
  [0, { r: null, sample: null, population: null }],
  [1, { r: null, sample: null, population: 0 }],
  [2, { r: null, sample: 0, population: 0 }],
])('%i pairs with one side constant have no correlation', async (count, expected) => {
  const results = frame
    .limit(count)
    .withColumns(() => ({ one: 1 }))
    .agg((c) => ({
      r: corr(c.n, c.one),
      sample: covariance(c.n, c.one),
      population: covariancePop(c.n, c.one),
    }));
  expect(await results.toArray()).toEqual([expected]);
});
