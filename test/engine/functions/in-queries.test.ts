import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DataError, concat, when } from '../../../src/api.js';
import { scalarFunctionNames } from '../../../src/engine/functions/registry.js';
import { sharedEngine } from '../../support/engine.js';

const engine = sharedEngine({ timeZone: 'Asia/Seoul' });
const orders = engine.fromRows(
  [
    { code: 'ab-12', price: '19.99', count: 3, time: new Date('2024-01-31T16:00Z') },
    { code: 'none', price: '5.00', count: 0, time: null },
  ],
  { schema: { code: 'string', price: 'decimal(10,2)', count: 'int32', time: 'timestamp' } },
);

test("expressions run in the workers, in the engine's zone", async () => {
  const rows = await orders
    .select((c) => ({
      label: concat(c.code.splitPart('-', 1).upper(), '/', c.time.formatTime('yyyy-MM')),
      number: c.code.regexpExtract(/(\d+)$/).tryCast('int32'),
      each: when(c.count.gt(0), c.price.divide(c.count).round(2)),
    }))
    .toArray();
  expect(rows).toEqual([
    { label: 'AB/2024-02', number: 12, each: '6.66' },
    { label: null, number: null, each: null },
  ]);
});

test('an expression fails only for rows that reach it', async () => {
  const isDear = (c) => c.price.divide(c.count).gt(5);
  await expect(orders.filter(isDear).count()).rejects.toBeInstanceOf(DataError);
  expect(
    Number(
      await orders
        .filter((c) => c.count.ne(0))
        .filter(isDear)
        .count(),
    ),
  ).toBe(1);
});

test('the manual names every function', () => {
  const manual = readFileSync(new URL('../../../docs/expressions.md', import.meta.url), 'utf8');
  expect(
    scalarFunctionNames().filter((name) => !new RegExp(`\`${name}[\`(]`).test(manual)),
  ).toEqual([]);
});
