// Usage: node duckdb.js THREADS < statements.sql
// Runs the statements in order, and prints the last one's rows as JSON.
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { DuckDBInstance } from '@duckdb/node-api';

const instance = await DuckDBInstance.create(':memory:', {
  threads: process.argv[2],
  autoinstall_known_extensions: 'false',
  temp_directory: join(tmpdir(), `duckdb-${process.pid}`),
});
const connection = await instance.connect();
const statements = await connection.extractStatements(await text(process.stdin));
let result;
for (let index = 0; index < statements.count; index++) {
  result = await (await statements.prepare(index)).runAndReadAll();
}
console.log(JSON.stringify(result.getRowsJson()));
