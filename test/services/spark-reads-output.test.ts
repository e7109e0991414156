import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createEngine } from '../../src/io/engine.js';
import { duckColumns } from '../io/parquet/write/files.js';
import { scratchFolder } from '../support/task.js';

const PYSPARK = 'pyspark==4.3.0';
/** Spark is large, so it has an environment of its own, made only when this test runs. */
const PYTHON = resolve('.cache/pyspark/bin/python');
const hasJava = spawnSync('java', ['-version']).status === 0;

function readWithSpark(paths, folder) {
  execFileSync('python3', ['-m', 'venv', '.cache/pyspark']);
  execFileSync(PYTHON, ['-m', 'pip', 'install', '-q', PYSPARK]);
  const env = { ...process.env, SPARK_LOCAL_IP: '127.0.0.1', PYSPARK_PYTHON: PYTHON };
  env.PATH = `${resolve('.cache/pyspark/bin')}:${env.PATH}`;
  const script = `${import.meta.dirname}/spark-reader.py`;
  const printed = execFileSync(PYTHON, [script, ...paths], { cwd: folder, env, encoding: 'utf8' });
  return JSON.parse(printed.trim().split('\n').at(-1));
}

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
  const [expected, byPartition, empty, ...byCodec] = readWithSpark(paths, folder);
  expect(expected.rows).toHaveLength(39);
  for (const table of byCodec) expect(table).toEqual(expected);
  const types = { id: 'int', year: 'int', k: 'string' };
  expect(byPartition).toEqual({
    types,
    rows: rows.map((row) => ({ ...row, k: row.k ?? undefined })),
  });
  expect(empty).toEqual({ types, rows: [] });
});
