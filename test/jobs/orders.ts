// Nested orders to feed to dimensions, and what DuckDB makes of them.
import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { ordersQuery } from '../../bench/generators/orders.js';
import { columnsOf, SUPPLY_CHAIN_TABLES } from '../../src/jobs/dimension-tables.js';
import { duckRows } from '../support/duckdb.js';

export const TABLES = Object.keys(SUPPLY_CHAIN_TABLES);

await duckRows(`CREATE TABLE orders AS ${ordersQuery(300)}`);

/** Writes the orders from offset `from` up to `to`. */
export async function writeOrders(path, from, to, columns = '*') {
  mkdirSync(dirname(path), { recursive: true });
  await duckRows(
    `COPY (SELECT ${columns} FROM orders WHERE metadata.offset >= ${from} AND metadata.offset < ${to}) TO '${path}'`,
  );
  return path;
}

async function byTable(queryOf) {
  const tables = {};
  for (const name of TABLES) tables[name] = await duckRows(`${queryOf(name)} ORDER BY ALL`);
  return tables;
}

export function storedTables(output) {
  return byTable((name) => `FROM '${output}/${name}_dimension.parquet/**/*.parquet'`);
}

export function expectedTables(from, to, distinct = '') {
  return byTable((name) => {
    const fields = columnsOf(SUPPLY_CHAIN_TABLES[name]).map(
      (column) => `${column.from}."${column.field}"`,
    );
    return `SELECT ${distinct} ${fields} FROM orders WHERE metadata.offset >= ${from} AND metadata.offset < ${to}`;
  });
}
