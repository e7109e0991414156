// The built-in jobs give the same tables locally and on Spark.
import { readFileSync, readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { backfill, csvLoad, dimensions, productRanks } from '../../src/index.js';
import {
  HISTORY,
  HISTORY_SCHEMA,
  RETAIL_SCHEMA,
  historyCsv,
  historyJson,
  retailExport,
  workplace,
} from '../jobs/warehouse-inputs.js';
import { contentsOf, heddle } from '../support/command.js';
import { realData, realDataTest } from '../support/real-data.js';
import { scratchFolder } from '../support/task.js';
import { bothEngines } from './spark-engines.js';
import { SPARK } from './spark-server.js';

const { local, spark, sameTables } = bothEngines();

/** Runs a job on both engines, and returns the rows of each of its tables. */
async function onBoth(job, options) {
  const folder = scratchFolder();
  const here = await job(local, { ...options, output: `${folder}/local` });
  const there = await job(spark, { ...options, output: `${folder}/spark` });
  const counts = ({ rowsRead, outputs }) => [rowsRead, outputs.map((o) => [o.rows, o.partitions])];
  expect(counts(there)).toEqual(counts(here));
  return Promise.all(here.outputs.map(({ path }, at) => sameTables(path, there.outputs[at].path)));
}

describe.skipIf(!SPARK)('on Spark', () => {
  realDataTest('product-ranks ranks real events', async () => {
    const [ranks] = await onBoth(productRanks, { input: realData('events') });
    expect(ranks).toHaveLength(2312 + 110 + 153);
  });

  realDataTest('dimensions splits the real supply-chain feed', async () => {
    const tables = await onBoth(dimensions, { input: realData('supply-chain/raw_streaming') });
    expect(tables.map((rows) => rows.length)).toEqual(Array(7).fill(1000));
  });

  test('csv-load reads jagged rows of CP949, with line breaks in fields', async () => {
    const { save } = workplace();
    const [rows] = await onBoth(csvLoad, {
      input: save('retail.csv', retailExport(30, 'cp949').bytes),
      schemaFile: save('schema.json', RETAIL_SCHEMA),
      read: { encoding: 'cp949', allowJaggedRows: true },
    });
    expect(rows).toHaveLength(30);
  });

  test('backfill parses JSON from CSV and JSON Lines, and a bad row leaves the table as it was', async () => {
    const { save, output } = workplace();
    const sound = HISTORY.filter(([id]) => id < 10);
    const schemaFile = save('schema.json', HISTORY_SCHEMA);
    const options = { schemaFile, timeColumn: 'client_timestamp' };
    const input = [save('a.csv', historyCsv(sound)), save('b.jsonl', historyJson(sound))];
    const [rows] = await onBoth(backfill, { ...options, input });
    expect(rows).toHaveLength(10);

    await backfill(local, { ...options, input, output });
    const before = contentsOf(output);
    for (const [id, words] of [
      [11, 'the time is null'],
      [12, 'column "attributes.name": it is required'],
      [15, 'none of its items may be null'],
    ]) {
      const bad = save('bad.csv', historyCsv(HISTORY.filter((row) => row[0] === id)));
      await expect(backfill(spark, { ...options, input: bad, output })).rejects.toMatchObject({
        code: 'BAD_ROW',
        message: expect.stringMatching(new RegExp(`bad.csv.*${words}`)),
      });
    }
    expect(contentsOf(output)).toEqual(before);
    expect(readdirSync(`${output}/_heddle/staged`)).toEqual([]);
  });

  test('--remote adds to what a local run began, and shows its token nowhere', async () => {
    const { save, folder, output } = workplace();
    const header = 'event_time,event_type,product_id,category_id,price\n';
    const first = save('1.csv', `${header}2019-10-01 00:00:00 UTC,purchase,1,7,0.10\n`);
    await productRanks(local, { input: first, output, incremental: true });
    const rows = ['2019-10-20 00:00:00 UTC,purchase,1,7,0.20', '2019-11-01 00:00:00 UTC,view,2,,1'];
    const input = [first, save('2.csv', header + rows.join('\n'))];
    const { status, stdout, stderr } = await heddle([
      ...['run', 'product-ranks', '--incremental', '--input', ...input, '--output', output],
      ...['--remote', `${SPARK}/;token=s3cret`, '--threads', 1, '--json', '--explain', '--debug'],
      ...['--report', `${folder}/report.html`],
    ]);
    expect(status, stderr).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ rowsRead: 2 });
    expect(stderr).toContain('USING csv');
    expect(stdout + stderr + readFileSync(`${folder}/report.html`)).not.toContain('s3cret');

    await productRanks(local, { input, output: `${folder}/whole` });
    expect(await sameTables(`${folder}/whole`, output)).toHaveLength(2);
  });
});
