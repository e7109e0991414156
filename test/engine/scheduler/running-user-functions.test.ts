import { expect, test } from 'vitest';
import { UserFunctionError, defineFunction, max, sum } from '../../../src/api.js';
import { numbers, sharedEngine } from '../../support/engine.js';
import { perBatch, perValue } from './functions.js';

const engine = sharedEngine({ batchRows: 64 });
const column = async (frame, make) =>
  (await frame.select((c) => ({ x: make(c) })).toArray()).map((row) => row.x);

test('nested, exact and null values reach a function and come back', async () => {
  const order = { struct: { prices: { list: 'decimal(20,2)' } } };
  const describeOrder = perValue('describeOrder', ['int64', order], {
    struct: { id: 'int64', total: 'decimal(20,2)' },
  });
  const rows = [
    { id: 9007199254740993n, order: { prices: ['1.00', '123456789012345678.90'] } },
    { id: null, order: null },
  ];
  const frame = engine.fromRows(rows, { schema: { id: 'int64', order } });
  expect(await column(frame, (c) => describeOrder(c.id, c.order))).toEqual([
    { id: 9007199254740993n, total: '123456789012345678.90' },
    { id: null, total: null },
  ]);
});

test('a batch function may return an Arrow vector or an array, at once or later', async () => {
  const doubled = perBatch('doubled', ['int32'], 'int32');
  const halved = perBatch('halved', ['int32'], 'float64');
  const values = await column(numbers(engine, 500), (c) => halved(doubled(c.n).add(1)));
  expect(values).toEqual(Array.from({ length: 500 }, (_, n) => n + 0.5));
});

test('a small input is still spread over every thread', async () => {
  const slowThread = perValue('slowThread', ['int32'], 'int32', { concurrency: 1 });
  const seen = new Set();
  // The second thread may still be starting during the first run.
  for (let run = 0; run < 50 && seen.size < 2; run++) {
    seen.clear();
    for (const id of await column(numbers(engine, 64), (c) => slowThread(c.n))) seen.add(id);
  }
  expect(seen.size).toBe(2);
  expect(seen.has(0)).toBe(false);
});

test('asynchronous calls overlap, up to the concurrency', async () => {
  const callsUnderWay = perValue('callsUnderWay', [], 'int32', { concurrency: 4 });
  expect(
    await numbers(engine, 400)
      .agg(() => ({ most: max(callsUnderWay()) }))
      .toArray(),
  ).toEqual([{ most: 4 }]);
});

test('it can be used in filters, keys and aggregates, and sees only rows that earlier filters keep', async () => {
  const refuseSeven = perValue('refuseSeven', ['int32'], 'int32');
  const totals = numbers(engine, 10)
    .filter((c) => c.n.ne(7))
    .filter((c) => refuseSeven(c.n).gt(4))
    .groupBy((c) => ({ odd: refuseSeven(c.n).remainder(2) }))
    .agg((c) => ({ total: sum(refuseSeven(c.n)) }));
  expect(await totals.sort('odd').toArray()).toEqual([
    { odd: 0, total: 14n },
    { odd: 1, total: 14n },
  ]);
});

test('its exception reaches the caller with its own class, properties and stack', async () => {
  const refuseSeven = perValue('refuseSeven', ['int32'], 'int32');
  const error = await column(numbers(engine, 100), (c) => refuseSeven(c.n)).catch(
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(UserFunctionError);
  expect(error.message).toBe('The user function refuseSeven threw: seven is unlucky');
  expect(error.cause).toBeInstanceOf(RangeError);
  expect(error.cause.status).toBe(418);
  expect(error.cause.stack).toMatch(/refuseSeven .*user-functions\.js:\d+/);
  expect(await numbers(engine, 3).count()).toBe(3);
});

test.each([
  [perValue('wrongType', ['int32'], 'int32'), /wrongType returned a value that is not int32/],
  [perBatch('tooFew', ['int32'], 'int32'), /tooFew must return .* 1 values for \d+ rows/],
  [perBatch('doubled', ['int32'], 'string'), /doubled must return string: it gave int32/],
  [perValue('absent', ['int32'], 'int32'), /does not export the user function "absent"/],
  [perValue('thread', ['date'], 'int32'), /Argument 1 of thread must be date, not int32/],
  [
    defineFunction(
      { module: '/no/such.js', name: 'f', args: ['int32'], returns: 'int32' },
      (n) => n,
    ),
    /could not be imported/,
  ],
])('a wrong function is named: %#', async (wrong, message) => {
  await expect(column(numbers(engine, 1000), (c) => wrong(c.n))).rejects.toThrow(message);
});
