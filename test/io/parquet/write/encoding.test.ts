import { readFileSync, statSync } from 'node:fs';
import { tableFromIPC } from 'apache-arrow';
import fc from 'fast-check';
import { snappyUncompress } from 'hyparquet/src/snappy.js';
import parquetWasm from 'parquet-wasm/node';
import { expect, test } from 'vitest';
import { vectorOf } from '../../../../src/engine/columns/values.js';
import { dictionaryVector } from '../../../../src/engine/columns/vector.js';
import { kernels } from '../../../../src/engine/kernels/kernels.js';
import { withArena } from '../../../../src/engine/memory/arena.js';
import { bytesAt } from '../../../../src/engine/memory/views.js';
import {
  BINARY,
  BOOLEAN,
  FLOAT64,
  INT32,
  INT64,
  STRING,
} from '../../../../src/engine/plan/types.js';
import { parquetOutput } from '../../../../src/io/parquet/write/format.js';
import { isUnrepeated } from '../../../../src/io/parquet/write/schema.js';
import { anyType, columnOf, scalarType, seeded } from '../../../support/arbitraries.js';
import { testTask } from '../../../support/task.js';
import { duckColumns, writeBatches, writeColumns } from './files.js';
import { read as readFile } from '../read/reading.js';

const read = (path) => duckColumns(`FROM '${path}'`);
const sequence = (length, valueAt) => Array.from({ length }, (_, row) => valueAt(row));
const scramble = (row) => Math.imul(Math.imul(row, 0x9e3779b1) ^ (row >>> 3), 0x85ebca6b) >>> 0;

/** Repeats make a dictionary pay, so both encodings are met. */
const repeated = (columns) =>
  fc.tuple(columns, fc.constantFrom(1, 1, 12)).map(([{ type, values }, times]) => ({
    type,
    values: sequence(times, () => values).flat(),
  }));

test('DuckDB reads every type, in every codec and across row groups', async () => {
  const task = testTask();
  const codecs = fc.constantFrom('snappy', 'snappy', 'none', 'zstd', 'gzip', 'brotli', 'lz4');
  const sizes = fc.integer({ min: 7, max: 300 });
  await fc.assert(
    fc.asyncProperty(
      repeated(columnOf()),
      codecs,
      sizes,
      sizes,
      async (column, compression, rowGroupRows, batchRows) => {
        const numbers = { type: INT32, values: [...column.values.keys()] };
        const path = await writeColumns(
          task,
          [column, numbers],
          { compression, rowGroupRows },
          batchRows,
        );
        expect(await read(path)).toEqual([column.values, numbers.values]);
      },
    ),
    seeded(250),
  );
});

test('the kernels and parquet-wasm write the same types and values', async () => {
  const task = testTask();
  const decode = (path) => {
    const table = tableFromIPC(parquetWasm.readParquet(readFileSync(path)).intoIPCStream());
    const plain = (value) =>
      value?.toJSON && !ArrayBuffer.isView(value)
        ? Object.values(value.toJSON()).map(plain)
        : value;
    return {
      type: String(table.schema.fields[0].type),
      values: [...table.getChildAt(0)].map(plain),
    };
  };
  // Arrow's accessor refuses timestamps beyond 2^53, and DuckDB checks those above.
  const types = anyType().filter(
    (type) => isUnrepeated(type) && !JSON.stringify(type).includes('timestamp'),
  );
  await fc.assert(
    fc.asyncProperty(repeated(columnOf(types)), async (column) => {
      const fast = await writeColumns(task, [column], { compression: 'snappy' });
      const general = await writeColumns(task, [column], { compression: 'zstd' });
      expect(decode(fast)).toEqual(decode(general));
    }),
    seeded(120),
  );
});

test('statistics give the bounds and nulls of each column', async () => {
  const task = testTask();
  const types = scalarType.filter(({ kind }) => !['null', 'float32', 'float64'].includes(kind));
  await fc.assert(
    fc.asyncProperty(
      repeated(columnOf(types)).filter(({ values }) => values.length > 0),
      async (column) => {
        const path = await writeColumns(task, [column], {}, 9);
        const recorded = await duckColumns(
          `SELECT stats_min_value, stats_max_value, stats_null_count FROM parquet_metadata('${path}')`,
        );
        const actual = await duckColumns(
          `SELECT min(c0)::VARCHAR, max(c0)::VARCHAR, count(*) - count(c0) FROM (FROM '${path}' LIMIT 1e9)`,
        );
        expect(recorded).toEqual(actual);
      },
    ),
    seeded(80),
  );
});

test.each([
  ['floats', FLOAT64, [2.5, null, -1], ['-1.0', '2.5']],
  ['zeros', FLOAT64, [0, -0], ['-0.0', '0.0']],
  ['NaN', FLOAT64, [1, NaN], [null, null]],
  ['long text', STRING, ['a', 'z'.repeat(300)], [null, null]],
])('bounds are exact or absent: %s', async (_, type, values, bounds) => {
  const path = await writeColumns(testTask(), [{ type, values }]);
  const recorded = await duckColumns(
    `SELECT stats_min_value, stats_max_value FROM parquet_metadata('${path}')`,
  );
  expect(recorded.flat()).toEqual(bounds);
});

test('long columns keep their values as pages fill and dictionaries are given up', async () => {
  const rows = 150_000;
  const columns = [
    { type: INT64, values: sequence(rows, (row) => BigInt(scramble(row))) },
    { type: INT32, values: sequence(rows, (row) => (row < 40_000 ? row % 5 : row)) },
    {
      type: STRING,
      values: sequence(rows, (row) => (row % 7 ? `item ${scramble(row) % 3000}` : null)),
    },
    {
      type: FLOAT64,
      values: sequence(rows, (row) => [0, -0, NaN, null][Math.floor(row / 999) % 4]),
    },
    { type: BOOLEAN, values: sequence(rows, (row) => [true, false, null][scramble(row) % 3]) },
    { type: BINARY, values: sequence(rows, () => null) },
  ];
  const path = await writeColumns(testTask(), columns);
  for (const [index, values] of (await read(path)).entries()) {
    expect(values.length).toBe(rows);
    expect(values.findIndex((value, row) => !Object.is(value, columns[index].values[row]))).toBe(
      -1,
    );
  }
  const [hasDictionary] = await duckColumns(
    `SELECT encodings LIKE '%DICT%' FROM parquet_metadata('${path}')`,
  );
  expect(hasDictionary).toEqual([false, false, true, true, false, false]);

  await duckColumns(`COPY (FROM '${path}') TO '${path}.duck' (FORMAT parquet)`);
  expect(statSync(path).size).toBeLessThan(statSync(`${path}.duck`).size * 1.2);
});

test('dictionary vectors, with null and unused entries, are written as their values', async () => {
  const task = testTask();
  const arena = task.createArena();
  const batch = (entries, indices) => ({
    length: indices.length,
    columns: [
      dictionaryVector(
        vectorOf(STRING, entries, arena),
        vectorOf(INT32, indices, arena).values,
        indices.length,
      ),
    ],
  });
  const batches = [batch(['zz', 'b', null], [1, 2, 1]), batch(['c', 'b'], [0, 1, 1])];
  const path = await writeBatches(task, [{ name: 'a', type: STRING }], batches);
  expect(await read(path)).toEqual([['b', null, 'b', 'c', 'b', 'b']]);
  expect(await duckColumns(`SELECT stats_max_value FROM parquet_metadata('${path}')`)).toEqual([
    ['c'],
  ]);
});

test('a finished file holds no memory', async () => {
  const task = testTask();
  const list = { type: { kind: 'list', item: STRING }, values: [['a'], null] };
  await writeColumns(task, [list, { type: STRING, values: ['a', 'a'] }]);
  expect(task.memory.bytes).toBe(0);
});

test('what Parquet cannot store is refused by name', () => {
  const hollow = [{ name: 'h', type: { kind: 'list', item: { kind: 'struct', fields: [] } } }];
  expect(() => parquetOutput.check(hollow, {})).toThrow(/"h" has a struct with no fields/);
  expect(() => parquetOutput.check([], { compression: 'lzo' })).toThrow(/snappy, zstd/);
  expect(() => parquetOutput.check([], { rowGroupRows: 0 })).toThrow(/rowGroupRows/);
});

test('another decoder undoes our Snappy', () => {
  const piece = fc.tuple(
    fc.uint8Array({ maxLength: 400, size: 'max' }),
    fc.constantFrom(1, 1, 2, 30, 900),
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 6 }), (pieces) => {
      const input = Buffer.concat(pieces.flatMap(([bytes, times]) => sequence(times, () => bytes)));
      const output = Buffer.alloc(input.length);
      withArena((arena) => {
        const source = arena.allocate(input.length);
        const room = 32 + Math.ceil((input.length * 7) / 6);
        const target = arena.allocate(room);
        bytesAt(source, input.length).set(input);
        const size = kernels.compressSnappy(source, input.length, target);
        expect(size).toBeLessThanOrEqual(room);
        snappyUncompress(new Uint8Array(bytesAt(target, size)), output);
      });
      expect(output.equals(input)).toBe(true);
    }),
    seeded(200),
  );
});

test.each(['snappy', 'zstd'])(
  'lists of the null type keep their shape, with %s',
  async (compression) => {
    const nulls = { kind: 'list', item: { kind: 'null' } };
    const columns = [
      { type: nulls, values: [[null, null], [], null] },
      { type: { kind: 'list', item: nulls }, values: [[[null], [], null], null, [[null, null]]] },
      {
        type: { kind: 'struct', fields: [{ name: 'a', type: nulls }] },
        values: [[[null]], [null], null],
      },
    ];
    const path = await writeColumns(testTask(), columns, { compression });
    const expected = columns.map(({ values }) => values);
    expect(await duckColumns(`FROM '${path}'`)).toEqual(expected);
    const { rows } = await readFile(path);
    expect(columns.map((_, at) => rows.map((row) => row[at]))).toEqual(expected);
  },
);
