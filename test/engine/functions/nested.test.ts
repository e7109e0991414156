import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  concat,
  list,
  lit,
  mapFromLists,
  sequence,
  struct,
} from '../../../src/engine/frame/expressions/public.js';
import { typeSpecOf } from '../../../src/engine/frame/type-spec.js';
import { anyType, seeded } from '../../support/arbitraries.js';
import { FAILS, compute, expectOutcomes, resolved, strict } from './evaluating.js';
import { between, sampleRows } from './samples.js';

const NUMBERS = { list: 'int32' };
const present = (items) => items.filter((item) => item !== null);
const sorted = (items) => items.toSorted((a, b) => (a ?? -1) - (b ?? -1));

test.each([
  ['size', (a) => a.length],
  ['reverse', (a) => a.toReversed()],
  ['listSort', sorted],
  ['listDistinct', (a) => [...new Set(a)]],
  ['listCompact', present],
  ['listMin', (a) => sorted(present(a))[0] ?? null],
  ['listMax', (a) => sorted(a).at(-1) ?? null],
])('%s of a list', (name, reference) => {
  expectOutcomes({ a: NUMBERS }, (c) => c.a[name](), sampleRows({ a: NUMBERS }), strict(reference));
});

const itemAt = (a, n, otherwise) =>
  n === 0 || Math.abs(n) > a.length ? otherwise : a.at(n > 0 ? n - 1 : n);

test.each([
  ['get', (a, n) => a[n] ?? null],
  ['elementAt', (a, n) => itemAt(a, n, FAILS)],
  ['tryElementAt', (a, n) => itemAt(a, n, null)],
  ['listPosition', (a, n) => BigInt(a.indexOf(n) + 1)],
  ['contains', (a, n) => a.includes(n) || (a.includes(null) ? null : false)],
])('%s of a list and a number', (name, reference) => {
  const schema = { a: NUMBERS, n: 'int32' };
  expectOutcomes(
    schema,
    (c) => c.a[name](c.n),
    sampleRows(schema, { n: between(-4, 5) }),
    strict(reference),
  );
});

test.each([
  [(c) => concat(c.a, c.b), (a, b) => [...a, ...b]],
  [(c) => list(c.a, c.b).listFlatten(), (a, b) => [...a, ...b]],
  [(c) => c.a.listUnion(c.b), (a, b) => [...new Set([...a, ...b])]],
  [(c) => c.a.listIntersect(c.b), (a, b) => [...new Set(a)].filter((item) => b.includes(item))],
  [(c) => c.a.listExcept(c.b), (a, b) => [...new Set(a)].filter((item) => !b.includes(item))],
  [
    (c) => c.a.lt(c.b),
    (a, b) => a.map((item) => item ?? '!').join('') < b.map((item) => item ?? '!').join(''),
  ],
])('two lists combine (%#)', (build, reference) => {
  const schema = { a: NUMBERS, b: NUMBERS };
  expectOutcomes(schema, build, sampleRows(schema), strict(reference));
});

test('values of any type go into lists and structs, and come out the same', () => {
  for (const type of fc.sample(anyType(), seeded(40))) {
    const schema = { a: typeSpecOf(type), b: typeSpecOf(type) };
    const rows = sampleRows(schema, {}, 12);
    expectOutcomes(
      schema,
      (c) => list(c.a, c.b),
      rows,
      (a, b) => [a, b],
    );
    expectOutcomes(
      schema,
      (c) => list(c.a, c.b).get(1),
      rows,
      (_, b) => b,
    );
    expectOutcomes(
      schema,
      (c) => struct({ x: c.a, y: c.b }).field('Y'),
      rows,
      (_, b) => b,
    );
    expectOutcomes(
      schema,
      (c) => c.a.fillNull(c.b),
      rows,
      (a, b) => a ?? b,
    );
  }
});

test('a field is null wherever its struct is, in lists too', () => {
  const item = { struct: { x: 'int32', y: 'string' } };
  expectOutcomes(
    { a: item },
    (c) => c.a.field('y'),
    sampleRows({ a: item }),
    strict(([, y]) => y),
  );
  const schema = { a: { list: item } };
  expectOutcomes(
    schema,
    (c) => c.a.field('y'),
    sampleRows(schema),
    strict((items) => items.map((one) => one && one[1])),
  );
  expect(() => resolved({ a: item }, (c) => c.a.field('z'))).toThrow('There is no field "z"');
});

test('maps are looked into', () => {
  const schema = { m: { map: ['int32', 'string'] }, k: 'int64' };
  const m = fc.uniqueArray(fc.tuple(between(0, 4), fc.option(fc.string())), {
    selector: ([key]) => key,
  });
  const rows = sampleRows(schema, { m, k: fc.bigInt(0n, 4n) });
  const check = (build, reference) => expectOutcomes(schema, build, rows, reference);
  check(
    (c) => c.m.get(c.k),
    strict((entries, k) => new Map(entries).get(Number(k)) ?? null),
  );
  check(
    (c) => c.m.containsKey(c.k),
    strict((entries, k) => new Map(entries).has(Number(k))),
  );
  check(
    (c) => c.m.size(),
    (entries) => entries && entries.length,
  );
  check(
    (c) => c.m.mapEntries(),
    (entries) => entries,
  );
  check(
    (c) => mapFromLists(c.m.mapKeys(), c.m.mapValues()),
    (entries) => entries,
  );
});

test.each([
  [sequence(1, 3), [1, 2, 3]],
  [sequence(3n, -2, -2), [3n, 1n, -1n]],
  [list(1, 2, 3).listSlice(-2, 5), [2, 3]],
  [list(1, 2, 3).listSlice(-4, 2), []],
  [list(1, null, 3).listSort({ descending: true }), [3, 1, null]],
  [list(NaN, 0, -0, NaN).listDistinct(), [NaN, 0]],
  [list(list(1n), list(1n), list(2n)).listDistinct(), [[1n], [2n]]],
  [list(1.5, NaN).contains(NaN), true],
  [list(1, null, 2).listJoin('+'), '1+2'],
  [
    lit('{"a":[1,2]}')
      .fromJson({ struct: { a: NUMBERS } })
      .field('a')
      .toJson(),
    '[1,2]',
  ],
  [lit('{').tryFromJson(NUMBERS), null],
  [lit('{"a":[1,2]}').jsonExtract('$.a[1]'), '2'],
])('gives what Spark does (%#)', (expression, expected) => {
  expect(compute(() => expression)).toEqual(expected);
});

test.each([
  [mapFromLists(list('a', 'a'), list(1, 2)), 'the key a twice'],
  [mapFromLists(list('a', null), list(1, 2)), 'a null key'],
  [mapFromLists(list('a'), list(1, 2)), '1 keys and 2 values'],
  [sequence(1, 3, -1), 'never reaches 3'],
  [sequence(0, 2 ** 30), 'too long'],
  [list(1).listSlice(0, 1), 'a start from 1'],
  [list(1).elementAt(2), 'has no position 2'],
  [lit(1).size(), 'size() needs a list or a map, but was given int32.'],
])('refuses what has no answer (%#)', (expression, message) => {
  expect(() => compute(() => expression)).toThrow(message);
});
