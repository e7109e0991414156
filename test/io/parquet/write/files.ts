import { join } from 'node:path';
import { vectorOf } from '../../../../src/engine/columns/values.js';
import { splitBatch } from '../../../../src/engine/columns/vector.js';
import { parquetOutput } from '../../../../src/io/parquet/write/format.js';
import { localStore } from '../../../../src/io/storage/local/local-store.js';
import { duckdb, stored } from '../../../support/duckdb.js';

/** The columns of a query's result. */
export async function duckColumns(sql) {
  const result = await duckdb.runAndReadAll(sql);
  const columns = result.getColumns();
  return result.columnNames().map((_, index) => (columns[index] ?? []).map(stored));
}

let written = 0;

/** Writes batches to a new file, and returns its path. */
export async function writeBatches(task, schema, batches, options = {}) {
  const path = join(task.settings.temporaryDirectory, `${written++}.parquet`);
  const file = await localStore.create(path);
  const encoder = await parquetOutput.createEncoder(file, schema, options, task);
  for (const batch of batches) await encoder.write(batch);
  await encoder.finish();
  await file.close();
  return path;
}

/** Writes columns of `{ type, values }`, named c0, c1 and so on. */
export async function writeColumns(task, columns, options = {}, batchRows = 4096) {
  const arena = task.createArena();
  const schema = columns.map(({ type }, index) => ({ name: `c${index}`, type }));
  const vectors = columns.map(({ type, values }) => vectorOf(type, values, arena));
  const batches = splitBatch({ length: vectors[0].length, columns: vectors }, batchRows);
  return writeBatches(task, schema, batches, options).finally(() => arena.release());
}
