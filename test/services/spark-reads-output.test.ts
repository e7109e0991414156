import { writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { createEngine } from '../../src/io/engine.js';
import { duckColumns } from '../io/parquet/write/files.js';
import { scratchFolder } from '../support/task.js';
import { hasJava, runOnSpark } from './spark.js';

const EVERY_TYPE = `
  SELECT i::INT AS id, i % 2 = 0 AS flag, (-i)::TINYINT AS tiny, (i * 300)::SMALLINT AS small,
    9007199254740992 + i AS big, (i / 2)::FLOAT AS single, i / 3 AS double, 'é' || i % 3 AS text,
    ('b' || i)::BLOB AS bytes, DATE '1969-12-25' + i::INT AS day,
    TIMESTAMPTZ '1969-12-31 23:59:59.5+00' + to_days(i::INT) AS instant,
    (i / 4)::DECIMAL(5, 2) AS short, (-i / 4)::DECIMAL(15, 2) AS long, (-i * 1e20)::DECIMAL(30, 2) AS wide,
    CASE WHEN i % 4 > 0 THEN {'a': nullif(i % 3, 0), 'b': {'c': 'x'}} END AS nested,
    [i, NULL] AS items, MAP {'k': i} AS pairs
  FROM range(1, 40) AS t(i)`;

test.skipIf(!hasJava)('Spark reads our tables', { timeout: 900_000 }, async () => {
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
  const [expected, byPartition, empty, ...byCodec] = await runOnSpark('spark-reader.py', {
    args: paths,
    cwd: folder,
  });
  expect(expected.rows).toHaveLength(39);
  for (const table of byCodec) expect(table).toEqual(expected);
  const types = { id: 'int', year: 'int', k: 'string' };
  expect(byPartition).toEqual({
    types,
    rows: rows.map((row) => ({ ...row, k: row.k ?? undefined })),
  });
  expect(empty).toEqual({ types, rows: [] });
});
