import { expect, test } from 'vitest';
import { readValues, vectorOf } from '../../../src/engine/columns/values.js';
import { dictionaryVector } from '../../../src/engine/columns/vector.js';
import { JSON_FUNCTIONS } from '../../../src/engine/json/functions.js';
import { withArena } from '../../../src/engine/memory/arena.js';
import { column } from '../../../src/engine/plan/expressions.js';
import { INT32, STRING } from '../../../src/engine/plan/types.js';
import { parseDdl } from '../../../src/io/schema/ddl.js';

const { schema: fields, required } = parseDdl('name STRING NOT NULL, born TIMESTAMP');
const person = { kind: 'struct', fields };

/** Calls a function on a dictionary, which is how text mostly comes from Parquet. */
function compute(name, type, values, options = {}) {
  const entry = JSON_FUNCTIONS[name];
  const call = entry.resolve([column({ name: 'x', type })], options, { timeZone: 'Asia/Seoul' });
  return withArena((arena) => {
    const indices = vectorOf(INT32, [...values.keys()], arena).values;
    const input = dictionaryVector(vectorOf(type, values, arena), indices, values.length);
    return readValues(entry.bind(call)([input], values.length, arena), arena);
  });
}

test('fromJson reads a time with no zone in the zone of the engine', () => {
  const texts = ['{"name":"A","born":"1970-01-01 09:00:00"}', 'null', null];
  expect(compute('fromJson', STRING, texts, { type: person })).toEqual([['A', 0n], null, null]);
});

test('fromJson fails where tryFromJson gives null', () => {
  const texts = ['{"name":"A"}', '{"born":null}', '{"name":', ''];
  const options = { type: person, required };
  expect(compute('tryFromJson', STRING, texts, options)).toEqual([['A', null], null, null, null]);
  expect(() => compute('fromJson', STRING, texts, options)).toThrow(
    'cannot read {"born":null}: in "name", it is required, but is null.',
  );
});

test('toJson leaves out null fields unless told not to', () => {
  const people = [[null, 0n], [null, null], null];
  expect(compute('toJson', person, people)).toEqual([
    '{"born":"1970-01-01T00:00:00Z"}',
    '{}',
    null,
  ]);
  expect(compute('toJson', person, people, { omitNulls: false })[1]).toBe(
    '{"name":null,"born":null}',
  );
  expect(compute('toJson', STRING, ['a"', null])).toEqual(['"a\\""', null]);
});

test('jsonExtract follows a path, and checks it and its argument first', () => {
  expect(compute('jsonExtract', STRING, ['{"a":[1]}', '{'], { path: '$.a[0]' })).toEqual([
    '1',
    null,
  ]);
  expect(() => compute('jsonExtract', STRING, [], { path: 'a' })).toThrow('JSON path "a" is wrong');
  expect(() => compute('jsonExtract', INT32, [], { path: '$' })).toThrow('needs JSON text');
});
