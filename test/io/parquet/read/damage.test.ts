import { crc32, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../../src/engine/errors.js';
import { seeded } from '../../../support/arbitraries.js';
import { testTask } from '../../../support/task.js';
import { INT32, REQUIRED, column, craft, dictionaryPage, group, int32s, page } from './crafting.js';
import { duckdbBytes, read } from './reading.js';
import { parquetFormat } from '../../../../src/io/parquet/read/format.js';

const ints = (pages, options) => craft(column(INT32), pages, options);
const SOUND = ints([page(2, int32s(1, 2))]);
const endingIn = (...parts) => Buffer.concat([SOUND.subarray(0, -8), ...parts]);

test.each([
  ['empty', Buffer.alloc(0), 'INPUT_DAMAGED', /it is empty/],
  ['cut off', SOUND.subarray(0, -1), 'INPUT_DAMAGED', /cut off or is not Parquet/],
  [
    'short of its footer',
    endingIn(int32s(999), Buffer.from('PAR1')),
    'INPUT_DAMAGED',
    /larger than the file/,
  ],
  ['encrypted', endingIn(int32s(9), Buffer.from('PARE')), 'INPUT_UNREADABLE', /is encrypted/],
  [
    'encrypted in one column',
    ints([page(1, int32s(1))], { encryption: { field_1: {} } }),
    'INPUT_UNREADABLE',
    /"value" .* is encrypted/,
  ],
  ['compressed with LZO', ints([page(1, int32s(1))], { codec: 3 }), 'INPUT_UNREADABLE', /LZO/],
  [
    'in an unknown encoding',
    ints([page(1, int32s(1), { encoding: 25 })]),
    'INPUT_UNREADABLE',
    /number 25/,
  ],
  ['short of values', ints([page(3, int32s(1, 2))]), 'INPUT_DAMAGED', /fewer values/],
  ['short of rows', ints([page(2, int32s(1, 2))], { rows: 3 }), 'INPUT_DAMAGED', /count of values/],
  [
    'past its dictionary',
    ints([dictionaryPage(1, int32s(7)), page(1, Buffer.of(1, 2, 1), { encoding: 8 })]),
    'INPUT_DAMAGED',
    /dictionary lacks/,
  ],
  [
    'larger inside than it says',
    ints([page(1, gzipSync(Buffer.alloc(1 << 20)), { size: 4 })], { codec: 2 }),
    'INPUT_DAMAGED',
    /cannot be decompressed/,
  ],
  [
    'over the page limit',
    ints([page(1, int32s(1), { size: 2 ** 30 + 1 })], { codec: 1 }),
    'LIMIT_EXCEEDED',
    /page of more than 1 GiB/,
  ],
  [
    'nested too deep',
    craft([...Array(100).fill(group('a', REQUIRED)), column(INT32)], [page(1, int32s(1))]),
    'LIMIT_EXCEEDED',
    /100 levels/,
  ],
])('a file that is %s is refused by name', async (_, bytes, code, message) => {
  const error = await read(bytes).catch((error) => error);
  expect(error).toMatchObject({
    code,
    file: 'test.parquet',
    message: expect.stringMatching(message),
  });
  expect(error.message).toContain('test.parquet');
});

test('a footer over the limit is refused without being read', async () => {
  const trailer = Buffer.concat([int32s(2 ** 30), Buffer.from('PAR1')]);
  const lengths = [];
  const file = {
    path: 'vast.parquet',
    size: 2 ** 31,
    async read(target) {
      lengths.push(target.length);
      target.set(trailer, target.length - trailer.length);
    },
  };
  await expect(parquetFormat.inspect(file, {}, {})).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
  });
  expect(lengths).toEqual([64 << 10]);
});

test.skipIf(!crc32)('a page must match its checksum', async () => {
  const checksum = crc32(int32s(1, 2)) | 0;
  expect((await read(ints([page(2, int32s(1, 2), { checksum })]))).rows).toEqual([[1], [2]]);
  await expect(read(ints([page(2, int32s(1, 3), { checksum })]))).rejects.toThrow(/checksum/);
});

const MIXED = `
  select i as id, 'v' || i % 3 as repeating, if(i % 4 = 0, null, 'é' || i) as text, i / 3 as number,
    i % 2 = 0 as flag, (i / 7)::decimal(20, 2) as amount, if(i % 5 = 0, null, {a: i::int}) as nest,
    [{n: j, s: 's' || i} for j in range(i % 3)] as items
  from range(60) t(i)`;

const change = fc.record({
  place: fc.integer({ min: 0, max: 9999 }).map((step) => step / 10_000),
  bytes: fc.oneof(
    fc.uint8Array({ minLength: 1, maxLength: 1 }),
    fc.uint8Array({ minLength: 1, maxLength: 8 }),
    fc.constantFrom(0, 0x7f, 0xff).map((byte) => new Uint8Array(4).fill(byte)),
  ),
});

test.each([
  'compression uncompressed',
  'compression uncompressed, parquet_version v2',
  'compression snappy',
  'compression zstd',
  'compression lz4_raw',
])('any change ends in rows or in our error, and harms no later read: %s', async (options) => {
  const original = await duckdbBytes(MIXED, options);
  const task = testTask({ threads: 2, morselBytes: 256 });
  const { rows } = await read(original, { task });
  const changes = fc.array(change, { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(changes, fc.boolean(), async (edits, generalPathOnly) => {
      const bytes = Buffer.from(original);
      for (const edit of edits)
        Buffer.from(edit.bytes).copy(bytes, Math.floor(edit.place * bytes.length));
      await read(bytes, { task, generalPathOnly }).catch((error) => {
        if (!(error instanceof InputError && error.message.includes('test.parquet'))) throw error;
      });
      expect(task.memory.bytes).toBe(0);
    }),
    { ...seeded(80), unbiased: true },
  );
  expect((await read(original, { task, generalPathOnly: true })).rows).toEqual(rows);
});
