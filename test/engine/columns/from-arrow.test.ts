import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  ArrowDictionaries,
  schemaFromArrow,
  vectorFromArrow,
} from '../../../src/engine/columns/from-arrow.js';
import { toArrowData } from '../../../src/engine/columns/to-arrow.js';
import { readValues, vectorOf } from '../../../src/engine/columns/values.js';
import { withArena } from '../../../src/engine/memory/arena.js';
import { formatType } from '../../../src/engine/plan/types.js';
import { columnOf, seeded } from '../../support/arbitraries.js';
import { testTask } from '../../support/task.js';

function convert(data, warn) {
  return withArena((arena) => {
    const vector = vectorFromArrow(data, arena, { column: 'c', warn });
    return [formatType(vector.type), readValues(vector, arena)];
  });
}

const built = (type, values) => arrow.vectorFromArray(values, type).data[0];
const raw = (type, data, more) => arrow.makeData({ type, data, ...more });
const item = (type) => new arrow.Field('item', type, true);
const SECOND_IS_NULL = { nullBitmap: Uint8Array.of(0b101), nullCount: 1 };

test('any slice of any vector comes back from Arrow', () => {
  fc.assert(
    fc.property(columnOf(), fc.nat(20), fc.nat(40), ({ type, values }, from, count) => {
      const wanted = values.slice(from, from + count);
      const data = withArena((arena) => toArrowData(vectorOf(type, values, arena), arena));
      const slice = data.slice(Math.min(from, values.length), wanted.length);
      expect(convert(slice)).toEqual([formatType(type), wanted]);
    }),
    seeded(300),
  );
});

const LONG = 'longer than twelve bytes';
const MEMBERS = [new arrow.Field('n', new arrow.Int32()), new arrow.Field('s', new arrow.Utf8())];

test.each([
  ['uint8', built(new arrow.Uint8(), [0, null, 255]), 'int16', [0, null, 255]],
  ['uint16', built(new arrow.Uint16(), [0, 65535]), 'int32', [0, 65535]],
  ['uint32', built(new arrow.Uint32(), [0, 2 ** 32 - 1]), 'int64', [0n, 2n ** 32n - 1n]],
  [
    'uint64',
    built(new arrow.Uint64(), [0n, 2n ** 64n - 1n]),
    'decimal(20,0)',
    [0n, 2n ** 64n - 1n],
  ],
  ['float16', built(new arrow.Float16(), [1.5, -0.25]), 'float32', [1.5, -0.25]],
  ['large text', built(new arrow.LargeUtf8(), ['a', null, 'é']), 'string', ['a', null, 'é']],
  [
    'text views',
    built(new arrow.Utf8View(), ['a', LONG, null, 'b']),
    'string',
    ['a', LONG, null, 'b'],
  ],
  [
    'fixed bytes',
    raw(new arrow.FixedSizeBinary(2), Uint8Array.of(1, 2, 3, 4)),
    'binary',
    [Uint8Array.of(1, 2), Uint8Array.of(3, 4)],
  ],
  [
    'large lists',
    built(new arrow.LargeList(item(new arrow.Int32())), [[1], null, [2, 3]]),
    'list<int32>',
    [[1], null, [2, 3]],
  ],
  [
    'fixed lists',
    built(new arrow.FixedSizeList(2, item(new arrow.Int32())), [[1, 2], [3, 4], null]),
    'list<int32>',
    [[1, 2], [3, 4], null],
  ],
  [
    'structs that end in nulls',
    built(new arrow.Struct(MEMBERS), [{ n: 1, s: 'a' }, null, null]),
    'struct<n: int32, s: string>',
    [[1, 'a'], null, null],
  ],
  [
    'dictionaries',
    built(new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8()), ['a', null, 'b', 'a']),
    'string',
    ['a', null, 'b', 'a'],
  ],
  [
    'seconds',
    raw(new arrow.TimestampSecond(), BigInt64Array.of(-1n, 2n ** 62n, 1n), SECOND_IS_NULL),
    'timestamp',
    [-1_000_000n, null, 1_000_000n],
  ],
  [
    'milliseconds',
    raw(new arrow.TimestampMillisecond('Asia/Seoul'), BigInt64Array.of(0n, -1n)),
    'timestamp',
    [0n, -1000n],
  ],
  [
    'nanoseconds',
    raw(new arrow.TimestampNanosecond(), BigInt64Array.of(1999n, -1n)),
    'timestamp',
    [1n, -1n],
  ],
  [
    'dates in milliseconds',
    raw(new arrow.DateMillisecond(), BigInt64Array.of(86_400_000n, -86_400_000n)),
    'date',
    [1, -1],
  ],
  [
    'times in seconds',
    raw(new arrow.TimeSecond(), Int32Array.of(0, -5, 86_399), SECOND_IS_NULL),
    'string',
    ['00:00:00', null, '23:59:59'],
  ],
  [
    'times in nanoseconds',
    raw(new arrow.TimeNanosecond(), BigInt64Array.of(0n, 1n)),
    'string',
    ['00:00:00.000000000', '00:00:00.000000001'],
  ],
  [
    'durations',
    raw(new arrow.DurationMillisecond(), BigInt64Array.of(5n, -5n)),
    'int64',
    [5n, -5n],
  ],
  [
    'months',
    raw(new arrow.IntervalYearMonth(), Int32Array.of(14, -1)),
    'string',
    ['P14M0DT0S', 'P-1M0DT0S'],
  ],
  [
    'days and times',
    raw(new arrow.IntervalDayTime(), Int32Array.of(0, 0, 3, 1500), { length: 2 }),
    'string',
    ['P0M0DT0.000S', 'P0M3DT1.500S'],
  ],
  [
    'narrow decimals',
    raw(new arrow.Decimal(2, 9, 32), Uint32Array.of(1, -1)),
    'decimal(9,2)',
    [1n, -1n],
  ],
  [
    'wide decimals',
    raw(new arrow.Decimal(2, 50, 256), new Uint32Array(16).fill(-1, 8), { length: 2 }),
    'string',
    ['0.00', '-0.01'],
  ],
  [
    'unions',
    arrow.makeData({
      type: new arrow.DenseUnion([5, 7], MEMBERS),
      length: 3,
      typeIds: Int8Array.of(7, 5, 7),
      valueOffsets: Int32Array.of(0, 0, 1),
      children: [built(new arrow.Int32(), [4]), built(new arrow.Utf8(), ['a', 'b'])],
    }),
    'struct<n: int32, s: string>',
    [
      [null, 'a'],
      [4, null],
      [null, 'b'],
    ],
  ],
])('Arrow has %s, whole and sliced', (_, data, type, values) => {
  expect(convert(data)).toEqual([type, values]);
  expect(convert(data.slice(1, data.length - 1))).toEqual([type, values.slice(1)]);
});

test('lost digits bring a warning', () => {
  const warnings = [];
  convert(raw(new arrow.TimestampNanosecond(), BigInt64Array.of(1n)), (text) =>
    warnings.push(text),
  );
  convert(raw(new arrow.DateMillisecond(), BigInt64Array.of(1n)), (text) => warnings.push(text));
  expect(warnings).toEqual([
    expect.stringMatching(/"c" .* nanoseconds/),
    expect.stringMatching(/time of day/),
  ]);
});

test('the slices of one column can share its dictionary', () => {
  const data = built(new arrow.Dictionary(new arrow.Utf8(), new arrow.Int32()), ['a', 'b']);
  const task = testTask();
  const options = { column: 'c', dictionaries: new ArrowDictionaries(task.memory) };
  const [first, second] = [0, 1].map((row) =>
    vectorFromArrow(data.slice(row, 1), task.createArena(), options),
  );
  expect(first.entries).toBe(second.entries);
});

const text = (bytes, ...offsets) =>
  raw(new arrow.Utf8(), Uint8Array.from(bytes), {
    valueOffsets: Int32Array.from(offsets),
    length: offsets.length - 1,
  });

test.each([
  [text([0xe9], 0, 1), /not UTF-8/],
  [text([97], 0, 9), /offsets out of bounds/],
  [text([97, 98], 0, 9, 2), /offsets out of order/],
  [raw(new arrow.TimestampSecond(), BigInt64Array.of(2n ** 62n)), /no timestamp can hold/],
  [raw(new arrow.Decimal(0, 5, 128), Uint32Array.of(0, 0, 1, 0), { length: 1 }), /more digits/],
  [
    raw(new arrow.Dictionary(new arrow.Int32(), new arrow.Int32()), Int32Array.of(1), {
      dictionary: arrow.makeVector(Int32Array.of(7)),
    }),
    /index out of bounds/,
  ],
])('unsound data is refused by name (%#)', (data, message) => {
  expect(() => convert(data)).toThrow(message);
  expect(() => convert(data)).toThrow(/column "c"/);
});

test('two columns of one name are refused', () => {
  expect(() => schemaFromArrow(new arrow.Schema([MEMBERS[0], MEMBERS[0]]))).toThrow(
    /two columns .* "n"/,
  );
});
