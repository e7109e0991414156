// Results, persisted frames, progress and aborts, on a real server.
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { sum } from '../../src/api.js';
import { measured, numbers } from '../support/engine.js';
import { scratchFolder } from '../support/task.js';
import { bothEngines, sortedRows } from './spark-engines.js';
import { SPARK, openSpark } from './spark-server.js';

const { local, spark, agree } = bothEngines();

const SCHEMA = {
  ...{ flag: 'boolean', tiny: 'int8', small: 'int16', n: 'int32', big: 'int64', nothing: 'null' },
  ...{ single: 'float32', double: 'float64', price: 'decimal(38,2)', 'a `b`.${c}': 'string' },
  ...{ bytes: 'binary', day: 'date', at: 'timestamp', pairs: { map: ['string', 'int32'] } },
  nested: { list: { struct: { at: 'timestamp' } } },
};
const ROW = {
  ...{ flag: true, tiny: -128, small: 300, n: 1, big: 2n ** 63n - 1n, single: 0.5, double: -0 },
  ...{ price: `-${'9'.repeat(36)}.99`, 'a `b`.${c}': "é';\n--", bytes: Uint8Array.of(0, 255) },
  ...{ day: new Date('0001-01-01'), at: new Date(-1), pairs: new Map([['k', null]]) },
  nested: [{ at: new Date(1) }, null],
};

/** 2 × 10^10 rows, which would keep both executors busy for far longer than a test may take. */
function endless(engine) {
  const named = (name, count) => numbers(engine, count).select((c) => ({ [name]: c.n }));
  return named('a', 20_000).crossJoin(named('b', 1000)).crossJoin(named('c', 1000));
}

describe.skipIf(!SPARK)('on Spark', () => {
  test('a local frame of every type goes up and comes back as the same values', async () => {
    const frameOf = (engine) => engine.fromRows([ROW, {}], { schema: SCHEMA });
    expect(await agree(frameOf)).toHaveLength(2);
    const none = (engine) => frameOf(engine).limit(0).toArrow();
    expect((await none(spark)).schema).toEqual((await none(local)).schema);
  });

  test('a large result streams in order', async () => {
    let next = 19_999;
    let batches = 0;
    for await (const batch of numbers(spark, 20_000)
      .sort((c) => c.n.desc())
      .batches()) {
      expect(
        batch
          .getChild('n')
          .toArray()
          .every((n) => n === next--),
      ).toBe(true);
      batches++;
    }
    expect([next, batches > 1]).toEqual([-1, true]);
  });

  test('a persisted frame is read from the cache until it is unpersisted', async () => {
    const path = `${scratchFolder()}/a.csv`;
    writeFileSync(path, 'n\n1\n2\n');
    const frame = spark.readCsv(path).persist();
    const doubled = frame.select((c) => ({ n: c.n.multiply(2) })).persist('disk');
    const [first] = await Promise.all([measured((action) => doubled.count(action)), frame.count()]);
    expect(first.result).toBe(2);
    rmSync(path);
    expect(await sortedRows(frame)).toEqual([{ n: 1n }, { n: 2n }]);
    expect(spark.cacheStatistics()).toMatchObject({ frames: 2, rows: 4, misses: 2 });

    await frame.unpersist();
    expect(await sortedRows(doubled)).toEqual([{ n: 2n }, { n: 4n }]);
    await doubled.unpersist();
    await expect(doubled.count()).rejects.toMatchObject({ code: 'INPUT_NOT_FOUND' });
  });

  test('a persisted frame keeps its order', async () => {
    const sorted = (engine) =>
      numbers(engine, 50)
        .sort((c) => c.n.desc())
        .persist();
    const firstRows = (engine) =>
      sorted(engine)
        .filter((c) => c.n.ne(48))
        .limit(30)
        .toArray();
    expect(await firstRows(spark)).toEqual(await firstRows(local));
  });

  test('an abort stops the job, frees both executors and leaves no output', async () => {
    const output = `${scratchFolder()}/table`;
    const controller = new AbortController();
    // Spark's first report shows that the job's tasks have started.
    const abortWhenSumming = () => controller.abort();
    const writing = endless(spark)
      .agg((c) => ({ total: sum(c.a.add(c.b).add(c.c).cast('float64')) }))
      .writeParquet(output, { signal: controller.signal, onProgress: abortWhenSumming });
    await expect(writing).rejects.toMatchObject({ code: 'ABORTED' });
    expect(existsSync(output)).toBe(false);
    // The job had a task on each of the cluster's two cores. If they still ran, this never would.
    expect(await numbers(spark, 10).distinct().count()).toBe(10);
  });

  test('the script that explain gives on a local engine runs as plain SQL', async () => {
    const folder = scratchFolder();
    await numbers(local, 4)
      .withColumns((c) => ({ 'odd, {or} not': c.n.remainder(2) }))
      .writeCsv(folder, { partitionBy: ['odd, {or} not'] });
    const frame = local
      .read(folder)
      .persist()
      .join(local.fromRows([ROW], { schema: SCHEMA }), { on: 'n' })
      .select('n', 'odd, {or} not', 'a `b`.${c}');
    const session = await openSpark();
    onTestFinished(() => session.close());
    const script = await frame.explain({ sql: true });
    let table;
    for (const statement of script.split(/;$/m).slice(0, -1)) {
      table = await session.run(statement);
    }
    await session.run(`DROP VIEW ${/CACHE TABLE (\w+)/.exec(script)[1]}`);
    expect(table.toArray().map((row) => row.toJSON())).toEqual(await frame.toArray());
    expect(table.numRows).toBe(1);
  });
});
