// Usage: node duckdb.js THREADS STATEMENT...
// Runs the statements in order, and prints the last one's rows as JSON.
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';

const [threads, ...statements] = process.argv.slice(2);
const instance = await DuckDBInstance.create(':memory:', {
  threads,
  autoinstall_known_extensions: 'false',
  temp_directory: join(tmpdir(), `duckdb-${process.pid}`),
});
const connection = await instance.connect();
let result;
for (const statement of statements) result = await connection.runAndReadAll(statement);
console.log(JSON.stringify(result.getRowsJson()));
