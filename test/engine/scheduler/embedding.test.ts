import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromArrays } from 'apache-arrow';
import { expect, test, vi } from 'vitest';
import { AbortError, DataError, count, createEngine, sum } from '../../../src/api.js';
import { measured, numbers, testEngine } from '../../support/engine.js';
import { scratchFolder } from '../../support/task.js';
import { begun, perValue, waitFor } from './functions.js';

test('Arrow tables go in and come out, empty ones with their schema', async () => {
  const engine = testEngine({ batchRows: 2 });
  const table = tableFromArrays({
    id: BigInt64Array.of(1n, 2n, 9007199254740993n),
    name: ['a', null, 'é'],
  });
  const frame = engine.fromArrow(table);
  expect((await frame.toArrow()).toArray().map((row) => row.toJSON())).toEqual(
    table.toArray().map((row) => row.toJSON()),
  );
  const empty = await frame.limit(0).toArrow();
  expect([empty.numRows, empty.schema.names]).toEqual([0, ['id', 'name']]);
  expect(await frame.count()).toBe(3);
});

test('a stream gives every row in order, and runs only a little ahead of its reader', async () => {
  const engine = testEngine({ morselSize: 400, batchRows: 100 });
  const frame = numbers(engine, 50_000);
  const all = [];
  for await (const batch of frame.batches()) all.push(...batch.getChild('n'));
  expect(all).toEqual([...Array(50_000).keys()]);

  const { counters, succeeded } = await measured(async (options) => {
    for await (const row of frame.rows(options)) if (row.n === 10) break;
  });
  expect(succeeded).toBe(true);
  expect(counters.rowsRead).toBeLessThan(2000);
});

test('a limit stops reading, and takes the first rows', async () => {
  const engine = testEngine({ threads: 3, morselSize: 400, batchRows: 100 });
  const { result, counters } = await measured((options) =>
    numbers(engine, 50_000).limit(3, { offset: 149 }).toArray(options),
  );
  expect(result).toEqual([{ n: 149 }, { n: 150 }, { n: 151 }]);
  expect(counters.rowsRead).toBeLessThan(2000);
});

test('progress and metrics describe each stage', async () => {
  const engine = testEngine();
  const events = [];
  engine.on('progress', (progress) => events.push(progress));
  const grouped = numbers(engine, 1000)
    .groupBy((c) => ({ digit: c.n.remainder(10) }))
    .agg(() => ({ rows: count() }));
  const { stages } = await measured((options) => grouped.toArray(options));
  expect(stages).toMatchObject([
    { stage: 1, rowsIn: 1000 },
    { stage: 2, rowsIn: 10, rowsOut: 10 },
  ]);
  expect(
    events.filter((event) => event.fraction === 1).map(({ stage, rows }) => [stage, rows]),
  ).toEqual([
    [1, 1000],
    [2, 10],
  ]);
});

test('a query finishes while another holds every thread', async () => {
  const engine = testEngine({ threads: 1 });
  const gate = join(scratchFolder(), 'gate');
  const held = numbers(engine, 5)
    .select((c) => ({ n: waitFor(c.n, gate) }))
    .toArray();
  await begun(gate);
  expect(await numbers(engine, 7).count()).toBe(7);
  writeFileSync(gate, '');
  expect(await held).toHaveLength(5);
});

test.each(['waitFor', 'spin'])(
  'an abort ends a write that is stuck in %s, and leaves nothing',
  async (name) => {
    const [folder, temporaryDirectory] = [scratchFolder(), scratchFolder()];
    const engine = testEngine({ memory: '64KB', temporaryDirectory });
    const [gate, output] = [join(folder, 'gate'), join(folder, 'out')];
    const stuck = perValue(name, ['int32', 'string'], 'int32');
    const controller = new AbortController();
    const frame = numbers(engine, 50_000).select((c) => ({ n: stuck(c.n, gate) }));
    const writing = frame.writeParquet(output, { signal: controller.signal });
    await begun(gate);
    expect(readdirSync(temporaryDirectory)).not.toEqual([]);
    controller.abort('enough');
    const error = await writing.catch((thrown) => thrown);
    expect(error).toBeInstanceOf(AbortError);
    expect(error.cause).toBe('enough');
    expect([readdirSync(temporaryDirectory), existsSync(output)]).toEqual([[], false]);
    expect(await numbers(engine, 3).count()).toBe(3);
  },
);

test('an aborted signal stops an action before it starts, and a stream between rows', async () => {
  const engine = testEngine({ batchRows: 10 });
  await expect(numbers(engine, 5).count({ signal: AbortSignal.abort() })).rejects.toBeInstanceOf(
    AbortError,
  );
  const controller = new AbortController();
  const read = async () => {
    for await (const batch of numbers(engine, 100).batches({ signal: controller.signal }))
      controller.abort(batch.numRows);
  };
  await expect(read()).rejects.toMatchObject({ code: 'ABORTED', cause: 10 });
});

test('closing aborts what runs, even a stream that its reader has dropped, and refuses more', async () => {
  const temporaryDirectory = scratchFolder();
  const engine = createEngine({ threads: 1, memory: '64KB', temporaryDirectory });
  const gate = join(scratchFolder(), 'gate');
  await numbers(engine, 50_000).persist('disk').rows().next();
  const running = numbers(engine, 5)
    .select((c) => ({ n: waitFor(c.n, gate) }))
    .toArray()
    .catch((error) => error);
  await begun(gate);
  await engine[Symbol.asyncDispose]();
  expect(await running).toMatchObject({
    code: 'ABORTED',
    message: expect.stringContaining('closed'),
  });
  expect(readdirSync(temporaryDirectory)).toEqual([]);
  await expect(numbers(engine, 1).count()).rejects.toMatchObject({ code: 'ENGINE_CLOSED' });
});

test('a task whose thread dies runs again, and no row is lost or doubled', async () => {
  const engine = testEngine({ morselSize: 100, batchRows: 25 });
  const folder = scratchFolder();
  const dieOnce = perValue('dieOnce', ['int32', 'string'], 'int32');
  const risky = (marker) =>
    numbers(engine, 1000).select((c) => ({ n: dieOnce(c.n, join(folder, marker)) }));
  const expected = Array.from({ length: 1000 }, (_, n) => ({ n }));

  const { result, counters } = await measured((options) =>
    risky('a')
      .agg((c) => ({ total: sum(c.n) }))
      .toArray(options),
  );
  expect([result, counters.tasksRetried]).toEqual([[{ total: 499500n }], 1]);
  const streamed = [];
  for await (const row of risky('b').rows()) streamed.push(row);
  expect(streamed).toEqual(expected);
  await risky('c').writeParquet(join(folder, 'out'), { rowGroupRows: 50 });
  expect(await engine.readParquet(join(folder, 'out')).sort('n').toArray()).toEqual(expected);
});

test('a task that always kills its thread is an error, and the engine goes on', async () => {
  const engine = testEngine({ threads: 1 });
  const alwaysDie = perValue('alwaysDie', [], 'int32');
  await expect(
    numbers(engine, 1)
      .select(() => ({ x: alwaysDie() }))
      .toArray(),
  ).rejects.toMatchObject({ code: 'WORKER_FAILED' });
  expect(await numbers(engine, 2).count()).toBe(2);
});

test('an error in a worker keeps its class and code, and spilled rows are removed', async () => {
  const temporaryDirectory = scratchFolder();
  const engine = testEngine({ memory: '64KB', temporaryDirectory });
  const failing = numbers(engine, 50_000)
    .distinct()
    .select((c) => ({ x: c.n.divide(c.n.subtract(777)) }));
  const error = await failing.toArray().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(DataError);
  expect(error.code).toBe('DIVISION_BY_ZERO');
  expect(readdirSync(temporaryDirectory)).toEqual([]);
});

test('a listener that throws fails its action', async () => {
  const onProgress = vi.fn(() => {
    throw new Error('no room in the log');
  });
  await expect(numbers(testEngine(), 5).count({ onProgress })).rejects.toThrow(
    'no room in the log',
  );
});

function runHost(script, shell = '') {
  const program = `import { createEngine } from 'heddle'; ${script}`;
  const command = `${shell} exec "$0" --input-type=module -e "$1" 2>&1`;
  return execFileSync('sh', ['-c', command, process.execPath, program], {
    encoding: 'utf8',
    timeout: 100_000,
  });
}

test('an idle engine lets the process end, prints nothing and installs no handler', () => {
  const script = `
    const events = ['exit', 'beforeExit', 'SIGINT', 'SIGTERM', 'uncaughtException', 'unhandledRejection'];
    const listeners = () => events.reduce((sum, name) => sum + process.listenerCount(name), 0);
    await new Promise(setImmediate);
    const before = listeners();
    const rows = await createEngine().fromRows([{ a: 1 }]).persist().count();
    console.log(rows, listeners() - before);`;
  expect(runHost(script)).toBe('1 0\n');
});

test('a full disk is a clear error', () => {
  const temporaryDirectory = scratchFolder();
  const script = `
    const engine = createEngine({ memory: '64KB', temporaryDirectory: ${JSON.stringify(temporaryDirectory)} });
    const frame = engine.fromColumns({ n: new Float64Array(1000).map((_, n) => n) });
    await frame.crossJoin(frame).sort('n').toArray().catch((error) => console.log(error.code, error.message));`;
  // A limit on the size of files stands in for the disk.
  expect(runHost(script, 'ulimit -f 500;')).toMatch(
    /^DISK_FULL .* the disk is full\. Raise the memory budget/,
  );
  expect(readdirSync(temporaryDirectory)).toEqual([]);
});

test('many actions share one signal with no warning, and it aborts them all', () => {
  const script = `
    const controller = new AbortController();
    const frame = createEngine({ threads: 1, signal: controller.signal }).fromRows([{ a: 1 }]);
    const counts = Array.from({ length: 20 }, () => frame.count().catch((error) => error.code));
    controller.abort();
    console.log(...new Set(await Promise.all(counts)));`;
  expect(runHost(script)).toBe('ABORTED\n');
});

test('an action is not blamed when its thread is ended for another that is stuck', async () => {
  const engine = testEngine({ threads: 1 });
  const folder = scratchFolder();
  const gate = join(folder, 'gate');
  const calling = (call, file, options) =>
    numbers(engine, 1)
      .select((c) => ({ n: call(c.n, file) }))
      .toArray(options);
  const bystander = calling(waitFor, gate).catch((error) => error);
  for (const round of ['a', 'b', 'c']) {
    await begun(gate);
    rmSync(`${gate}.begun`);
    const controller = new AbortController();
    const spin = perValue('spin', ['int32', 'string'], 'int32');
    const stuck = calling(spin, join(folder, round), { signal: controller.signal });
    await begun(join(folder, round));
    controller.abort();
    await expect(stuck).rejects.toMatchObject({ code: 'ABORTED' });
  }
  writeFileSync(gate, '');
  expect(await bystander).toEqual([{ n: 0 }]);
});
