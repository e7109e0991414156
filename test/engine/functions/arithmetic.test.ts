import { describe, expect, test } from 'vitest';
import { lit } from '../../../src/engine/frame/expressions/public.js';
import { parseType } from '../../../src/engine/frame/type-spec.js';
import { formatType } from '../../../src/engine/plan/types.js';
import { expectAsDuckDb } from './against-duckdb.js';
import { FAILS, compute, expectOutcomes, resolved, strict } from './evaluating.js';
import { fractionOf, nearestOfType } from './fractions.js';
import { between, sampleRows } from './samples.js';

/** Each operation on two exact fractions, `[numerator, denominator]`. */
const OPERATIONS = {
  add: ([a, b], [c, d]) => [a * d + c * b, b * d],
  subtract: ([a, b], [c, d]) => [a * d - c * b, b * d],
  multiply: ([a, b], [c, d]) => [a * c, b * d],
  divide: ([a, b], [c, d]) => [a * d, b * c],
  integerDivide: ([a, b], [c, d]) => (c === 0n ? [0n, 0n] : [(a * d) / (b * c), 1n]),
  remainder: ([a, b], [c, d]) => (c === 0n ? [0n, 0n] : [(a * d) % (c * b), b * d]),
};

const EXACT_PAIRS = [
  ['int8', 'int8'],
  ['int32', 'int16'],
  ['int64', 'int64'],
  ['int64', 'decimal(5,2)'],
  ['decimal(4,1)', 'decimal(6,3)'],
  ['decimal(15,2)', 'decimal(16,2)'],
  ['decimal(18,0)', 'decimal(18,18)'],
  ['decimal(32,4)', 'decimal(16,2)'],
  ['decimal(38,0)', 'decimal(38,0)'],
  ['decimal(38,10)', 'decimal(38,25)'],
  ['decimal(38,38)', 'int32'],
  ['decimal(3,0)', 'decimal(30,2)'],
];

test.each(EXACT_PAIRS)('arithmetic on %s and %s is exact, or fails', (a, b) => {
  const rows = sampleRows({ a, b }, {}, 150);
  const [left, right] = [parseType(a), parseType(b)];
  for (const [name, operate] of Object.entries(OPERATIONS)) {
    const build = (c) => c.a[name](c.b);
    const { type } = resolved({ a, b }, build);
    if (type.kind === 'float64') continue;
    expectOutcomes(
      { a, b },
      build,
      rows,
      strict((x, y) => nearestOfType(operate(fractionOf(x, left), fractionOf(y, right)), type)),
    );
  }
});

test.each(['float32', 'float64'])(
  'arithmetic on %s follows IEEE 754, but fails on a zero divisor',
  (type) => {
    const schema = { a: type, b: type };
    const round = type === 'float32' ? Math.fround : Number;
    const check = (name, reference) =>
      expectOutcomes(schema, (c) => c.a[name](c.b), sampleRows(schema), strict(reference));
    check('add', (a, b) => round(a + b));
    check('subtract', (a, b) => round(a - b));
    check('multiply', (a, b) => round(a * b));
    check('divide', (a, b) => (b === 0 ? FAILS : a / b));
    check('tryDivide', (a, b) => (b === 0 ? null : a / b));
    check('remainder', (a, b) => (b === 0 ? FAILS : a % b));
  },
);

test.each([
  ['decimal(15,2)', (c) => lit(1).subtract(c.a), 'decimal(16,2)'],
  ['decimal(15,2)', (c) => c.a.multiply(lit(1).subtract(c.a)), 'decimal(32,4)'],
  ['decimal(32,4)', (c) => c.a.multiply(lit('1', 'decimal(16,2)')), 'decimal(38,6)'],
  ['decimal(10,2)', (c) => c.a.divide(c.a), 'decimal(23,13)'],
  ['decimal(38,18)', (c) => c.a.divide(c.a), 'decimal(38,6)'],
  ['decimal(38,18)', (c) => c.a.add(c.a), 'decimal(38,17)'],
  ['decimal(10,2)', (c) => c.a.add(0.5), 'float64'],
  ['decimal(10,4)', (c) => c.a.round(2), 'decimal(9,2)'],
  ['decimal(10,4)', (c) => c.a.floor(), 'decimal(7,0)'],
  ['int32', (c) => c.a.divide(c.a), 'float64'],
  ['float32', (c) => c.a.add(1), 'float64'],
  ['int8', (c) => c.a.add(null), 'int8'],
])('the result for %s has the type that Spark gives it (%#)', (a, build, expected) => {
  expect(formatType(resolved({ a }, build).type)).toBe(expected);
});

test('errors show the values and say what to do', () => {
  expect(() => compute(() => lit(2147483647).add(1))).toThrow(
    '2147483647 + 1 overflows int32. Cast to a wider type first.',
  );
  expect(() => compute(() => lit('1.50', 'decimal(3,2)').divide(0))).toThrow(
    expect.objectContaining({
      code: 'DIVISION_BY_ZERO',
      message: expect.stringContaining('1.50 / 0'),
    }),
  );
  expect(() => resolved({ a: 'boolean' }, (c) => c.a.add(1))).toThrow('add() needs numbers');
});

test('pmod is never negative for a positive divisor', () => {
  const schema = { a: 'int32', b: 'int32' };
  const reference = (a, b) => (b === 0 ? FAILS : a % b < 0 ? ((a % b) + b) % b : (a % b) + 0);
  expectOutcomes(schema, (c) => c.a.pmod(c.b), sampleRows(schema), strict(reference));
});

describe('rounding', () => {
  const halfEven = ([n, d]) => {
    const twice = (n * 2n) / d;
    return (n * 2n) % d === 0n && twice % 2n !== 0n && (n / d) % 2n === 0n ? [n / d, 1n] : [n, d];
  };

  test.each(['int8', 'int64', 'decimal(9,3)', 'decimal(38,22)', 'float64'])(
    'of %s is exact',
    (a) => {
      const rows = sampleRows({ a });
      const whole = { kind: 'decimal', precision: 800, scale: 0 };
      for (const places of [-20, -1, 0, 2, 19]) {
        const [up, down] = [
          10n ** BigInt(Math.max(places, 0)),
          10n ** BigInt(Math.max(-places, 0)),
        ];
        for (const [name, adjust] of [
          ['round', (fraction) => fraction],
          ['roundHalfEven', halfEven],
        ]) {
          const build = (c) => c.a[name](places);
          const { type } = resolved({ a }, build);
          expectOutcomes(
            { a },
            build,
            rows,
            strict((value) => {
              if (a === 'float64' && !Number.isFinite(value)) return value;
              const [n, d] = fractionOf(value, parseType(a));
              const steps = nearestOfType(adjust([n * up, d * down]), whole);
              return a === 'float64'
                ? Number(`${steps}e${-places}`)
                : nearestOfType([steps * down, up], type);
            }),
          );
        }
      }
    },
  );

  test.each(['int32', 'decimal(9,3)', 'decimal(30,4)', 'decimal(38,22)', 'float64'])(
    'floor and ceil of %s agree with DuckDB',
    async (a) => {
      await expectAsDuckDb({ a }, (c) => c.a.floor(), 'floor(a)');
      await expectAsDuckDb({ a }, (c) => c.a.ceil(), 'ceil(a)');
    },
  );
});

describe('maths agrees with DuckDB', () => {
  test.each(['int8', 'int64', 'decimal(9,3)', 'decimal(38,2)', 'float64'])(
    'negate and abs of %s',
    async (a) => {
      await expectAsDuckDb({ a }, (c) => c.a.negate(), '-a');
      await expectAsDuckDb({ a }, (c) => c.a.abs(), 'abs(a)');
    },
  );

  const names =
    'sqrt cbrt exp ln log2 log10 sin cos tan asin acos atan sinh cosh tanh degrees radians';
  test.each(names.split(' '))('%s', async (name) => {
    await expectAsDuckDb({ a: 'float64' }, (c) => c.a[name](), `${name}(a)`, { close: true });
  });

  test('functions that DuckDB spells otherwise', async () => {
    const schema = { a: 'float64', b: 'float64' };
    const eighths = between(-40, 40).map((value) => value / 8);
    const options = { close: true, values: { a: eighths, b: eighths } };
    await expectAsDuckDb(schema, (c) => c.a.pow(c.b), 'pow(a, b)', options);
    await expectAsDuckDb(schema, (c) => c.a.atan2(c.b), 'atan2(a, b)', options);
    await expectAsDuckDb(schema, (c) => c.a.hypot(c.b), 'sqrt(a * a + b * b)', options);
    await expectAsDuckDb(schema, (c) => c.a.expm1(), 'exp(a) - 1', options);
    await expectAsDuckDb(schema, (c) => c.a.log1p(), 'ln(a + 1)', options);
    await expectAsDuckDb(schema, (c) => c.a.sign(), 'sign(a)', options);
    await expectAsDuckDb(schema, (c) => c.a.isNaN(), 'coalesce(isnan(a), false)');
    await expectAsDuckDb(schema, (c) => c.a.nanvl(c.b), 'case when isnan(a) then b else a end');
  });

  test('bitwise functions', async () => {
    await expectAsDuckDb({ a: 'int32', b: 'int8' }, (c) => c.a.bitAnd(c.b), 'a & b');
    await expectAsDuckDb({ a: 'int64', b: 'int32' }, (c) => c.a.bitOr(c.b), 'a | b');
    await expectAsDuckDb({ a: 'int64', b: 'int64' }, (c) => c.a.bitXor(c.b), 'xor(a, b)');
  });
});
