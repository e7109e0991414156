import { readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, onTestFinished, test } from 'vitest';
import { col, when } from '../../../../src/api.js';
import { scalarType, seeded, valueOf } from '../../../support/arbitraries.js';
import { duckRows, duckdb } from '../../../support/duckdb.js';
import { measured, sharedEngine } from '../../../support/engine.js';
import { scratchFolder, testTask } from '../../../support/task.js';
import * as crafting from '../read/crafting.js';
import { duckdbFile, read } from '../read/reading.js';
import { writeColumns } from '../write/files.js';

const engine = sharedEngine({ batchRows: 64 });

const dataFiles = (table) =>
  readdirSync(table)
    .filter((name) => name.endsWith('.parquet'))
    .map((name) => `${table}/${name}`);

async function write(frame, options = {}) {
  const path = `${scratchFolder()}/table`;
  const { counters } = await measured((action) =>
    frame.writeParquet(path, { ...options, ...action }),
  );
  return { path, copied: counters.chunksCopied ?? 0, counters };
}

const rowsOf = (table) => duckRows(`from '${table}/*.parquet' order by all`);
const typesOf = (table) => duckRows(`describe from '${table}/*.parquet'`);
const groupsOf = async (table) =>
  (
    await duckRows(`select row_group_num_rows::int from parquet_metadata('${table}/*.parquet')
      where column_id = 0 order by 1`)
  ).flat();

/** Writes a frame as it is and through a limit, which decodes it. Returns the first. */
async function expectSameAsDecoded(frame, options) {
  const copy = await write(frame, options);
  const decoded = await write(frame.limit(1e9), options);
  expect(decoded.copied).toBe(0);
  expect(await typesOf(copy.path)).toEqual(await typesOf(decoded.path));
  expect(await rowsOf(copy.path)).toEqual(await rowsOf(decoded.path));
  const ours = async ({ path }) => {
    const files = await Promise.all(dataFiles(path).map((file) => read(file)));
    return files.flatMap(({ rows }) => rows.map((row) => fc.stringify(row))).sort();
  };
  expect(await ours(copy)).toEqual(await ours(decoded));
  await expectTrueStatistics(copy.path);
  return copy;
}

async function expectTrueStatistics(table) {
  const columns = await typesOf(table);
  for (const [index, [name, type]] of columns.entries()) {
    if (/STRUCT|\[|NULL/.test(type)) continue;
    const bound = (which) => `${which}(try_cast(stats_${which}_value as ${type}))`;
    const [[nulls, outside]] = await duckRows(`
      with said as (
        select sum(stats_null_count) as nulls, ${bound('min')} as least, ${bound('max')} as greatest,
          bool_and(stats_min_value is not null or stats_null_count = num_values) as bounded
        from parquet_metadata('${table}/*.parquet') where column_id = ${index})
      select any_value(nulls) = count_if("${name}" is null),
        count_if(bounded and "${name}" not between least and greatest)::int
      from '${table}/*.parquet', said`);
    expect([name, nulls, outside ?? 0]).toEqual([name, true, 0]);
  }
}

const struct = (fields) => ({
  kind: 'struct',
  fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
});

test(
  'a copy equals the decoded column, for any type at any depth',
  { timeout: 120_000 },
  async () => {
    const tables = fc.tuple(scalarType, scalarType, scalarType).chain(([top, near, far]) => {
      const types = [top, struct({ near, inner: struct({ far }) })];
      const row = fc.tuple(...types.map(valueOf));
      const rows = fc.array(row, { minLength: 30, maxLength: 200, size: 'max' });
      return rows.map((all) => types.map((type, at) => ({ type, values: all.map((r) => r[at]) })));
    });
    const task = testTask();
    let copied = 0;
    await fc.assert(
      fc.asyncProperty(
        tables,
        fc.constantFrom('snappy', 'snappy', 'none', 'zstd'),
        async (columns, compression) => {
          const options = { compression, rowGroupRows: 150 };
          const written = await writeColumns(task, columns, options);
          const frame = engine.readParquet(written).select((c) => ({
            top: c.c0,
            near: c.c1.field('near'),
            far: c.c1.field('inner').field('far'),
          }));
          copied += (await expectSameAsDecoded(frame, options)).copied;
        },
      ),
      seeded(15),
    );
    expect(copied).toBeGreaterThan(15);
  },
);

test(
  'version 2 pages are copied, whichever fields are required',
  { timeout: 120_000 },
  async () => {
    const cases = fc.record({
      optional: fc.tuple(fc.boolean(), fc.boolean(), fc.boolean()),
      codec: fc.constantFrom('SNAPPY', 'UNCOMPRESSED'),
      rows: fc.array(fc.tuple(fc.nat(7), fc.nat(1000)), { minLength: 40, maxLength: 300 }),
    });
    await fc.assert(
      fc.asyncProperty(cases, async ({ optional, codec, rows }) => {
        const [outer, inner, leaf] = optional.map((is) => (is ? 'OPTIONAL' : 'REQUIRED'));
        const orNull = (depth, nullAt, value) =>
          optional[depth] && nullAt === depth ? null : value;
        const data = rows.map(([nullAt, n]) => {
          const fields = { n: orNull(2, nullAt, n), text: `t${n % 3}`, flag: n % 2 === 0 };
          return orNull(0, nullAt, { inner: orNull(1, nullAt, fields) });
        });
        const schema = [
          { name: 'root', num_children: 1 },
          { name: 'outer', repetition_type: outer, num_children: 1 },
          { name: 'inner', repetition_type: inner, num_children: 3 },
          { name: 'n', repetition_type: leaf, type: 'INT32' },
          { name: 'text', repetition_type: leaf, type: 'BYTE_ARRAY', converted_type: 'UTF8' },
          { name: 'flag', repetition_type: leaf, type: 'BOOLEAN' },
        ];
        const path = `${scratchFolder()}/input.parquet`;
        const columnData = [{ name: 'outer', data }];
        writeFileSync(
          path,
          Buffer.from(parquetWriteBuffer({ columnData, schema, codec, pageSize: 100 })),
        );
        const field = (name) => col('outer').field('inner').field(name);
        const frame = engine
          .readParquet(path)
          .select(() => ({ n: field('n'), text: field('text'), flag: field('flag') }));
        const compression = codec === 'SNAPPY' ? 'snappy' : 'none';
        expect((await expectSameAsDecoded(frame, { compression, rowGroupRows: 300 })).copied).toBe(
          3,
        );
      }),
      seeded(15),
    );
  },
);

const EVENTS = `select i as id, 'name ' || i % 7 as name,
  case when i % 5 > 0 then {'a': nullif(i % 3, 0), 'b': 'text ' || i, 'c': [i]} end as data
  from range(2000) as t(i)`;
const GROUPS = { rowGroupRows: 2000 };
const flat = (input, options) =>
  engine
    .readParquet(input, options)
    .select((c) => ({ id: c.id, a: c.data.field('a'), b: c.data.field('b') }));

test('several outputs copy from one pass over the input, and the plan says so', async () => {
  const input = await duckdbFile(EVENTS.replace('range(2000)', 'range(100000)'));
  const events = engine.readParquet(input);
  const folder = scratchFolder();
  const frames = [
    events.select((c) => ({ id: c.id, b: c.data.field('b') })),
    events.select((c) => ({ again: c.data.field('b'), a: c.data.field('a') })),
  ];
  const plans = [];
  const listener = (plan) => plans.push(plan);
  engine.on('plan', listener);
  onTestFinished(() => void engine.off('plan', listener));
  const writes = frames.map((frame, at) => ({ frame, path: `${folder}/${at}` }));
  const { counters } = await measured((action) => engine.writeAll(writes, action));
  expect(plans[0]).toContain('copying where it can [id, data.b, data.a]');
  expect(counters).toMatchObject({ chunksCopied: 4, rowsRead: 100_000 });
  expect(counters.bytesRead).toBeLessThan(statSync(input).size);
  for (const [at, columns] of ['id, data.b', 'data.b, data.a'].entries()) {
    const expected = await duckRows(`select ${columns} from '${input}' order by all`);
    expect(String(await rowsOf(`${folder}/${at}`))).toBe(String(expected));
  }
});

test.each([
  ['a computed column', (c) => ({ b: c.data.field('b'), next: c.data.field('a').add(1) }), 1],
  [
    'a column that is also computed with',
    (c) => ({ id: c.id, next: c.id.add(1), name: c.name }),
    1,
  ],
  ['a test of the struct', (c) => ({ id: c.id, a: c.data.field('a'), no: c.data.isNull() }), 1],
  ['a list', (c) => ({ a: c.data.field('a'), c: c.data.field('c') }), 1],
  ['the whole struct', (c) => ({ id: c.id, a: c.data.field('a'), data: c.data }), 1],
  [
    'a branch',
    (c) => ({
      name: c.name,
      b: c.data.field('b'),
      some: when(c.id.gt(9), c.data.field('a')).otherwise(c.id),
    }),
    1,
  ],
])('other columns are copied beside %s', async (_, columns, copied) => {
  const frame = engine.readParquet(await duckdbFile(EVENTS)).select(columns);
  const { path, ...copy } = await write(frame, GROUPS);
  expect(copy.copied).toBe(copied);
  expect(await rowsOf(path)).toEqual(await rowsOf((await write(frame.limit(1e9))).path));
});

test('each file gives what it can, and the rest is decoded', async () => {
  const inputs = [
    await duckdbFile(EVENTS),
    await duckdbFile(EVENTS, 'compression zstd'),
    await duckdbFile(`select id::int as id, {'B': data.b} as data from (${EVENTS})`),
    await duckdbFile(`select id, '{"a": 1, "b": "x"}' as data from (${EVENTS})`),
  ];
  const frame = flat(inputs, { allowMissingColumns: true, jsonColumns: ['data'] });
  expect((await expectSameAsDecoded(frame, GROUPS)).copied).toBe(3 + 0 + 1 + 1);
  const asZstd = await expectSameAsDecoded(frame, { ...GROUPS, compression: 'zstd' });
  expect(asZstd.copied).toBe(1);
});

test('values that we store in another way are decoded', async () => {
  const input = await duckdbFile(`select make_timestamp(i * 1000)::timestamp_ms as milli,
    make_timestamp(i)::timestamp_ns as nano, i::uinteger as unsigned, (i % 9)::tinyint as tiny,
    i::decimal(30, 2) as wide, time '01:02:03' as time, make_timestamp(i) as micro
    from range(2000) as t(i)`);
  expect((await expectSameAsDecoded(engine.readParquet(input), GROUPS)).copied).toBe(1);
});

test('nothing is copied where rows are dropped, divided or checked', async () => {
  const input = await duckdbFile(EVENTS);
  const rejects = `${scratchFolder()}/rejects.jsonl`;
  const writes = [
    write(
      flat(input).filter((c) => c.id.gt(5)),
      GROUPS,
    ),
    write(flat(input), { ...GROUPS, partitionBy: ['a'] }),
    write(flat(input), { ...GROUPS, singleFile: true }),
    write(flat(input, { rejects }), GROUPS),
  ];
  expect((await Promise.all(writes)).map(({ copied }) => copied)).toEqual([0, 0, 0, 0]);
});

test('tiny row groups are merged, and large ones are cut', async () => {
  const folder = scratchFolder();
  for (let file = 0; file < 40; file++) {
    await duckdb.run(`copy (${EVENTS} limit 50) to '${folder}/${file}.parquet'`);
  }
  const merged = await write(flat(folder), GROUPS);
  expect([merged.copied, await groupsOf(merged.path)]).toEqual([0, [2000]]);
  const cut = await write(flat(await duckdbFile(EVENTS)), { rowGroupRows: 1500 });
  expect([cut.copied, await groupsOf(cut.path)]).toEqual([0, [500, 1500]]);
});

test('a file ends only between copied row groups', async () => {
  const input = await duckdbFile(
    EVENTS.replace('range(2000)', 'range(8200)'),
    'row_group_size 2048',
  );
  const { path } = await expectSameAsDecoded(flat(input), { rowGroupRows: 2048, fileSize: 1 });
  expect(await groupsOf(path)).toEqual([8, 2048, 2048, 2048, 2048]);
});

test('copied columns follow a batch that is cut for its long text', async () => {
  const input = await duckdbFile(`select i as id, {'a': i, 'long': repeat('x', 300000)} as data
    from range(100) as t(i)`);
  const frame = engine.readParquet(input).select((c) => ({
    id: c.id,
    a: c.data.field('a'),
    empty: c.data.field('long').eq(''),
  }));
  expect((await expectSameAsDecoded(frame, { rowGroupRows: 100 })).copied).toBe(2);
});

test('a bad value beside copied columns is reported as ever', async () => {
  const frame = engine.readParquet(await duckdbFile(EVENTS), {
    schema: { id: 'int64', name: 'int32' },
  });
  await expect(write(frame, GROUPS)).rejects.toMatchObject({ code: 'BAD_ROW', column: 'name' });
});

function craftedFrame(...parts) {
  const path = `${scratchFolder()}/crafted.parquet`;
  writeFileSync(path, crafting.craft(...parts));
  return engine.readParquet(path);
}

const { INT32, column, int32s, page } = crafting;
const snappyLiteral = (bytes) => [Buffer.of(bytes.length, (bytes.length - 1) << 2), bytes];

test.each([
  ['none', 0, int32s(7, 8)],
  ['snappy', 1, snappyLiteral(int32s(7, 8))],
])('a required column gets levels, with compression %s', async (compression, codec, body) => {
  const frame = craftedFrame(column(INT32), [page(2, body, { size: 8 })], { codec });
  const { path, copied } = await write(frame, { compression, rowGroupRows: 2 });
  expect([copied, await rowsOf(path)]).toEqual([1, [[7], [8]]]);
});

test.each([
  ['a wrong checksum', page(2, snappyLiteral(int32s(7, 8)), { size: 8, checksum: 1 })],
  ['a stream that ends early', page(2, Buffer.of(8, 3 << 2, 1, 2, 3, 4), { size: 8 })],
  [
    'indices with no dictionary',
    page(2, snappyLiteral(Buffer.of(1, 4, 0)), { size: 3, encoding: 8 }),
  ],
  [
    'fewer values than the footer says',
    { ...page(1, snappyLiteral(int32s(7)), { size: 4 }), count: 2 },
  ],
  ['no header', { count: 2, encoding: 0, bytes: Buffer.alloc(30, 0xff) }],
])('a page with %s is an error', async (_, damaged) => {
  const frame = craftedFrame(column(INT32), [damaged], { codec: 1 });
  await expect(write(frame, { rowGroupRows: 2 })).rejects.toMatchObject({ code: 'INPUT_DAMAGED' });
});

test('a file that is cut off is an error', async () => {
  const input = await duckdbFile(EVENTS);
  const bytes = readFileSync(input);
  writeFileSync(input, Buffer.concat([bytes.subarray(0, 100), bytes.subarray(5000)]));
  await expect(write(flat(input), GROUPS)).rejects.toMatchObject({ code: 'INPUT_DAMAGED' });
});
