import { beforeAll, describe, test } from 'vitest';
import { QUERIES, tpchTables } from '../../bench/tpch/suite.js';
import { bothEngines } from './spark-engines.js';
import { SPARK } from './spark-server.js';

const SCALE = Number(process.env.HEDDLE_TPCH_SCALE ?? 0.01);

describe.skipIf(!SPARK)('TPC-H on Spark', { timeout: 300_000 }, () => {
  const { local, spark } = bothEngines();

  beforeAll(() => {
    for (const [name, path] of Object.entries(tpchTables(SCALE))) {
      for (const engine of [local, spark]) engine.createView(name, engine.readParquet(path));
    }
  }, 600_000);

  test.concurrent.for(QUERIES.map((query, index) => [index + 1, query]))(
    'query %i gives the local rows',
    async ([, query], { expect }) => {
      expect(await spark.sql(query).toArray()).toEqual(await local.sql(query).toArray());
    },
  );
});
