// What a JavaScript user, or one used to Spark, may write. None of it may give a quiet wrong answer.
import { format } from 'node:util';
import { expect, test } from 'vitest';
import { count, countDistinct, lag, max, rank } from '../../../src/api.js';
import { sharedEngine } from '../../support/engine.js';

const engine = sharedEngine({ threads: 1 });
const frame = engine.fromRows([{ a: 1, s: 'x' }]);

test.each([
  [() => frame.withColumns((c) => ({ b: c.a + 1 })), /operators/],
  [() => frame.withColumns((c) => ({ b: c.a > 1 })), /operators/],
  [() => frame.withColumns((c) => ({ b: `${c.s}!` })), /operators/],
  [() => frame.select((c) => ({ ...c, b: c.a })), /use withColumns/],
  [() => frame.withColumns(async (c) => ({ b: c.a })), /named expressions/],
  [() => frame.select((c) => ({ b: c.a.desc() })), /belong in sort/],
  [() => frame.select(() => ({ b: rank() })), /over\(\)/],
  [() => frame.filter((c) => c.a.eq(frame)), /Join it/],
  [
    () =>
      frame.filter(
        (c) => c.a.gt(0),
        (c) => c.s.eq('y'),
      ),
    /one condition/,
  ],
  [() => frame.sort('a', { descending: true }), /desc\(\)/],
  [() => frame.sort((c) => c.a.desc({ nulls: 'FIRST' })), /first, last/],
  [() => max('s'), /col\('s'\)/],
  [() => countDistinct('s'), /col\('s'\)/],
  [() => frame.select((c) => ({ b: lag('s').over({ orderBy: c.a }) })), /col\('s'\)/],
  [() => frame.toArray({ singal: AbortSignal.abort() }), /"signal"/],
  [() => frame.toArray({ signal: new AbortController() }), /controller\.signal/],
])('%s is refused', async (misuse, message) => {
  await expect((async () => misuse())()).rejects.toMatchObject({
    code: 'INVALID_ARGUMENT',
    message: expect.stringMatching(message),
  });
});

test('what comes from a second copy of the package is refused, with the cure', async () => {
  const other = await import('../../../dist/index.js');
  for (const mix of [
    () => frame.agg(() => ({ n: other.count() })),
    () => frame.filter(() => other.col('a').gt(0)),
    () => frame.sort(() => other.col('a').desc()),
    () => frame.unionByName(other.createEngine().fromRows([])),
  ]) {
    expect(mix).toThrow(/Two installed copies/);
  }
  expect(await frame.agg(() => ({ n: count() })).toArray()).toEqual([{ n: 1n }]);
});

test('printing a frame says how to see its rows, and printing an engine shows no secret', () => {
  expect(format('%o', engine)).toBe('Engine { threads: 1 }');
  expect(format(frame)).toMatch(/^DataFrame .*toArray/);
});
