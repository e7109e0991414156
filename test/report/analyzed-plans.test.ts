import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { count, countDistinct, rank, sum } from '../../src/api.js';
import { operatorsOf } from '../../src/engine/analysis/record.js';
import { recordRun } from '../../src/engine/analysis/recording.js';
import { totalsOf } from '../../src/engine/analysis/totals.js';
import { parseSchema } from '../../src/engine/frame/type-spec.js';
import { Dice, randomTable } from '../engine/random-plans/tables.js';
import { VERBS } from '../engine/random-plans/verbs.js';
import { perValue } from '../engine/scheduler/functions.js';
import { seeded } from '../support/arbitraries.js';
import { numbers, sharedEngine } from '../support/engine.js';
import { scratchFolder } from '../support/task.js';

const engine = sharedEngine({ morselSize: 1000, batchRows: 100 });

/** The rows, bytes and name of each operator, from the top down. */
async function analyzed(frame) {
  const [plan] = (await frame.explain({ analyze: true })).split('\n\n');
  return plan
    .split('\n')
    .slice(1)
    .map((line) => line.trim().split(/ {2,}/))
    .map(([rows, bytes, , operator]) => [operator.split(' ')[0], rows, bytes]);
}

async function recorded(work) {
  return (await recordRun(engine.scheduler, work)).run;
}

function statesOf(action) {
  return operatorsOf(action).map(({ node, state }) => `${node?.kind ?? 'output'} ${state}`);
}

test('each operator has the rows and bytes that it gave', async () => {
  const sevens = numbers(engine, 3000)
    .filter((c) => c.n.lt(2000))
    .groupBy((c) => ({ key: c.n.remainder(7) }))
    .agg((c) => ({ different: countDistinct(c.n) }));
  const names = engine.fromRows(
    [0, 1, 2].map((key) => ({ key, name: 'four' })),
    {
      schema: { key: 'int32', name: 'string' },
    },
  );
  const lines = await analyzed(sevens.join(names, { on: 'key' }).sort('key').limit(2));
  expect(lines.filter(([name]) => name !== 'Project')).toEqual([
    ['Top', '2', '32 bytes'],
    ['Sort', '-', '-'],
    ['Join', '3', '48 bytes'],
    ['Aggregate', '7', '84 bytes'],
    ['Filter', '2,000', '8.0 kB'],
    ['Scan', '3,000', '12.0 kB'],
    ['Scan', '3', '24 bytes'],
  ]);
});

test('a frame that a plan reaches twice has figures for each time, and a union their sum', async () => {
  const some = numbers(engine, 500).filter((c) => c.n.lt(40));
  const lines = await analyzed(some.unionByName(some));
  expect(lines.map(([name, rows]) => `${name} ${rows}`)).toEqual([
    'Union 80',
    'Filter 40',
    'Scan 500',
    'Filter 40',
    'Scan 500',
  ]);
});

test('a persisted frame shows what computed it only where it was computed', async () => {
  const kept = numbers(engine, 300).persist();
  const first = await kept.unionByName(kept).explain({ analyze: true });
  expect(first.match(/Persisted \(.*?\)|Scan(?= \w)/g)).toEqual([
    'Persisted (memory-and-disk, to be computed)',
    'Scan',
    'Persisted (memory-and-disk, cached)',
  ]);
  expect(await analyzed(kept)).toEqual([['Persisted', '300', '1.2 kB']]);
  await kept.unpersist();
});

test('each scan has what it read and skipped, though SQL opens them side by side', async () => {
  const folder = scratchFolder();
  const [sorted, text] = [join(folder, 'sorted.parquet'), join(folder, 'keys.csv')];
  await numbers(engine, 1000)
    .sort('n')
    .writeParquet(sorted, { rowGroupRows: 100, singleFile: true });
  writeFileSync(text, 'n\n5\nsix\n7\n');
  const keys = engine.readCsv(text, { schema: { n: 'int32' }, rejects: join(folder, 'bad.jsonl') });
  const query = engine.sql('SELECT * FROM a JOIN b USING (n) WHERE a.n < 200', {
    a: engine.readParquet(sorted),
    b: keys,
  });
  const lines = await query.explain({ analyze: true });
  expect(lines).toMatch(/ 200 .* Scan parquet .* read, 8 row groups skipped\)/);
  expect(lines).toMatch(/ 2 .* Scan csv .*\(\d\d bytes read\)/);
  expect(lines).toMatch(
    /Read 203 rows .* skipped 8 row groups, rejected 1 row and spilled 0 bytes/,
  );
});

test('outputs that share a scan count it once, and a stream is one stage', async () => {
  const folder = scratchFolder();
  const rows = numbers(engine, 2000);
  const run = await recorded(async () => {
    await engine.writeAll([
      { frame: rows.filter((c) => c.n.lt(10)), path: join(folder, 'few') },
      { frame: rows.agg(() => ({ rows: count() })), path: join(folder, 'one') },
    ]);
    for await (const batch of rows.batches()) expect(batch.numRows).toBeGreaterThan(0);
  });
  const [write, stream] = run.actions;
  expect(write.outputs.map((output) => output.rows)).toEqual([10, 1]);
  expect(totalsOf([write])).toMatchObject({ scans: 1, rowsRead: 2000, rowsWritten: 11 });
  expect(stream.stages).toMatchObject([{ rowsIn: 2000, rowsOut: 2000 }]);
});

test('a failure names its operator, and keeps the figures so far', async () => {
  const failing = numbers(engine, 50)
    .select((c) => ({ x: c.n.divide(c.n.subtract(7)) }))
    .sort('x');
  const run = await recorded(() => failing.toArray());
  expect(run).toMatchObject({ outcome: 'failed', error: { code: 'DIVISION_BY_ZERO' } });
  expect(statesOf(run.actions[0])).toEqual([
    'scan stopped',
    'project failed',
    'sort stopped',
    'output waiting',
  ]);
  expect(totalsOf(run.actions).rowsRead).toBe(50);
  await expect(failing.explain({ analyze: true })).rejects.toMatchObject({
    code: 'DIVISION_BY_ZERO',
  });
});

test('the rows of a task whose thread died are not counted twice', async () => {
  const dieOnce = perValue('dieOnce', ['int32', 'string'], 'int32');
  const marker = join(scratchFolder(), 'died');
  const frame = numbers(engine, 1000).agg((c) => ({ total: sum(dieOnce(c.n, marker)) }));
  const text = await frame.explain({ analyze: true });
  expect(text).toMatch(/^ *1,000 .* User function dieOnce/m);
  expect(text).toContain('Advice: A thread died.');
});

test('only the actions that the work starts are recorded, and those of an analysis inside it', async () => {
  let go;
  const stranger = new Promise((resolve) => (go = resolve)).then(() => numbers(engine, 11).count());
  const run = await recorded(async () => {
    go();
    await stranger;
    await numbers(engine, 22)
      .withColumns((c) => ({ place: rank().over({ orderBy: [c.n] }) }))
      .explain({ analyze: true });
  });
  expect(run.actions.map((action) => totalsOf([action]).rowsRead)).toEqual([22]);
});

test('explain refuses what it does not know', () => {
  expect(() => numbers(engine, 1).explain({ analyse: true })).toThrow(/analyze/);
  expect(() => numbers(engine, 1).explain({ analyze: 'yes' })).toThrow(/true or false/);
});

test('in random plans every operator is accounted for, and the top gives the result', async () => {
  await fc.assert(
    fc.asyncProperty(fc.noShrink(fc.integer()), async (seed) => {
      const dice = new Dice(seed);
      const folder = scratchFolder();
      let plan = await randomTable(dice, engine);
      const names = new Set([1, 2, 3, 4, 5].map(() => dice.pick(Object.keys(VERBS))));
      for (const name of names) {
        if (plan.isLast) break;
        const columns = parseSchema(await plan.frame.schema());

        plan = (await VERBS[name](dice, { ...plan, columns }, engine, join(folder, name))) ?? plan;
      }
      const { run, result } = await recordRun(engine.scheduler, () => plan.frame.toArray());
      const [action] = run.actions;
      expect(run.error).toBeUndefined();
      expect([action.outputs[0].rows, action.outputs[0].inputs[0].rows]).toEqual([
        result.length,
        result.length,
      ]);
      const operators = operatorsOf(action);
      if (operators.some(({ node }) => node?.count === 0)) return;
      expect(statesOf(action).filter((state) => !/ran|merged/.test(state))).toEqual([]);
      for (const { node, rows, inputs } of operators) {
        if (node?.kind === 'project') expect(rows).toBe(inputs[0].rows);
      }
    }),
    seeded(20),
  );
});
