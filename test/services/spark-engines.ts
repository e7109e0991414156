import { afterAll, beforeAll, expect } from 'vitest';
import { createEngine } from '../../src/api.js';
import { SPARK, sparkStarted } from './spark-server.js';

/** A local engine and one on Spark, for all the tests of a file. */
export function bothEngines(options = {}) {
  const local = createEngine({ threads: 1, ...options });
  const spark = createEngine({ threads: 1, ...options, remote: SPARK });
  beforeAll(() => SPARK && sparkStarted());
  afterAll(() => Promise.all([local.close(), spark.close()]));

  /** Expects a frame to have the same rows on both, in any order, and returns them. */
  async function agree(frameOf) {
    const expected = await sortedRows(frameOf(local));
    expect(await sortedRows(frameOf(spark))).toEqual(expected);
    return expected;
  }

  /** Expects two tables to have the same columns and rows when read locally, and returns those. */
  async function sameTables(path, other, options = {}) {
    const [one, two] = [path, other].map((each) => local.read(each, options));
    expect(await two.schema()).toEqual(await one.schema());
    const expected = await sortedRows(one);
    expect(await sortedRows(two)).toEqual(expected);
    return expected;
  }
  return { local, spark, agree, sameTables };
}

export async function sortedRows(frame) {
  const textOf = (row) =>
    JSON.stringify(row, (_, value) => (typeof value === 'bigint' ? String(value) : value));
  const keyed = (await frame.toArray()).map((row) => [textOf(row), row]);
  return keyed.sort(([a], [b]) => (a < b ? -1 : Number(a > b))).map(([, row]) => row);
}

/** A local path under a name that only the test server's file systems understand. */
export function onCluster(path) {
  return `viewfs://cluster${path}`;
}
