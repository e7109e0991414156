import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  coalesce,
  greatest,
  least,
  list,
  lit,
  struct,
  when,
} from '../../../src/engine/frame/expressions/public.js';
import { fromJs, toJs } from '../../../src/engine/frame/js-values.js';
import { parseType } from '../../../src/engine/frame/type-spec.js';
import { expectAsDuckDb } from './against-duckdb.js';
import { compute, expectOutcomes, resolved } from './evaluating.js';
import { between, sampleRows } from './samples.js';

const TYPES = [
  'boolean',
  'int8',
  'int32',
  'int64',
  'float32',
  'float64',
  'decimal(9,2)',
  'decimal(38,4)',
  'string',
  'binary',
  'date',
  'timestamp',
];
const OPERATORS = {
  eq: '=',
  ne: '<>',
  lt: '<',
  le: '<=',
  gt: '>',
  ge: '>=',
  eqNullSafe: 'is not distinct from',
};

describe('comparisons agree with DuckDB', () => {
  const pairs = [
    ...TYPES.map((type) => [type, type]),
    ['int16', 'int64'],
    ['int32', 'float64'],
    ['int64', 'decimal(9,2)'],
    ['date', 'timestamp'],
  ];
  test.each(pairs)('%s with %s', async (a, b) => {
    for (const [name, symbol] of Object.entries(OPERATORS)) {
      await expectAsDuckDb({ a, b }, (c) => c.a[name](c.b), `a ${symbol} b`);
    }
    await expectAsDuckDb({ a }, (c) => c.a.le(c.a).and(c.a.eq(c.a)), 'a = a');
  });

  test('between, and a list of columns', async () => {
    const schema = { a: 'int32', b: 'int32', d: 'int64' };
    const values = { a: between(0, 3), b: between(0, 3), d: fc.bigInt(0n, 3n) };
    await expectAsDuckDb(schema, (c) => c.a.between(c.b, c.d), 'a between b and d', { values });
    await expectAsDuckDb(schema, (c) => c.a.isIn([c.b, c.d, 2]), 'a in (b, d, 2)', { values });
  });
});

test.each(['int32', 'int64', 'float64', 'string', 'decimal(38,4)', 'date'])(
  'isIn finds %s constants in short and long lists',
  (a) => {
    const rows = sampleRows({ a }, {}, 60);
    const present = rows.map(([value]) => value).filter((value) => value !== null);
    for (const candidates of [
      present.slice(0, 3),
      present.slice(0, 25),
      [...present.slice(0, 12), null],
    ]) {
      const constants = candidates.map((value) => lit(toJs(parseType(a))(value), a));
      expectOutcomes(
        { a },
        (c) => c.a.isIn(constants),
        rows,
        (value) => {
          if (value === null) return null;
          return candidates.includes(value) || (candidates.includes(null) ? null : false);
        },
      );
    }
  },
);

test('a string equals a constant only in every byte and in length', () => {
  const texts = [
    '',
    'cart',
    'carts',
    'purchase',
    'purchased',
    'purchases',
    'a'.repeat(17),
    `${'a'.repeat(16)}b`,
  ];
  const rows = [...texts, null].map((text) => [text]);
  for (const text of texts) {
    expectOutcomes(
      { a: 'string' },
      (c) => c.a.ne(text),
      rows,
      (a) => (a === null ? null : a !== text),
    );
  }
});

test('nothing is in an empty list', () => {
  expect(compute((c) => c.a.isIn([]), { a: ['int32', null] })).toBe(false);
});

test('strings order by UTF-8 bytes, at the top and inside lists', () => {
  expect(compute(() => lit('\uffff').lt('😀'))).toBe(true);
  expect(compute(() => list('\uffff').lt(list('😀')))).toBe(true);
});

test('nested values compare item by item, with null lowest and equal to itself', () => {
  expect(compute(() => list(1, null).eq(list(1n, null)))).toBe(true);
  expect(compute(() => list(1, null).lt(list(1, 0)))).toBe(true);
  expect(compute(() => list(1).ge(list(1, null)))).toBe(false);
  expect(compute(() => struct({ a: NaN, b: -0 }).eq(struct({ a: NaN, b: 0 })))).toBe(true);
  expect(() => compute(() => lit(new Map([[1, 1]])).eq(new Map([[1, 1]])))).toThrow(/maps/);
});

describe('a constant beside a column', () => {
  test.each([
    ['int8', 5, 5],
    ['int64', 5e9, 5_000_000_000n],
    ['float32', 0.5, 0.5],
    ['decimal(15,2)', 0.07, '0.07'],
    ['decimal(38,2)', '123456789012345678901234.5', '123456789012345678901234.50'],
    ['date', new Date('2020-02-29'), new Date('2020-02-29')],
  ])('takes the type %s, leaving the column bare', (a, given, meant) => {
    const type = parseType(a);
    expect(resolved({ a }, (c) => c.a.le(given)).args).toEqual([
      { kind: 'column', name: 'a', type },
      { kind: 'literal', value: fromJs(type)(meant), type },
    ]);
  });

  test('is not rounded when it does not fit', () => {
    expect(compute((c) => c.a.lt(1000), { a: ['int8', 127] })).toBe(true);
    expect(compute((c) => c.a.lt(1.5), { a: ['int32', 1] })).toBe(true);
    expect(compute((c) => c.a.lt('1.001'), { a: ['decimal(5,2)', '1.00'] })).toBe(true);
    expect(
      compute((c) => c.a.lt(new Date('2020-01-01T01:00Z')), {
        a: ['date', new Date('2020-01-01')],
      }),
    ).toBe(true);
    expect(compute((c) => c.a.eq(9007199254740993n), { a: ['int64', 9007199254740992n] })).toBe(
      false,
    );
  });

  test("is read as a time in the engine's zone", () => {
    const a = ['timestamp', new Date('2024-03-15T14:30:00Z')];
    expect(compute((c) => c.a.ge('2024-03-15 14:00:00'), { a })).toBe(true);
    expect(compute((c) => c.a.ge('2024-03-15 14:00:00'), { a }, 'America/Chicago')).toBe(false);
  });
});

describe('logic and choices', () => {
  test('three-valued logic agrees with DuckDB', async () => {
    const schema = { a: 'boolean', b: 'boolean', d: 'boolean' };
    await expectAsDuckDb(schema, (c) => c.a.and(c.b), 'a and b');
    await expectAsDuckDb(schema, (c) => c.a.or(c.b.not()).and(c.d), '(a or not b) and d');
    await expectAsDuckDb(
      schema,
      (c) => c.a.isNull().or(c.b.isNotNull().and(null)),
      'a is null or (b is not null and null)',
    );
  });

  test.each(['boolean', 'int32', 'float64', 'decimal(38,4)', 'string', { list: 'int32' }])(
    'choices between values of %j agree with DuckDB',
    async (type) => {
      const schema = { p: 'boolean', q: 'boolean', a: type, b: type, d: type };
      const rows = sampleRows(schema);
      expectOutcomes(
        schema,
        (c) => when(c.p, c.a).when(c.q, c.b),
        rows,
        (p, q, a, b) => (p ? a : q ? b : null),
      );
      expectOutcomes(
        schema,
        (c) => when(c.p, c.a).otherwise(c.d),
        rows,
        (p, _, a, _b, d) => (p ? a : d),
      );
      await expectAsDuckDb(
        schema,
        (c) => coalesce(when(c.p, c.a), c.b, c.d),
        'coalesce(case when p then a end, b, d)',
      );
      if (type.list) return;
      await expectAsDuckDb(schema, (c) => c.a.nullIf(c.b), 'nullif(a, b)');
      await expectAsDuckDb(
        schema,
        (c) => greatest(c.a, c.b, c.d).eqNullSafe(c.a),
        'greatest(a, b, d) is not distinct from a',
      );
      await expectAsDuckDb(
        schema,
        (c) => least(c.a, c.b).eqNullSafe(c.b),
        'least(a, b) is not distinct from b',
      );
    },
  );

  test('a branch raises no error in rows that do not need it', () => {
    const schema = { a: 'int32', b: 'int32' };
    const rows = sampleRows(schema, { a: between(1, 9), b: between(0, 2) }).filter(
      (row) => !row.includes(null),
    );
    const check = (build, reference) => expectOutcomes(schema, build, rows, reference);
    check(
      (c) => c.b.ne(0).and(c.a.divide(c.b).gt(2)),
      (a, b) => b !== 0 && a / b > 2,
    );
    check(
      (c) => c.b.eq(0).or(c.a.divide(c.b).gt(2)),
      (a, b) => b === 0 || a / b > 2,
    );
    check(
      (c) => when(c.b.eq(0), -1).when(c.a.divide(c.b).gt(2), 2).otherwise(c.a.divide(c.b)),
      (a, b) => (b === 0 ? -1 : Math.min(a / b, 2)),
    );
    check(
      (c) => coalesce(when(c.b.eq(0), 0), c.a.divide(c.b)),
      (a, b) => b && a / b,
    );
  });

  test('values that share no type are refused, by column', () => {
    expect(() => resolved({ a: 'int32', b: 'date' }, (c) => coalesce(c.a, c.b))).toThrow(
      'coalesce() needs values of one type, but was given column "a" (int32) and column "b" (date).',
    );
  });
});
