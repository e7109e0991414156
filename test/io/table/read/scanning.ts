// Reading a table on the test's own thread, through the same plain data that crosses to workers.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readValues } from '../../../../src/engine/columns/values.js';
import { toJs } from '../../../../src/engine/frame/js-values.js';
import { parseSchema, schemaSpecOf } from '../../../../src/engine/frame/type-spec.js';
import { resolveCall } from '../../../../src/engine/functions/registry.js';
import { column, literal } from '../../../../src/engine/plan/expressions.js';
import { findField } from '../../../../src/engine/plan/names.js';
import { plugins } from '../../../../src/io/plugins.js';
import { readRequest } from '../../../../src/io/table/read/options.js';
import { openFiles } from '../../../../src/io/table/read/source.js';
import { scratchFolder, testTask } from '../../../support/task.js';
import { duckdbBytes } from '../../parquet/read/reading.js';

/** The bytes of a Parquet file that DuckDB writes from a query. */
export const parquet = duckdbBytes;

/** A new folder that holds the files, which are given by relative path. */
export async function folderWith(files) {
  const folder = scratchFolder();
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), await contents);
  }
  return folder;
}

/** For `where`: a comparison of a column with a value of its type. */
export const compare = (name, operator, value) => (schema) => {
  const field = findField(schema, name);
  return resolveCall(operator, [column(field), literal(value, field.type)], { timeZone: 'UTC' });
};

/**
 * One action. `select` is the schema to scan, `where` the filters (which only the source applies),
 * `scans` how often the source is scanned, and `lostTasks` how many tasks die after reading all.
 */
export async function scanTable(paths, options = {}, action = {}) {
  const { select, where = [], settings, scans = 1, lostTasks = 0, failsLater = false } = action;
  const task = testTask(settings);
  const arena = task.createArena();
  const endings = [];
  const query = {
    settings: task.settings,
    signal: new AbortController().signal,
    warn: (message) => task.warn(message),
    count: (counter, amount) => task.count(counter, amount),
    createSpool: () => task.createSpool(),
    readBlock: (block, schema, into) =>
      task.readBlock(
        block,
        schema.map(({ type }) => type),
        into,
      ),
    onEnd: (ending) => endings.push(ending),
    async map({ plugin, settings: given }, items) {
      const work = await plugins.functions[plugin](structuredClone(given), task);
      const results = [];
      for (const item of structuredClone(items)) results.push(await work(item));
      return structuredClone(results);
    },
  };

  async function runTask(scan, schema) {
    const [step, morsels] = structuredClone([scan.reader, scan.morsels]);
    const reader = await plugins.readers[step.plugin](step.settings, task);
    const rows = [];
    for (const [index, morsel] of morsels.entries()) {
      task.morsel = index;
      for await (const { length, columns } of reader.read(morsel)) {
        arena.reset();
        const values = columns.map((vector, at) =>
          readValues(vector, arena).map(toJs(schema[at].type)),
        );
        for (let row = 0; row < length; row++) {
          rows.push(Object.fromEntries(schema.map(({ name }, at) => [name, values[at][row]])));
        }
      }
    }
    return { rows, result: structuredClone(reader.finish()) };
  }

  let outcome = 'failed';
  try {
    const source = await openFiles(readRequest(paths, options), query);
    const schema = select ? parseSchema(select) : source.schema;
    let scan, done;
    for (let count = 0; count < scans; count++) {
      scan = await source.scan({ schema, filters: where.map((make) => make(schema)) }, query);
      for (let attempt = 0; attempt <= lostTasks; attempt++) done = await runTask(scan, schema);
      await scan.finish([done.result]);
    }
    if (failsLater) throw new Error('The job failed after its scan.');
    outcome = 'succeeded';
    const { counters, warnings } = task;
    const found = { rows: done.rows, morsels: scan.morsels, counters, warnings: [...warnings] };
    return { ...found, source, schema: schemaSpecOf(source.schema) };
  } finally {
    for (const ending of endings) await ending(outcome);
  }
}

/** The error that an action fails with. */
export function failureOf(action) {
  return action.then(
    () => Promise.reject(new Error('It did not fail.')),
    (error) => error,
  );
}
