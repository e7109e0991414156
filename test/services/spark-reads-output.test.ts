import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, onTestFinished, test } from 'vitest';
import { PYTHON } from '../../scripts/services/servers.js';
import { createEngine } from '../../src/io/engine.js';
import { duckColumns } from '../io/parquet/write/files.js';
import { measured, testEngine } from '../support/engine.js';
import { scratchFolder } from '../support/task.js';
import { SPARK, openSpark } from './spark-server.js';

const EVERY_TYPE = `
  SELECT i::INT AS id, i % 2 = 0 AS flag, (-i)::TINYINT AS tiny, (i * 300)::SMALLINT AS small,
    9007199254740992 + i AS big, (i / 2)::FLOAT AS single, i / 3 AS double, 'é' || i % 3 AS text,
    ('b' || i)::BLOB AS bytes, DATE '1969-12-25' + i::INT AS day,
    TIMESTAMPTZ '1969-12-31 23:59:59.5+00' + to_days(i::INT) AS instant,
    (i / 4)::DECIMAL(5, 2) AS short, (-i / 4)::DECIMAL(15, 2) AS long, (-i * 1e20)::DECIMAL(30, 2) AS wide,
    CASE WHEN i % 4 > 0 THEN {'a': nullif(i % 3, 0), 'b': {'c': 'x'}} END AS nested,
    [i, NULL] AS items, MAP {'k': i} AS pairs
  FROM range(1, 40) AS t(i)`;

/** The types and rows that Spark's own reader finds in each table. */
async function readWithSpark(paths) {
  const spark = await openSpark();
  onTestFinished(() => spark.close());
  const read = async (path) => {
    const table = `parquet.\`${path}\``;
    const columns = (await spark.run(`DESCRIBE QUERY SELECT * FROM ${table}`)).toArray();
    const found = await spark.run(
      `SELECT id, to_json(struct(*)) AS row FROM ${table} WHERE id > 0`,
    );
    const rows = found.toArray().sort((one, other) => one.id - other.id);
    return {
      types: Object.fromEntries(columns.map((column) => [column.col_name, column.data_type])),
      rows: rows.map(({ row }) => JSON.parse(row)),
    };
  };
  return Promise.all(paths.map(read));
}

function readWithArrow(paths) {
  const script = `${import.meta.dirname}/arrow-reader.py`;
  return JSON.parse(execFileSync(PYTHON, [script, ...paths], { encoding: 'utf8' }));
}

test.skipIf(!SPARK)('Spark and pyarrow read our tables', async () => {
  const folder = scratchFolder();
  const engine = createEngine({ threads: 2 });
  onTestFinished(() => engine.close());
  const original = `${folder}/original.parquet`;
  await duckColumns(`COPY (${EVERY_TYPE}) TO '${original}'`);
  const codecs = ['snappy', 'none', 'zstd', 'gzip', 'lz4'];
  for (const compression of codecs) {
    await engine.readParquet(original).writeParquet(`${folder}/${compression}`, { compression });
  }

  const k = ['AC/DC', '..', '50%', 'a b+c', 'NULL', null];
  const rows = k.map((value, row) => ({ id: row + 1, year: 2019 + (row % 2), k: value }));
  const frame = engine.fromRows(rows, { schema: { id: 'int32', year: 'int32', k: 'string' } });
  const partitioned = `${folder}/partitioned`;
  for (const mode of ['error', 'overwrite-partitions']) {
    await frame.writeParquet(partitioned, { partitionBy: ['year', 'k'], mode });
  }
  writeFileSync(`${partitioned}/_heddle/staged/0-0.staged`, 'left by a killed writer');
  await frame.limit(0).writeParquet(`${folder}/empty`, { partitionBy: ['year'] });

  const paths = [original, partitioned, ...['empty', ...codecs].map((name) => `${folder}/${name}`)];
  const [expected, byPartition, empty, ...byCodec] = await readWithSpark(paths);
  expect(expected.rows).toHaveLength(39);
  for (const table of byCodec) expect(table).toEqual(expected);
  const [asArrow, ...arrowByCodec] = readWithArrow([original, ...paths.slice(3)]);
  for (const table of arrowByCodec) expect(table).toEqual(asArrow);
  const types = { id: 'int', year: 'int', k: 'string' };
  expect(byPartition).toEqual({
    types,
    rows: rows.map((row) => ({ ...row, k: row.k ?? undefined })),
  });
  expect(empty).toEqual({ types, rows: [] });
});

test.skipIf(!SPARK)('Spark and pyarrow read copied pages', async () => {
  const folder = scratchFolder();
  const engine = testEngine();
  const inputs = [];
  for (const [compression, codec] of [
    ['snappy', 'snappy'],
    ['none', 'uncompressed'],
    ['zstd', 'zstd'],
  ]) {
    const path = `${folder}/${compression}.parquet`;
    const rows = EVERY_TYPE.replace('range(1, 40)', 'range(1, 100)');
    await duckColumns(`COPY (${rows}) TO '${path}' (COMPRESSION ${codec})`);
    inputs.push({ path, compression });
  }
  const ids = Array.from({ length: 99 }, (_, row) => row + 1);
  const schema = [
    { name: 'root', num_children: 2 },
    { name: 'id', repetition_type: 'REQUIRED', type: 'INT32' },
    { name: 'nested', repetition_type: 'OPTIONAL', num_children: 2 },
    { name: 'a', repetition_type: 'OPTIONAL', type: 'BOOLEAN' },
    { name: 'b', repetition_type: 'OPTIONAL', num_children: 1 },
    { name: 'c', repetition_type: 'OPTIONAL', type: 'BYTE_ARRAY', converted_type: 'UTF8' },
  ];
  const nested = ids.map((id) =>
    id % 4 ? { a: id % 3 ? id % 2 === 0 : null, b: { c: `x${id % 2}` } } : null,
  );
  const columnData = [
    { name: 'id', data: ids },
    { name: 'nested', data: nested },
  ];
  inputs.push({ path: `${folder}/version-2.parquet`, compression: 'snappy' });
  writeFileSync(inputs.at(-1).path, Buffer.from(parquetWriteBuffer({ columnData, schema })));

  const args = [];
  for (const { path, compression } of inputs) {
    const frame = engine
      .readParquet(path)
      .withColumns((c) => ({ a: c.nested.field('a'), c: c.nested.field('b').field('c') }))
      .drop('nested');
    const options = { compression, rowGroupRows: 100 };
    const { counters } = await measured((action) =>
      frame.writeParquet(`${path}-copied`, { ...options, ...action }),
    );
    expect(counters.chunksCopied).toBeGreaterThan(2);
    await frame.limit(100).writeParquet(`${path}-decoded`, options);
    args.push(`${path}-copied`, `${path}-decoded`);
  }
  for (const tables of [await readWithSpark(args), readWithArrow(args)]) {
    expect(tables[0].rows ?? tables[0]).toHaveLength(99);
    for (let at = 0; at < tables.length; at += 2) expect(tables[at]).toEqual(tables[at + 1]);
  }
});
