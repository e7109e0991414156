import { brotliCompressSync, gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { formatType } from '../../../../src/engine/plan/types.js';
import {
  BOOLEAN,
  BYTE_ARRAY,
  FIXED,
  INT32,
  INT64,
  INT96,
  OPTIONAL,
  REPEATED,
  REQUIRED,
  byteArrays,
  bytesOf,
  column,
  craft,
  dictionaryPage,
  group,
  int32s,
  int64s,
  integerType,
  levels,
  page,
} from './crafting.js';
import { duckdbFile, read, readBothWays } from './reading.js';

const [UTF8, MAP, , LIST, , DECIMAL] = Array(6).keys();

async function valuesOf(file, settings) {
  const { schema, rows } = await readBothWays(file, { settings });
  return [formatType(schema[0].type), rows.map(([value]) => value)];
}

function int96(julianDay, nanoseconds) {
  return Buffer.concat([int64s(nanoseconds), int32s(julianDay)]);
}

const FAR_TIMES = Buffer.concat([int96(5_373_484, 86_399_999_999_000n), int96(1_721_426, 0n)]);
const FAR_MICROSECONDS = [253_402_300_799_999_999n, -62_135_596_800_000_000n];

/** A zstd frame of one raw block, and an LZ4 block of one literal. */
const zstdFrame = (bytes) =>
  Buffer.from([
    0x28,
    0xb5,
    0x2f,
    0xfd,
    0x20,
    bytes.length,
    (bytes.length << 3) | 1,
    0,
    0,
    ...bytes,
  ]);
const lz4Block = (bytes) => Buffer.from([0xf0, bytes.length - 15, ...bytes]);

test.each([
  ['no codec', 0, (bytes) => bytes],
  ['gzip', 2, gzipSync],
  ['Brotli', 4, brotliCompressSync],
  ['zstd', 6, zstdFrame],
  ['LZ4', 7, lz4Block],
])('INT96 holds the years 1 and 9999, with %s', async (_, codec, compress) => {
  const file = craft(column(INT96), [page(2, compress(FAR_TIMES), { size: 24 })], { codec });
  expect(await valuesOf(file)).toEqual(['timestamp', FAR_MICROSECONDS]);
});

test('INT96 holds them in a list too', async () => {
  const pages = [page(2, [levels(0, 1), levels(1, 1), FAR_TIMES])];
  const file = craft(column(INT96, { repetition: REPEATED }), pages, { rows: 1 });
  expect(await valuesOf(file)).toEqual(['list<timestamp>', [FAR_MICROSECONDS]]);
});

test('a dictionary whose offset is given as 0 is found, and PLAIN pages may follow its own', async () => {
  const pages = [
    dictionaryPage(2, int32s(7, 9)),
    page(3, Buffer.of(1, 3, 0b101), { encoding: 2 }),
    page(1, int32s(11)),
  ];
  const file = craft(column(INT32), pages, { dictionaryOffset: 0n });
  expect(await valuesOf(file)).toEqual(['int32', [9, 7, 9, 11]]);
});

test('levels in the first encoding of the format have their high bits first', async () => {
  const schema = [group('outer', OPTIONAL), column(INT32, { repetition: OPTIONAL })];
  const pages = [
    page(5, [Buffer.of(0b10_00_01_10, 0b10_000000), int32s(1, 2, 3)], { levelEncoding: 4 }),
  ];
  expect((await valuesOf(craft(schema, pages)))[1]).toEqual([[1], null, [null], [2], [3]]);
});

test('booleans may be run-length encoded', async () => {
  const pages = [page(5, byteArrays(Buffer.of(4, 1, 3, 0b010)), { encoding: 3 })];
  expect((await valuesOf(craft(column(BOOLEAN), pages)))[1]).toEqual([
    true,
    true,
    false,
    true,
    false,
  ]);
});

const item = (repetition, name) => column(INT32, { repetition, name });

test.each([
  ['a repeated value', [item(REPEATED)], 'list<int32>'],
  ['a list that repeats its item', [group('a', REQUIRED, LIST), item(REPEATED)], 'list<int32>'],
  [
    'a wrapper of any name',
    [group('a', REQUIRED, LIST), group('bag', REPEATED), item(REQUIRED)],
    'list<int32>',
  ],
  [
    'a map with no values',
    [group('a', REQUIRED, MAP), group('kv', REPEATED), item(REQUIRED)],
    'list<int32>',
  ],
  [
    'an item named array',
    [group('a', REQUIRED, LIST), group('array', REPEATED), item(REQUIRED, 'n')],
    'list<struct<n: int32>>',
  ],
  [
    'an item named as a tuple',
    [group('a', REQUIRED, LIST), group('a_tuple', REPEATED), item(REQUIRED, 'n')],
    'list<struct<n: int32>>',
  ],
])('old forms of list are lists: %s', async (_, schema, type) => {
  const pages = [page(3, [levels(0, 1, 0), levels(1, 1, 0), int32s(4, 5)])];
  const first = type.includes('struct') ? [[4], [5]] : [4, 5];
  expect(await valuesOf(craft(schema, pages, { rows: 2 }))).toEqual([type, [first, []]]);
});

test.each([1, 2, 3, 4])('a list may run on through several pages, in %i parts', async (threads) => {
  const listPage = (repetitions, ...values) =>
    page(values.length, [
      levels(...repetitions),
      levels(...values.map(() => 1)),
      int32s(...values),
    ]);
  const pages = [
    listPage([0, 0], 1, 2),
    listPage([1], 3),
    listPage([1, 0], 4, 5),
    listPage([0], 6),
  ];
  const file = craft(item(REPEATED), pages, { rows: 4 });
  expect((await valuesOf(file, { threads, morselBytes: 1 }))[1]).toEqual([
    [1],
    [2, 3, 4],
    [5],
    [6],
  ]);
});

test('16-bit floats are widened exactly', async () => {
  const halves = bytesOf(Uint16Array.of(0x3c00, 0xc100, 0x0001, 0x8000, 0x7bff, 0xfc00, 0x7e00));
  const file = craft(column(FIXED, { length: 2, logical: { field_15: {} } }), [page(7, halves)]);
  expect(await valuesOf(file)).toEqual(['float32', [1, -2.5, 2 ** -24, -0, 65504, -Infinity, NaN]]);
});

test('decimals may be stored in any number of bytes, and become text above 38 digits', async () => {
  const values = [
    Buffer.of(0xff),
    Buffer.of(1, 0),
    Buffer.alloc(30, 0xff),
    Buffer.of(0x80, ...Array(8).fill(0)),
  ];
  const decimals = (precision, count) =>
    craft(column(BYTE_ARRAY, { converted: DECIMAL, precision, scale: 2 }), [
      page(count, byteArrays(...values.slice(0, count))),
    ]);
  expect(await valuesOf(decimals(9, 3))).toEqual(['decimal(9,2)', [-1n, 256n, -1n]]);
  expect((await valuesOf(decimals(38, 4)))[1]).toEqual([-1n, 256n, -1n, -(2n ** 71n)]);
  expect(await valuesOf(decimals(76, 2))).toEqual(['string', ['-0.01', '2.56']]);
  await expect(read(decimals(9, 4))).rejects.toThrow(
    /"value" of test.parquet .* more than its 9 digits/,
  );
});

test('a column of the null type has only nulls', async () => {
  const schema = column(INT32, { repetition: OPTIONAL, logical: { field_11: {} } });
  expect(await valuesOf(craft(schema, [page(2, levels(0, 0))]))).toEqual(['null', [null, null]]);
});

test('a repeated name gets a number', async () => {
  const schema = ['a', 'a', 'a_1', '__proto__'].map((name) => column(INT32, { name }));
  const { schema: fields } = await read(craft(schema, [page(1, int32s(1))], { topLevel: 4 }));
  expect(fields.map(({ name }) => name)).toEqual(['a', 'a_2', 'a_1', '__proto__']);
});

test('a file with no rows has a schema and no pieces', async () => {
  const { schema, pieces } = await read(await duckdbFile('select 1 as one where false'));
  expect([schema, pieces]).toEqual([[{ name: 'one', type: { kind: 'int32' } }], []]);
});

test.each([
  ['DELTA_BINARY_PACKED', 'INT64', (row) => BigInt.asIntN(64, BigInt(row) ** 7n * 1234567n)],
  ['DELTA_BINARY_PACKED', 'INT32', (row) => Math.imul(row, 0x9e3779b1)],
  ['DELTA_LENGTH_BYTE_ARRAY', 'STRING', (row) => 'é'.repeat(row % 7)],
  ['DELTA_BYTE_ARRAY', 'STRING', (row) => `prefix ${row}`],
  ['BYTE_STREAM_SPLIT', 'DOUBLE', (row) => row / 7],
])('%s of %s is read', async (encoding, type, valueAt) => {
  const data = Array.from({ length: 500 }, (_, row) => (row % 9 === 0 ? null : valueAt(row)));
  const file = parquetWriteBuffer({
    columnData: [{ name: 'value', data, type, encoding }],
    pageSize: 999,
  });
  expect((await valuesOf(Buffer.from(file)))[1]).toEqual(data);
});

test.each([
  ['c080', 'an overlong form'],
  ['eda080', 'a surrogate'],
  ['f4908080', 'a code point past the last'],
  ['6161616161616161616161616161616161e9', 'Latin-1'],
  ['e282', 'a character that the next value would complete'],
])('text with %s is refused: %s', async (hex) => {
  const body = byteArrays(Buffer.from(hex, 'hex'), 'x'.repeat(0xac));
  for (const generalPathOnly of [false, true]) {
    const reading = read(craft(column(BYTE_ARRAY, { converted: UTF8 }), [page(2, body)]), {
      generalPathOnly,
    });
    await expect(reading).rejects.toThrow(/"value" of test.parquet has text that is not UTF-8/);
  }
});

const inMilliseconds = { field_1: true, field_2: { field_1: {} } };

test.each([
  [column(INT32, { logical: integerType(8, true) }), int32s(128), /does not fit its 8 bits/],
  [
    column(INT64, { logical: { field_8: inMilliseconds } }),
    int64s(2n ** 62n),
    /no timestamp can hold/,
  ],
  [
    column(INT32, { logical: { field_7: inMilliseconds } }),
    int32s(-1),
    /not between 00:00 and 24:00/,
  ],
])('a value that its type cannot hold is refused (%#)', async (schema, body, message) => {
  await expect(read(craft(schema, [page(1, body)]))).rejects.toThrow(message);
});
