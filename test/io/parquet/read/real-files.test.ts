import { readdirSync } from 'node:fs';
import { expect } from 'vitest';
import { realData, realDataTest } from '../../../support/real-data.js';
import { duckdbRows, expectRows, readBothWays } from './reading.js';

const CHECKED_APART = /int96_from_spark|hadoop_lz4_compressed/;

realDataTest('files from many writers read as they do in DuckDB, on both paths', async () => {
  const names = readdirSync(realData(), { recursive: true }).filter(
    (name) => name.endsWith('.parquet') && !CHECKED_APART.test(name),
  );
  expect(names.length).toBeGreaterThan(40);
  for (const name of names) {
    const { schema, rows } = await readBothWays(realData(name));
    expectRows(rows, await duckdbRows(realData(name), schema), name);
  }
});

realDataTest("Spark's INT96 times keep their whole range", async () => {
  const { rows } = await readBothWays(realData('parquet-testing/int96_from_spark.parquet'));
  expect(rows.flat()).toEqual([
    1704141296123456n,
    1704070800000000n,
    253402225200000000n,
    1735599600000000n,
    null,
    9089380393200000000n,
  ]);
});

realDataTest("Hadoop's framing of LZ4 is read", async () => {
  const { rows } = await readBothWays(realData('parquet-testing/hadoop_lz4_compressed.parquet'));
  expect(rows.map(([time, text, number]) => [time, Buffer.from(text).toString(), number])).toEqual([
    [1593604800n, 'abc', 42],
    [1593604800n, 'def', 7.7],
    [1593604801n, 'abc', 42.125],
    [1593604801n, 'def', 7.7],
  ]);
});
