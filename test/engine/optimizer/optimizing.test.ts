import { expect, test } from 'vitest';
import { count, lit, rank, sum } from '../../../src/api.js';
import { numbers, sharedEngine } from '../../support/engine.js';

const engine = sharedEngine({ threads: 1 });
const sales = engine.fromRows(
  [
    { shop: 'a', units: 2, code: '1', address: { city: 'Oslo', street: 'x' } },
    { shop: 'b', units: 0, code: 'n/a', address: null },
    { shop: null, units: 0, code: 'n/a', address: null },
  ],
  {
    schema: {
      shop: 'string',
      units: 'int32',
      code: 'string',
      address: { struct: { city: 'string', street: 'string' } },
    },
  },
);
const shops = engine.fromRows([{ shop: 'a', size: 5 }], {
  schema: { shop: 'string', size: 'int32' },
});

const steps = async (frame) => (await frame.explain()).split('\n').map((line) => line.trim());

test('a scan reads only the columns and struct fields that are used', async () => {
  const frame = sales
    .withColumns((c) => ({ unused: c.units.add(1), place: c.address }))
    .select((c) => ({ city: c.place.field('city') }));
  expect(await steps(frame)).toEqual([
    'Project [address.city as city]',
    'Scan array (3 rows) [address{city}]',
  ]);
  expect(await frame.toArray()).toEqual([{ city: 'Oslo' }, { city: null }, { city: null }]);
});

test('constants are folded, and a filter that always holds is dropped', async () => {
  const frame = sales
    .filter(() => lit(1).lt(2))
    .filter((c) => c.units.gt(lit(1).add(2)))
    .select('units');
  expect(await steps(frame)).toEqual([
    'Filter units > 3',
    'Scan array (3 rows) [units] skipping by [units > 3]',
  ]);
});

test('a constant that fails does so only if a row reaches it', async () => {
  const failing = (frame) => frame.select(() => ({ x: lit(1).divide(0) })).toArray();
  expect(await failing(sales.filter((c) => c.units.gt(9)))).toEqual([]);
  await expect(failing(sales)).rejects.toMatchObject({ code: 'DIVISION_BY_ZERO' });
});

test('a filter on keys goes below renames, groups, windows and sorts', async () => {
  const frame = sales
    .rename({ shop: 'name' })
    .groupBy('name')
    .agg((c) => ({ units: sum(c.units) }))
    .withColumns((c) => ({ rank: rank().over({ partitionBy: c.name, orderBy: c.units }) }))
    .sort('rank')
    .filter((c) => c.name.eq('a').and(c.rank.eq(1)));
  const plan = await steps(frame);
  expect(plan.at(-1)).toBe("Scan array (3 rows) [shop, units] skipping by [shop = 'a']");
  expect(plan.filter((step) => step.startsWith('Filter'))).toEqual([
    'Filter rank#1 = 1',
    "Filter shop = 'a'",
  ]);
});

test('filters go to the sides of a join that they cannot change', async () => {
  const scans = async (how) => {
    const frame = sales
      .select('shop', 'units')
      .join(shops, { on: 'shop', how })
      .filter((c) => c.units.isNull().and(c.size.isNull()));
    return (await steps(frame))
      .filter((step) => step.startsWith('Scan'))
      .map((step) => step.includes('skipping'));
  };
  expect(await scans('inner')).toEqual([true, true]);
  expect(await scans('left')).toEqual([true, false]);
  expect(await scans('right')).toEqual([false, true]);
  expect(await scans('full')).toEqual([false, false]);
});

test('an equality after a cross join becomes its key', async () => {
  const frame = sales
    .crossJoin(shops)
    .filter((c) => c.shop.eq(c.shop_right))
    .select('units');
  expect((await steps(frame))[0]).toMatch(/^Join inner on \[shop = shop#1\]$/);
});

test('a filter that can fail never meets rows that came out before it', async () => {
  const isOne = (c) => c.code.cast('int32').eq(1);
  expect(
    await sales
      .filter((c) => c.shop.eq('a'))
      .filter(isOne)
      .count(),
  ).toBe(1);
  expect(await sales.join(shops, { on: 'shop' }).filter(isOne).count()).toBe(1);
  expect(
    await sales
      .groupBy('code')
      .agg(() => ({ rows: count() }))
      .filter((c) => c.rows.eq(1))
      .filter(isOne)
      .count(),
  ).toBe(1);
});

test('a limit reaches its sort, and a sort that nothing sees is dropped', async () => {
  expect((await steps(sales.sort('units').select('shop').limit(5).limit(2))).slice(0, 2)).toContain(
    'Top 2',
  );
  expect((await steps(sales.sort('units').distinct())).join()).not.toContain('Sort');
});

test('a sample has the same rows whichever of its columns are read', async () => {
  const sample = numbers(engine, 200)
    .withColumns((c) => ({ back: c.n.negate() }))
    .distinct()
    .sample(0.1, { seed: 1 });
  const backs = async (frame) => (await frame.toArray()).map((row) => row.back).sort();
  expect(await backs(sample.select('back'))).toEqual(await backs(sample));
});
