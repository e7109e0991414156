// The same DataFrame calls give the same rows on a local engine and on a remote one.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as heddle from '../../src/api.js';
import { fromJs } from '../../src/engine/frame/js-values.js';
import { parseSchema } from '../../src/engine/frame/type-spec.js';
import { randomPlan, text } from '../engine/random-plans/plans.js';
import { Dice } from '../engine/random-plans/tables.js';
import { PLAN_CASES, sampleTable } from '../io/spark/plan-cases.js';
import { seeded } from '../support/arbitraries.js';
import { bothEngines } from './spark-engines.js';
import { SPARK } from './spark-server.js';

async function linesOf(frame, isSorted) {
  const schema = parseSchema(await frame.schema());
  const lines = (await frame.toArray()).map((row) =>
    text(schema.map(({ name, type }) => fromJs(type)(row[name]))),
  );
  return isSorted ? lines : lines.toSorted();
}

describe.skipIf(!SPARK)('on Spark', { timeout: 300_000 }, () => {
  const { local, spark: remote } = bothEngines();

  test.concurrent.for(PLAN_CASES)('$title', async ({ build, isSorted }, { expect }) => {
    const expected = await linesOf(build(sampleTable(local)), isSorted);
    expect(expected).not.toEqual([]);
    expect(await linesOf(build(sampleTable(remote)), isSorted)).toEqual(expected);
  });

  test('a sample keeps about its share of rows, and the same ones for one seed', async () => {
    const numbers = remote.fromRows([{ n: 0 }]).select(() => ({ n: heddle.sequence(1, 4000) }));
    const sample = numbers.explode('n').sample(0.25, { seed: 7 });
    const rows = await linesOf(sample);
    expect(Math.abs(rows.length - 1000)).toBeLessThan(150);
    expect(await linesOf(sample)).toEqual(rows);
  });

  test.for(fc.sample(fc.noBias(fc.nat()), seeded(30)))('random plan %i', async (seed) => {
    const here = await randomPlan(new Dice(seed), local, new Set());
    const there = await randomPlan(new Dice(seed), remote, new Set());
    expect(await linesOf(there.frame, here.isSorted), await there.frame.explain()).toEqual(
      await linesOf(here.frame, here.isSorted),
    );
  });
});
