import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromJs } from '../../../src/engine/frame/js-values.js';
import { parseSchema } from '../../../src/engine/frame/type-spec.js';
import { seeded } from '../../support/arbitraries.js';
import { duckRows, duckdb, sqlType } from '../../support/duckdb.js';
import { testEngine } from '../../support/engine.js';
import { randomPlan, text } from './plans.js';
import { Dice } from './tables.js';
import { VERBS } from './verbs.js';

// The reference runs each query just as it is written.
await duckdb.run('pragma disable_optimizer');

test.each([
  { threads: 1 },
  { threads: 2, morselSize: 1, batchRows: 16 },
  { threads: 5, morselSize: 600, batchRows: 7, memory: '2MB' },
  { threads: 2, morselSize: 2000, batchRows: 24, memory: '16KB' },
])('random plans give the rows that DuckDB gives, with %j', async (options) => {
  const engine = testEngine(options);
  const used = new Set();
  let spilled = 0;
  engine.on('metrics', ({ counters }) => (spilled += counters.partitionsSplit ?? 0));

  const check = async (seed) => {
    const { frame, sql, isSorted } = await randomPlan(
      new Dice(seed + options.threads + (options.batchRows ?? 0)),
      engine,
      used,
    );
    const schema = parseSchema(await frame.schema());
    const typed = schema.map(({ name, type }) => `"${name}"::${sqlType(type)}`);
    const expected = (await duckRows(`select ${typed} from (${sql})`)).map(text);
    const rows = (await frame.toArray()).map((row) =>
      text(schema.map(({ name, type }) => fromJs(type)(row[name]))),
    );
    const arrange = (lines) => (isSorted ? lines : lines.toSorted());
    expect(arrange(rows), `${sql}\n${await frame.explain()}`).toEqual(arrange(expected));
    expect(await frame.count()).toBe(expected.length);
  };
  await fc.assert(fc.asyncProperty(fc.noShrink(fc.noBias(fc.nat())), check), seeded(120));

  expect([...used].sort()).toEqual(Object.keys(VERBS).sort());
  if (options.memory === '16KB') expect(spilled).toBeGreaterThan(0);
});
