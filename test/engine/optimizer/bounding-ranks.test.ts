import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seeded } from '../../support/arbitraries.js';
import { duckRows } from '../../support/duckdb.js';
import { sharedEngine } from '../../support/engine.js';

const engine = sharedEngine({ batchRows: 16, morselSize: 300 });

// Few values, so that there are ties, and texts that agree beyond what a score looks at.
const ORDERS = [
  'n',
  'cast(n AS int)',
  'cast(n AS double) / 3',
  'n * 1000000000000000',
  'cast(n AS decimal(30, 2))',
  'n > 0',
  "'a long beginning ' || cast(n AS string)",
  'cast(n AS string)',
];
const row = fc.record({
  shop: fc.option(fc.integer({ min: 0, max: 3 })),
  n: fc.option(fc.integer({ min: -9, max: 9 })),
});
const key = fc
  .tuple(
    fc.constantFrom(...ORDERS),
    fc.constantFrom('ASC', 'DESC'),
    fc.constantFrom('NULLS FIRST', 'NULLS LAST'),
  )
  .map((words) => words.join(' '));

test('the first ranks of each partition are those that DuckDB gives', async () => {
  const query = fc.record({
    rows: fc.array(row, { minLength: 1, maxLength: 150, size: 'max' }),
    ranking: fc.constantFrom('row_number', 'rank', 'dense_rank'),
    partition: fc.constantFrom('', 'PARTITION BY shop'),
    order: key,
    cap: fc.constantFrom('place = 1', 'place = 3', 'place <= 4', 'place < 3', '5 > place'),
  });
  await fc.assert(
    fc.asyncProperty(query, async ({ rows, ranking, partition, order, cap }) => {
      const keys = ranking === 'row_number' ? `${order}, id` : order;
      const sql = (table) => `SELECT id, place FROM (
        SELECT id, ${ranking}() OVER (${partition} ORDER BY ${keys}) AS place FROM ${table}
      ) WHERE ${cap} ORDER BY id`;
      const numbered = rows.map((each, id) => ({ id, ...each }));
      const sales = engine.fromRows(numbered, {
        schema: { id: 'int32', shop: 'int32', n: 'int64' },
      });
      const frame = engine.sql(sql('sales'), { sales });
      const values = numbered.map(({ id, shop, n }) => `(${id}, ${shop}::int, ${n}::bigint)`);
      const expected = await duckRows(sql(`(VALUES ${values}) sales(id, shop, n)`));
      expect(await frame.explain()).toMatch(/Window .* top \d/);
      expect((await frame.toArray()).map(Object.values)).toEqual(
        expected.map((each) => each.map(Number)),
      );
    }),
    seeded(120),
  );
});

test.each([
  ['count(*) OVER (PARTITION BY shop)', 100n],
  ['lead(n, 50) OVER (PARTITION BY shop ORDER BY n)', 50],
  ['rank() OVER (PARTITION BY shop ORDER BY n DESC)', 100],
])('%s beside a capped rank still sees every row', async (other, expected) => {
  const rows = Array.from({ length: 100 }, (_, n) => ({ shop: 1, n }));
  const sales = engine.fromRows(rows, { schema: { shop: 'int32', n: 'int32' } });
  const rank = 'rank() OVER (PARTITION BY shop ORDER BY n) AS place';
  for (const columns of [`${other} AS other, ${rank}`, `${rank}, ${other} AS other`]) {
    const text = `SELECT ${columns} FROM sales QUALIFY place = 1`;
    expect(await engine.sql(text, { sales }).toArray()).toEqual([{ other: expected, place: 1 }]);
  }
});
