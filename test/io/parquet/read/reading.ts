// Reading a file on the test's own thread, and asking DuckDB what it should hold.
import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { expect, onTestFinished } from 'vitest';
import { readValues } from '../../../../src/engine/columns/values.js';
import { parquetFormat } from '../../../../src/io/parquet/read/format.js';
import { duckRows, duckdb } from '../../../support/duckdb.js';
import { scratchFolder, testTask } from '../../../support/task.js';

/** A `ReadableFile` over bytes or a path, which records its reads. */
function fileOf(source) {
  const isPath = typeof source === 'string';
  const size = isPath ? statSync(source).size : source.length;
  const descriptor = isPath ? openSync(source, 'r') : undefined;
  if (isPath) onTestFinished(() => closeSync(descriptor));
  const reads = [];
  return {
    path: isPath ? source : 'test.parquet',
    size,
    version: '1',
    reads,
    async read(target, position) {
      if (!(position >= 0 && position + target.length <= size)) throw new Error('Out of range');
      reads.push({ position, length: target.length });
      if (isPath) readSync(descriptor, target, 0, target.length, position);
      else target.set(source.subarray(position, position + target.length));
    },
  };
}

/**
 * Reads a file through the format. `select` narrows its schema, `filters` is given the schema, and
 * `onBatch` takes the batches in place of `rows`.
 */
export async function read(source, options = {}) {
  const { select = (schema) => schema, filters = () => [], generalPathOnly, onBatch } = options;
  const task = options.task ?? testTask(options.settings);
  const { settings } = task;
  const file = fileOf(source);
  const inspection = await parquetFormat.inspect(
    file,
    {},
    { settings, warn: (text) => task.warn(text) },
  );
  const request = { schema: select(inspection.schema), filters: filters(inspection.schema) };
  const context = { settings, count: (counter, amount) => task.count(counter, amount) };
  const layout = structuredClone(inspection.layout);
  const pieces = structuredClone(parquetFormat.split(file, layout, request, context));
  const reader = await parquetFormat.createReader({ generalPathOnly }, { task });
  const scratch = task.createArena();
  const rows = [];
  file.reads.length = 0;
  try {
    for (const piece of pieces) {
      for await (const batch of reader(file, piece, request)) {
        if (onBatch) onBatch(batch, task);
        else rows.push(...rowsOf(batch, scratch));
      }
    }
  } finally {
    scratch.release();
  }
  const { counters, warnings } = task;
  return {
    schema: request.schema,
    rows,
    pieces,
    reads: file.reads,
    counters,
    warnings: [...warnings],
  };
}

function rowsOf({ length, columns }, scratch) {
  scratch.reset();
  const values = columns.map((vector) => readValues(vector, scratch));
  return Array.from({ length }, (_, row) => values.map((column) => column[row]));
}

/** `toEqual` is slow on thousands of rows, so it is called only to show a difference. */
export function expectRows(actual, expected, message) {
  expect(actual.length, message).toBe(expected.length);
  const differing = actual.findIndex((row, index) => !isDeepStrictEqual(row, expected[index]));
  expect(actual[differing], message).toStrictEqual(expected[differing]);
}

/** As `read`, and checks that the general path alone gives the same rows. */
export async function readBothWays(source, options = {}) {
  const result = await read(source, options);
  const general = await read(source, { ...options, generalPathOnly: true });
  expectRows(general.rows, result.rows);
  return result;
}

/** The path of a file that DuckDB writes from a query. */
export async function duckdbFile(query, options = '') {
  const path = join(scratchFolder(), 'duckdb.parquet');
  await duckdb.run(`copy (${query}) to '${path}' (format parquet${options && `, ${options}`})`);
  return path;
}

export async function duckdbBytes(query, options) {
  return readFileSync(await duckdbFile(query, options));
}

/** What DuckDB reads from a file, as the engine stores values of the schema. */
export async function duckdbRows(path, schema) {
  const columns = schema.map(({ type }, index) => `#${index + 1}${CASTS[type.kind] ?? ''}`);
  return duckRows(`select ${columns} from read_parquet('${path}', hive_partitioning = false)`);
}

/** For the types that DuckDB keeps and we map: other time units, UUIDs, unsigned integers. */
const CASTS = { timestamp: '::timestamp', string: '::varchar', int64: '::bigint' };
