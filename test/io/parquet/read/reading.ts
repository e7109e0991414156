// Reading a file on the test's own thread, and asking DuckDB what it should hold.
import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, onTestFinished } from 'vitest';
import { readValues } from '../../../../src/engine/columns/values.js';
import { parquetFormat } from '../../../../src/io/parquet/read/format.js';
import { scratchFolder, testTask } from '../../../support/task.js';

/** A `ReadableFile` over bytes or a path, which records its reads. */
export function fileOf(source) {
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

/** As `read`, and checks that the general path alone gives the same rows. */
export async function readBothWays(source, options = {}) {
  const result = await read(source, options);
  const general = await read(source, { ...options, generalPathOnly: true });
  expect(general.rows).toEqual(result.rows);
  return result;
}

let connection;

export async function duckdb(sql) {
  const settings = { threads: '1', autoinstall_known_extensions: 'false' };
  connection ??= await (await DuckDBInstance.create(':memory:', settings)).connect();
  return (await connection.runAndReadAll(sql)).getRows();
}

/** The path of a file that DuckDB writes from a query. */
export async function duckdbFile(query, options = '') {
  const path = join(scratchFolder(), 'duckdb.parquet');
  await duckdb(`copy (${query}) to '${path}' (format parquet${options && `, ${options}`})`);
  return path;
}

export async function duckdbBytes(query, options) {
  return readFileSync(await duckdbFile(query, options));
}

/** What DuckDB reads from a file, as the engine stores values of the schema. */
export async function duckdbRows(path, schema) {
  const rows = await duckdb(`from read_parquet('${path}', hive_partitioning = false)`);
  return rows.map((row) => schema.map(({ type }, index) => engineValue(row[index], type)));
}

function engineValue(value, type) {
  if (value === null) return null;
  switch (type.kind) {
    case 'date':
      return value.days;
    case 'timestamp':
      return (
        value.micros ?? (value.nanos === undefined ? value.millis * 1000n : value.nanos / 1000n)
      );
    case 'decimal':
      return value.value ?? value;
    case 'int64':
      return BigInt(value);
    case 'string':
      return String(value);
    case 'binary':
      return new Uint8Array(value.bytes);
    case 'list':
      return value.items.map((item) => engineValue(item, type.item));
    case 'map':
      return value.entries.map((entry) => [
        engineValue(entry.key, type.key),
        engineValue(entry.value, type.value),
      ]);
    case 'struct':
      return type.fields.map((field) => engineValue(value.entries[field.name], field.type));
    default:
      return value;
  }
}
