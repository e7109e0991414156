import fc from 'fast-check';
import { expect, test } from 'vitest';
import { INT32, STRING, TIMESTAMP, formatType } from '../../../src/engine/plan/types.js';
import {
  canPartitionBy,
  inferPartitionType,
  parsePartitionFolder,
  parsePartitionValue,
  partitionFolder,
} from '../../../src/io/table/hive.js';
import { isHiddenName } from '../../../src/io/table/read/find-files.js';
import { scalarType, seeded, valueOf } from '../../support/arbitraries.js';

test.each([
  ['AC/DC', 'k=AC%2FDC'],
  ['..', 'k=..'],
  ['50%', 'k=50%25'],
  ['aé +}', 'k=aé +}'],
  ['NULL', 'k=NULL'],
  [null, 'k=__HIVE_DEFAULT_PARTITION__'],
  ['__HIVE_DEFAULT_PARTITION__', 'k=__HIVE_DEFAULT_PARTITION_%5F'],
  ['a._COPYING_', 'k=a._COPYING%5F'],
])('%j is the folder %s, and reads back', (text, folder) => {
  expect(partitionFolder('k', text, STRING)).toBe(folder);
  expect(parsePartitionFolder(folder)).toEqual({ name: 'k', text });
});

test('spells the empty string as null, and times as Spark does', () => {
  expect(partitionFolder('k', '', STRING)).toBe(partitionFolder('k', null, INT32));
  expect(partitionFolder('t', -1_000_000n, TIMESTAMP)).toBe('t=1969-12-31 23%3A59%3A59');
});

test('reads escapes of other tools, and leaves malformed ones', () => {
  const texts = ['k=a%C3%A9', 'k=a%e9', 'k=5%', 'k=%zz'].map((f) => parsePartitionFolder(f).text);
  expect(texts).toEqual(['aé', 'aé', '5%', '%zz']);
});

test('any name and value make one visible folder that reads back', () => {
  const typedValue = scalarType
    .filter(canPartitionBy)
    .chain((type) => valueOf(type).map((value) => ({ type, value })));
  const roundTrip = (name, { type, value }) => {
    const folder = partitionFolder(name, value, type);
    expect(folder.includes('/') || isHiddenName(folder)).toBe(false);
    const parsed = parsePartitionFolder(folder);
    expect(parsed.name).toBe(name);
    expect(parsePartitionValue(parsed.text, type)).toEqual(value === '' ? null : value);
  };
  fc.assert(fc.property(fc.string({ minLength: 1 }), typedValue, roundTrip), seeded(1000));
});

test.each([
  [['1', '-20', null], 'int32'],
  [['1', '9007199254740993'], 'int64'],
  [['1.5', '2.0'], 'float64'],
  [['2024-02-29'], 'date'],
  [['2024-02-29 10:00:00'], 'timestamp'],
  [['007', '10'], 'string'],
  [['1.10', '1.1'], 'string'],
  [['2023-02-29'], 'string'],
  [['99999999999999999999'], 'string'],
  [[null], 'string'],
])('infers for %j the type %s', (texts, type) => {
  expect(formatType(inferPartitionType(texts))).toBe(type);
});
