import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import * as parquetWasm from 'parquet-wasm';
import { expect, test } from 'vitest';
import { toArrowSchema, toRecordBatch } from '../../../../src/engine/columns/to-arrow.js';
import { vectorOf } from '../../../../src/engine/columns/values.js';
import { withArena } from '../../../../src/engine/memory/arena.js';
import { formatType } from '../../../../src/engine/plan/types.js';
import { anyType, columnOf, seeded } from '../../../support/arbitraries.js';
import { duckdbFile, duckdbRows, expectRows, read, readBothWays } from './reading.js';

const EVERY_TYPE = `
  select i % 3 = 0 as flag, (i % 256 - 128)::tinyint as i8, (i * 7 - 9000)::smallint as i16,
    (hash(i) % 4294967296)::bigint - 2147483648 as spread, i::int as rising,
    (i % 256)::utinyint as u8, (65535 - i)::usmallint as u16, (4294967295 - i)::uinteger as u32,
    hash(i) as u64, (i / 8)::float as f32, if(i % 7 = 0, null, i / 3) as f64,
    'name ' || i % 20 as repeating, if(i % 5 = 0, null, 'é한😀 ' || i) as distinct_text,
    encode('b' || i) as bytes, date '1969-12-01' + i::int as day,
    timestamp '1969-12-31 23:59:59' + to_seconds(i) as micros,
    (timestamp '1969-12-31 23:59:59' + to_seconds(i))::timestamp_ms as millis,
    (timestamp '1969-12-31 23:59:59' + to_seconds(i))::timestamp_ns as nanos,
    (i / 100 - 9)::decimal(6, 2) as short, (-i * 1000001)::decimal(18, 3) as medium,
    ((i - 50)::hugeint * 12345678901234567890123)::decimal(38, 5) as long,
    md5(i::text)::uuid as id, null::int as nothing,
    if(i % 11 = 0, null, {a: if(i % 2 = 0, null, i), b: if(i % 3 = 0, null, {c: 'x' || i % 4})}) as nest,
    if(i % 13 = 0, null, [{n: j, tags: if(j = 2, null, ['t' || k for k in range(j)])} for j in range(i % 5)]) as items,
    [((hash(i) % 4294967296)::bigint - 2147483648)::int] as wide_deltas,
    map(['k', 'l' || i], [i, null]) as pairs
  from range(700) t(i)`;

test.each([
  'compression snappy',
  'compression uncompressed',
  'compression gzip, parquet_version v2',
  'compression zstd, parquet_version v2, dictionary_size_limit 1',
  'compression brotli, dictionary_size_limit 10000',
  'compression lz4_raw',
])('every type that DuckDB writes reads back: %s', async (options) => {
  const path = await duckdbFile(EVERY_TYPE, options);
  const { schema, rows } = await readBothWays(path, { settings: { batchRows: 333 } });
  expectRows(rows, await duckdbRows(path, schema));
});

test('unsigned integers take the next wider type', async () => {
  const path = await duckdbFile(`select u8, u16, u32, u64 from (${EVERY_TYPE}) limit 1`);
  const { schema } = await read(path);
  expect(schema.map(({ type }) => formatType(type))).toEqual([
    'int16',
    'int32',
    'int64',
    'decimal(20,0)',
  ]);
});

test('times of day and intervals become text', async () => {
  const query = `select time '13:45:07.25', interval '14 months 3 days 1.5 seconds', null::time`;
  const { rows } = await readBothWays(await duckdbFile(query));
  expect(rows).toEqual([['13:45:07.250000', 'P14M3DT1.500S', null]]);
});

test('nanoseconds are rounded down, with a warning only if digits are lost', async () => {
  const lossy = await readBothWays(
    await duckdbFile(`select '1969-12-31 23:59:59.9999999'::timestamp_ns t`),
  );
  expect(lossy.rows).toEqual([[-1n]]);
  expect(lossy.warnings).toEqual([expect.stringMatching(/"t" has times with nanoseconds/)]);
  const exact = await read(await duckdbFile(`select '1969-12-31 23:59:59'::timestamp_ns t`));
  expect(exact).toMatchObject({ rows: [[-1_000_000n]], warnings: [] });
});

test('times with no zone bring a warning in an engine that is not in UTC', async () => {
  const path = await duckdbFile(`select timestamp '2024-03-15 14:30:00' as local`);
  const { warnings } = await read(path, { settings: { timeZone: 'Asia/Seoul' } });
  expect(warnings).toEqual([expect.stringMatching(/"local" has times with no zone/)]);
});

test('a dictionary reaches the operators as one object, with no null unless a row has one', async () => {
  const path = await duckdbFile(`select 'v' || i % 3, nullif(i % 3, 0) from range(9000) t(i)`);
  const entries = [new Set(), new Set()];
  await read(path, {
    onBatch: ({ columns }) =>
      columns.forEach((vector, index) => entries[index].add(vector.entries)),
  });
  expect([...entries[0]]).toEqual([expect.objectContaining({ length: 3, validity: 0 })]);
  expect([...entries[1]]).toEqual([expect.objectContaining({ length: 3 })]);
});

test('a struct can be read for some of its fields, or for none', async () => {
  const path = await duckdbFile(`select nest, items from (${EVERY_TYPE}) limit 3`);
  const keeping = (type, ...names) => ({
    kind: 'struct',
    fields: type.fields.filter(({ name }) => names.includes(name)),
  });
  const { rows } = await readBothWays(path, {
    select: ([nest, items]) => [
      { name: 'items', type: { kind: 'list', item: keeping(items.type.item, 'tags') } },
      { name: 'nest', type: keeping(nest.type) },
    ],
  });
  expect(rows).toEqual([
    [null, null],
    [[[[]]], []],
    [[[[]], [['t0']]], []],
  ]);
});

const writing = fc.record({
  version: fc.constantFrom('V1', 'V2'),
  codec: fc.constantFrom('UNCOMPRESSED', 'SNAPPY', 'ZSTD', 'LZ4'),
  dictionary: fc.boolean(),
  dictionaryBytes: fc.constantFrom(16, 1 << 20),
  pageBytes: fc.constantFrom(1, 50, 1 << 20),
  groupRows: fc.constantFrom(7, 1000),
});

function parquetWasmFile({ type, values }, how) {
  const schema = toArrowSchema([{ name: 'value', type }]);
  const batch = withArena((arena) =>
    toRecordBatch(
      { length: values.length, columns: [vectorOf(type, values, arena)] },
      schema,
      arena,
    ),
  );
  const properties = new parquetWasm.WriterPropertiesBuilder()
    .setWriterVersion(parquetWasm.WriterVersion[how.version])
    .setCompression(parquetWasm.Compression[how.codec])
    .setDictionaryEnabled(how.dictionary)
    .setDictionaryPageSizeLimit(how.dictionaryBytes)
    .setDataPageSizeLimit(how.pageBytes)
    .setWriteBatchSize(3)
    .setMaxRowGroupSize(how.groupRows)
    .build();
  const stream = arrow.tableToIPC(new arrow.Table([batch]), 'stream');
  return parquetWasm.writeParquet(parquetWasm.Table.fromIPCStream(stream), properties);
}

test('any values come back, however they are paged, batched and divided among threads', async () => {
  const settings = fc.record({
    batchRows: fc.constantFrom(1, 5, 4096),
    morselBytes: fc.constantFrom(1, 10, 1 << 20),
    threads: fc.constantFrom(1, 3),
  });
  // apache-arrow cannot hand parquet-wasm a list with nulls for its type of items.
  const types = anyType().filter((type) => !/(list|map)<.*null/.test(formatType(type)));
  await fc.assert(
    fc.asyncProperty(columnOf(types), writing, settings, async (column, how, settings) => {
      const { schema, rows } = await readBothWays(parquetWasmFile(column, how), { settings });
      expect(schema).toEqual([{ name: 'value', type: column.type }]);
      expect(rows.map(([value]) => value)).toEqual(column.values);
    }),
    seeded(80),
  );
});
