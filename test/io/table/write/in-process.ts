// Runs writes on the caller's thread, so that tests can stop the store at any step and a process
// that is to be killed starts quickly. It imports nothing from vitest.
import { tmpdir } from 'node:os';
import { parquetReadObjects } from 'hyparquet';
import { vectorOf } from '../../../../src/engine/columns/values.js';
import { Task } from '../../../../src/engine/operators/task.js';
import { INT32 } from '../../../../src/engine/plan/types.js';
import { createSharedPages, freePagesOf } from '../../../../src/engine/spool/pages.js';
import { storeFor } from '../../../../src/io/storage/stores.js';
import { findFiles } from '../../../../src/io/table/read/find-files.js';
import { outputs } from '../../../../src/io/table/write/outputs.js';
import { createSink } from '../../../../src/io/table/write/sink.js';
import { createSpooledWriter } from '../../../../src/io/table/write/spooled-files.js';

const shared = createSharedPages(16 << 20);
let lastTask = 0;

const SCHEMA = [
  { name: 'id', type: INT32 },
  { name: 'part', type: INT32 },
];

export function contextFor(given = {}) {
  const connectors = { claimMsPerTable: 0, ...given };
  const settings = { threads: 1, batchRows: 4096, timeZone: 'UTC', connectors };
  return { settings, signal: new AbortController().signal, warn: () => undefined };
}

/**
 * Stages `{ path, ids, ...options }` for each table, and returns the function that commits them.
 * A row is its id, and `part` is the id's tens.
 */
export async function stage(tables, context = contextFor(), openInputs = async () => undefined) {
  const owners = [];
  const inTask = async (work) => {
    const identity = { id: ++lastTask, directory: tmpdir(), cancelled: new Int32Array(1) };
    const task = new Task(identity, { settings: context.settings, shared, workerMemory: 64 << 20 });
    owners.push(task.id);
    return work(task).finally(() => task.end());
  };
  const endings = [];
  const query = {
    ...context,
    onEnd: (ending) => endings.push(ending),
    map: ({ settings }, items) =>
      inTask((task) => Promise.all(items.map(createSpooledWriter(settings, task)))),
  };
  const end = async (outcome) => {
    for (const ending of endings) await ending(outcome);
    for (const owner of owners) freePagesOf(shared, owner);
  };
  const fail = async (error) => {
    await end('failed');
    throw error;
  };

  const targets = tables.map(({ path, ids: _, ...options }) => ({
    format: 'parquet',
    path,
    options,
  }));
  const schemas = tables.map(() => SCHEMA);
  await openInputs(query);
  const pending = await outputs.destination(targets).begin(schemas, query).catch(fail);
  const results = [];
  for (const [index, { ids }] of tables.entries()) {
    const result = await inTask(async (task) => {
      const sink = createSink(pending.sinks[index].settings, task);
      const arena = task.createArena();
      const values = [ids, ids.map((id) => Math.floor(id / 10))];
      const columns = values.map((column) => vectorOf(INT32, column, arena));
      if (ids.length > 0) await sink.push({ length: ids.length, columns });
      return sink.finish();
    });
    results.push([result]);
  }
  return async () => {
    const summaries = await pending.commit(results).catch(fail);
    await end('succeeded');
    return summaries;
  };
}

export async function write(tables, context = contextFor()) {
  return (await stage(tables, context))();
}

/** The ids in some files, in order of size. */
export async function idsIn(files, context = contextFor()) {
  const read = async ({ path }) => {
    const { bytes } = await (await storeFor(path, context.settings)).readSmall(path);
    return parquetReadObjects({ file: new Uint8Array(bytes).buffer });
  };
  const rows = (await Promise.all(files.map(read))).flat();
  return rows.map(({ id }) => id).sort((a, b) => a - b);
}

/** The ids that Heddle finds at a path. */
export async function readIds(path, context = contextFor()) {
  return idsIn(await findFiles([path], { ...context }), context);
}
