import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { list, lit, struct } from '../../../src/engine/frame/expressions/public.js';
import { parseType } from '../../../src/engine/frame/type-spec.js';
import { commonType } from '../../../src/engine/functions/coercion.js';
import { neverFails } from '../../../src/engine/functions/registry.js';
import { expectAsDuckDb } from './against-duckdb.js';
import { FAILS, compute, expectOutcomes, outcomes, resolved, strict } from './evaluating.js';
import { fractionOf, nearestOfType } from './fractions.js';
import { between, sampleRows } from './samples.js';

const NUMBERS = [
  'int8',
  'int32',
  'int64',
  'float32',
  'float64',
  'decimal(4,2)',
  'decimal(18,6)',
  'decimal(19,0)',
  'decimal(38,6)',
  'decimal(38,30)',
];

function referenceCast(value, from, to) {
  const isFromFloat = from.kind.startsWith('float');
  if (to.kind.startsWith('float')) {
    const float = isFromFloat ? value : Number(`${value}e-${from.scale ?? 0}`);
    return to.kind === 'float32' ? Math.fround(float) : float;
  }
  if (isFromFloat && !Number.isFinite(value)) return FAILS;
  const [numerator, denominator] = fractionOf(value, from);
  if (to.kind === 'decimal') return nearestOfType([numerator, denominator], to);
  return nearestOfType([isFromFloat ? BigInt(Math.trunc(value)) : numerator / denominator, 1n], to);
}

test.each(NUMBERS)('casts from %s to other numbers are exact, or fail', (a) => {
  const rows = sampleRows({ a });
  for (const to of NUMBERS) {
    const reference = strict((value) => referenceCast(value, parseType(a), parseType(to)));
    expectOutcomes({ a }, (c) => c.a.cast(to), rows, reference);
    expectOutcomes(
      { a },
      (c) => c.a.tryCast(to),
      rows.slice(0, 30),
      (value) => (reference(value) === FAILS ? null : reference(value)),
    );
  }
});

test('a float beside a tie rounds as its shortest form does', () => {
  const nudged = fc
    .tuple(fc.bigInt(-(10n ** 14n), 10n ** 14n), between(0, 13), between(-1, 1))
    .map(([digits, cut, steps]) => {
      const float = Float64Array.of(Number(`${digits / 10n ** BigInt(cut)}5e-7`));
      new BigInt64Array(float.buffer)[0] += BigInt(steps);
      return float[0];
    });
  const [from, to] = [parseType('float64'), parseType('decimal(18,6)')];
  const rows = sampleRows({ a: 'float64' }, { a: nudged }, 1000);
  expectOutcomes(
    { a: 'float64' },
    (c) => c.a.cast('decimal(18,6)'),
    rows,
    strict((value) => referenceCast(value, from, to)),
  );
});

describe('casts to string', () => {
  test.each([
    'boolean',
    'int8',
    'int64',
    'decimal(9,3)',
    'decimal(38,0)',
    'decimal(38,25)',
    'date',
    'timestamp',
  ])('of %s agree with DuckDB', async (a) => {
    await expectAsDuckDb({ a }, (c) => c.a.cast('string'), 'a');
  });

  test.each([...NUMBERS, 'boolean', 'date', 'timestamp'])(
    'of %s read back as the same value',
    (a) => {
      expectOutcomes(
        { a },
        (c) => c.a.cast('string').cast(a),
        sampleRows({ a }),
        (value) => value,
      );
    },
  );

  test('of floats have the fewest digits', () => {
    const rows = sampleRows({ a: 'float64' }, {}, 400).filter(
      ([a]) => Math.abs(a) >= 1e-3 && Math.abs(a) < 1e7,
    );
    expectOutcomes(
      { a: 'float64' },
      (c) => c.a.cast('string'),
      rows,
      (a) => (Number.isInteger(a) ? `${a}.0` : `${a}`),
    );
  });

  test.each([
    [lit(-0), '-0.0'],
    [lit(1e7, 'float64'), '1.0E7'],
    [lit(1.5e-4), '1.5E-4'],
    [lit(-Infinity), '-Infinity'],
    [lit(0.1, 'float32'), '0.1'],
    [lit('-0.05', 'decimal(2,2)'), '-0.05'],
    [lit(new Date('+010000-01-01T00:00:00.100Z')), '+10000-01-01 00:00:00.1'],
    [lit(new Date('-000001-12-31T00:00:00Z'), 'date'), '-0001-12-31'],
    [struct({ a: list(1, null), b: new Map([['k', 1.5]]) }), '{[1, null], {k -> 1.5}}'],
  ])('are spelt as in Spark (%#)', (value, text) => {
    expect(compute(() => value.cast('string'))).toBe(text);
  });

  test('of bytes refuse what is not UTF-8', () => {
    const rows = [[Buffer.from('aé')], [Buffer.from('plain')], [Uint8Array.of(0x61, 0xff)]];
    expect(outcomes({ a: 'binary' }, (c) => c.a.cast('string'), rows)).toEqual([
      'aé',
      'plain',
      FAILS,
    ]);
  });
});

test('booleans and timestamps cast as numbers do', () => {
  expect(compute(() => lit(true).cast('decimal(3,1)'))).toBe('1.0');
  expect(compute(() => list(0.5, -0, NaN).cast({ list: 'boolean' }))).toEqual([true, false, true]);
  expect(compute(() => lit(new Date(-1)).cast('int64'))).toBe(-1n);
  expect(compute(() => lit(new Date(1500)).cast('float64'))).toBe(1.5);
  expect(compute(() => lit(1.5).cast('timestamp'))).toEqual(new Date(1500));
  expect(compute(() => lit(1e300).tryCast('timestamp'))).toBe(null);
});

test('dates and timestamps cast as in DuckDB', async () => {
  await expectAsDuckDb({ a: 'timestamp' }, (c) => c.a.cast('date'), 'a');
  await expectAsDuckDb({ a: 'date' }, (c) => c.a.cast('timestamp'), 'a');
});

test('nested casts convert what is inside, but nothing under a null', () => {
  const a = { struct: { n: 'int32', items: { list: 'int32' } } };
  const to = { struct: { m: 'int8', items: { list: 'int8' } } };
  const rows = [[[300, [1]]], [null], [[1, [300]]], [[1, null]], [null], [[2, [3, null]]]];
  expect(outcomes({ a }, (c) => c.a.cast(to), rows)).toEqual([
    FAILS,
    null,
    FAILS,
    [1, null],
    null,
    [2, [3, null]],
  ]);
  expect(outcomes({ a }, (c) => c.a.tryCast(to), rows.slice(0, 3))).toEqual([
    [null, [1]],
    null,
    [1, [null]],
  ]);
  expect(compute(() => lit(new Map([['1', '2']])).cast({ map: ['int32', 'int64'] }))).toEqual(
    new Map([[1, 2n]]),
  );
});

test('a failed cast names the column and the value', () => {
  expect(() => compute((c) => c.price.cast('int32'), { price: ['string', 'abc'] })).toThrow(
    'Cannot cast column "price" to int32: "abc" is not an int32. Use tryCast to get null for such values.',
  );
  expect(() => resolved({ a: 'date' }, (c) => c.a.cast('int32'))).toThrow(
    'There is no cast from column "a" (date) to int32.',
  );
});

test.each([
  ['int32', 'int64', true],
  ['int64', 'decimal(19,0)', true],
  ['decimal(5,2)', 'decimal(5,1)', true],
  ['decimal(5,2)', 'decimal(4,1)', false],
  ['int64', 'int32', false],
  ['string', 'date', false],
])('a cast from %s to %s is known never to fail: %s', (a, to, expected) => {
  expect(neverFails(resolved({ a }, (c) => c.a.cast(to)))).toBe(expected);
});

test.each([
  ['int8', 'int64', 'int64'],
  ['int32', 'float32', 'float64'],
  ['int64', 'decimal(5,2)', 'decimal(22,2)'],
  ['decimal(38,0)', 'decimal(10,5)', 'decimal(38,0)'],
  ['date', 'timestamp', 'timestamp'],
  [{ list: 'null' }, { list: 'string' }, { list: 'string' }],
  [{ struct: { a: 'int8' } }, { struct: { a: 'int32' } }, { struct: { a: 'int32' } }],
  [{ struct: { a: 'int8' } }, { struct: { b: 'int8' } }, undefined],
  ['string', 'int32', undefined],
])('%j and %j widen to %j, in either order', (left, right, expected) => {
  expect(commonType(parseType(left), parseType(right))).toEqual(expected && parseType(expected));
  expect(commonType(parseType(right), parseType(left))).toEqual(expected && parseType(expected));
});
