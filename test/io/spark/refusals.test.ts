// What is settled with no cluster: the script of `explain`, and the refusal of what cannot run there.
// The engine's address is a closed port, so an action that reached for the cluster would say that.
import { existsSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { freePort } from '../../../scripts/services/servers.js';
import { defineFunction } from '../../../src/api.js';
import { pathOnCluster } from '../../../src/io/spark/paths.js';
import { numbers, sharedEngine } from '../../support/engine.js';
import { scratchFolder } from '../../support/task.js';
import { duckColumns } from '../parquet/write/files.js';

const engine = sharedEngine({ threads: 1, remote: `sc://127.0.0.1:${await freePort()}` });
const doubled = defineFunction(
  { module: import.meta.url, name: 'doubled', args: ['int32'], returns: 'int32' },
  (n) => n * 2,
);

function saved(name, contents) {
  const path = `${scratchFolder()}/${name}`;
  writeFileSync(path, contents);
  return path;
}

const refusal = (words) => ({ code: 'UNSUPPORTED', message: expect.stringContaining(words) });

test('explain gives the settings, the views and the query', async () => {
  const path = saved("it's [1].csv", 'n;name\n1;a\n');
  const script = await engine.readCsv(path).join(numbers(engine, 2), { on: 'n' }).explain();
  expect(script).toMatch(/^SET spark.sql.session.timeZone=UTC;$/m);
  expect(script).toContain(String.raw`it\'s \\[1\\].csv', 'sep' ';'`);
  expect(script).toMatch(/VALUES\s+\(0\),\s+\(1\)/);
  expect(await engine.readCsv(path).explain({ sql: false })).toMatch(/^Scan csv/);
});

test('paths are spelt as the cluster needs them', () => {
  expect(['s3://b/k', 'gs://b/k', 'hdfs:///k', 'k'].map(pathOnCluster)).toEqual([
    's3a://b/k',
    'gs://b/k',
    'hdfs:///k',
    `file://${process.cwd()}/k`,
  ]);
});

test.each([
  ['rejects', 'a.csv', 'a\n1\n', { rejects: 'bad.jsonl' }],
  ['skipRows', 'a.csv', 'title\nmore\na,b\n1,2\n', { skipRows: 2 }],
  ['nullValues with quotedNulls', 'a.csv', 'a\n1\n', { nullValues: ['-'], quotedNulls: false }],
  ['the encoding big5', 'a.csv', 'a\n1\n', { encoding: 'big5' }],
  ['is gzip but does not end in .gz', 'a.csv', gzipSync('a\n1\n'), {}],
  ['hidden', '_a.csv', 'a\n1\n', {}],
  ['JSON in UTF-16', 'a.json', Buffer.from('\ufeff{"a":1}', 'utf16le'), {}],
])('a read is refused for "%s"', async (words, name, contents, options) => {
  const rows = engine.read(saved(name, contents), options).toArray();
  await expect(rows).rejects.toMatchObject(refusal(words));
});

test('a Parquet type that Spark lacks is refused only if its column is read', async () => {
  const path = `${scratchFolder()}/a.parquet`;
  await duckColumns(`COPY (SELECT 1 AS n, uuid() AS id) TO '${path}'`);
  await expect(engine.read(path).toArray()).rejects.toMatchObject(refusal("Parquet's UUID"));
  expect(await engine.read(path).select('n').explain()).toContain('USING parquet');
});

test('a user function in the last output, behind persist, stops the first from starting', async () => {
  const folder = `${scratchFolder()}/tables`;
  const frame = numbers(engine, 2);
  const writing = engine.writeAll([
    { frame, path: `${folder}/plain` },
    { frame: frame.select((c) => ({ n: doubled(c.n) })).persist(), path: `${folder}/doubled` },
  ]);
  await expect(writing).rejects.toMatchObject(refusal('doubled'));
  expect(existsSync(folder)).toBe(false);
});

test.each([
  ['fileSize', (frame, path) => frame.writeParquet(path, { fileSize: '1GB' })],
  ['brotli', (frame, path) => frame.writeParquet(path, { compression: 'brotli' })],
  ['the single file', (frame) => frame.writeCsv('viewfs://cluster/a.csv')],
  ['profile()', (frame) => frame.profile()],
  ['analyze', (frame) => frame.explain({ analyze: true })],
])('an action is refused for "%s"', async (words, action) => {
  const acting = action(numbers(engine, 2), `${scratchFolder()}/table`);
  await expect(acting).rejects.toMatchObject(refusal(words));
});
