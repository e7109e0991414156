// Tries the real BigQuery, with your credentials and at your cost: `project.dataset [gs://folder]`.
// Nothing runs this unasked. It checks what the local stand-in can only assume.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { createEngine, lit } from '../src/api.js';
import { parseAddress } from '../src/io/bigquery/address.js';
import { Client } from '../src/io/bigquery/client.js';

const [dataset, staging] = process.argv.slice(2);
if (!dataset) {
  console.error('Usage: npm run test:bigquery -- project.dataset [gs://bucket/folder]');
  process.exit(2);
}

const bigquery = { staging };
const engine = createEngine({ bigquery });
const stem = `bq://${dataset}.heddle_trial_${randomBytes(4).toString('hex')}`;

const days = engine.fromRows([
  { id: 1n, time: new Date('2020-01-01T23:59:59Z') },
  { id: 2n, time: new Date('2020-01-02T00:00:00Z') },
]);
const row = {
  'order id': 1n,
  이름: '서울',
  local: new Date('2020-01-01T10:00:00Z'),
  opens: '09:30:00',
  place: 'POINT(1 2)',
  price: '2.50',
  staff: [{ name: 'A', scores: [1n, 2n] }],
};
const schema = JSON.stringify([
  { name: 'order id', type: 'INTEGER', mode: 'REQUIRED' },
  { name: 'local', type: 'DATETIME' },
  { name: 'opens', type: 'TIME' },
  { name: 'place', type: 'GEOGRAPHY' },
]);
const typed = engine.fromRows([row]).withColumns((c) => ({ price: c.price.cast('decimal(6,2)') }));

const TRIALS: Record<string, (table: string) => Promise<void>> = {
  async types(table) {
    await typed.writeBigQuery(table, { schema });
    assert.deepEqual(await engine.read(table).toArray(), [row]);
  },
  async appends(table) {
    for (const writeId of [undefined, undefined, 'once', 'once'])
      await days.writeBigQuery(table, { mode: 'append', writeId });
    assert.equal(await engine.read(table).count(), 6);
  },
  async resuming(table) {
    const options = {
      mode: 'overwrite-partitions',
      partitionByDay: 'time',
      partitionTime: true,
    } as const;
    await days.writeBigQuery(table, options);
    assert.equal((await days.writeBigQuery(table, options)).bigquery?.jobsResumed, 2);
    const read = engine
      .readBigQuery(table, { partitionTime: true })
      .sort('id')
      .select('_PARTITIONTIME');
    const midnights = ['2020-01-01', '2020-01-02'].map((day) => ({
      _PARTITIONTIME: new Date(day),
    }));
    assert.deepEqual(await read.toArray(), midnights);
  },
  async merging(table) {
    const options = {
      key: 'id',
      newestBy: 'time',
      partitionByDay: 'time',
      clusterBy: ['id'],
    } as const;
    assert.equal((await days.mergeInto(table, options)).inserted, 2);
    assert.equal((await days.mergeInto(table, options)).updated, 2);
  },
  async exporting(table) {
    const many = engine.fromColumns({ n: Float64Array.from({ length: 100_000 }, (_, n) => n) });
    await many.crossJoin(typed.withColumns(() => ({ place: lit('') }))).writeBigQuery(table);
    const first = engine.read(table).sort('n').limit(1);
    assert.deepEqual(await first.toArray(), [{ n: 0, ...row, place: '' }]);
    assert.deepEqual(await first.select('staff').toArray(), [{ staff: row.staff }]);
  },
};

for (const [name, trial] of Object.entries(TRIALS)) {
  const path = `${stem}_${name}`;
  try {
    await trial(path);
    console.log(`ok      ${name}`);
  } catch (error) {
    console.log(`FAILED  ${name}: ${(error as Error).message}`);
    process.exitCode = 1;
  }
  await new Client(bigquery, { verb: 'write', path }, undefined).deleteTable(parseAddress(path));
}
await engine.close();
