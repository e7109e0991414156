import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromJs, inferType, toJs } from '../../../src/engine/frame/js-values.js';
import { parseSchema, parseType, typeSpecOf } from '../../../src/engine/frame/type-spec.js';
import { anyType, columnOf, seeded } from '../../support/arbitraries.js';

test('every type has a spelling that reads back', () => {
  fc.assert(
    fc.property(anyType(), (type) => void expect(parseType(typeSpecOf(type))).toEqual(type)),
    seeded(100),
  );
  expect(parseSchema({ a: 'double', b: 'float' }).map(({ type }) => type.kind)).toEqual([
    'float64',
    'float32',
  ]);
});

test.each([
  ['strng', 'Did you mean "string"?'],
  ['int', 'Did you mean "int32"?'],
  ['BIGINT', 'Did you mean "int64"?'],
  ['decimal(39,0)', '1 to 38 digits'],
  ['decimal(2,3)', 'its scale cannot exceed'],
  ['constructor', 'There is no type'],
  [{ array: 'int32' }, 'is not a type'],
  [{ map: ['string'] }, 'is not a type'],
  [{ struct: ['a'] }, 'A schema is an object'],
])('%j is refused as a type', (spec, message) => {
  expect(() => parseType(spec)).toThrow(message);
});

test('JavaScript values come back as they went in', () => {
  const property = fc.property(columnOf(anyType(), 5), ({ type, values }) => {
    const shown = values.map(toJs(type));
    expect(shown.map(fromJs(type)).map(toJs(type))).toEqual(shown);
  });
  fc.assert(property, seeded(200));
});

test.each([
  ['decimal(5,2)', -5n, '-0.05'],
  ['decimal(5,2)', 1230n, '12.30'],
  ['date', -1, new Date('1969-12-31')],
  ['timestamp', -1n, new Date(-1)],
  [{ map: ['string', 'int64'] }, [['a', 1n]], new Map([['a', 1n]])],
])('a stored %j is shown in its JavaScript form', (spec, stored, shown) => {
  expect(toJs(parseType(spec))(stored)).toEqual(shown);
});

test.each([
  ['int8', 128],
  ['int32', 1.5],
  ['int64', 2 ** 53],
  ['int64', 2n ** 63n],
  ['float64', '1'],
  ['decimal(5,2)', '1.234'],
  ['decimal(5,2)', '1000'],
  ['decimal(5,2)', '.'],
  ['timestamp', new Date(NaN)],
  [{ struct: { a: 'int32' } }, { b: 1 }],
  [{ list: 'string' }, [1]],
  [{ map: ['string', 'int32'] }, new Map([[null, 1]])],
])('%j refuses a value that it would change (%#)', (spec, value) => {
  expect(() => fromJs(parseType(spec))(value)).toThrow(
    expect.objectContaining({ code: 'INVALID_VALUE' }),
  );
});

test('a field named __proto__ is a field like any other', () => {
  const value = JSON.parse('{"__proto__": {"a": 1}}');
  const type = inferType([value, { toString: 'text' }]);
  expect(fromJs(type)(value)).toEqual([[1], null]);
  expect(JSON.stringify(toJs(type)([[1], null]))).toBe('{"__proto__":{"a":1},"toString":null}');
});

test('a type is inferred from all the values', () => {
  const rows = [{ a: null, b: [] }, { a: 1, b: [1n], c: new Date(0) }, null];
  expect(typeSpecOf(inferType(rows))).toEqual({
    struct: { a: 'float64', b: { list: 'int64' }, c: 'timestamp' },
  });
  expect(() => inferType([1, 'a'])).toThrow("No type holds both 1 and 'a'.");
  expect(() => inferType([new Set()])).toThrow('No column type holds');
});
