// Tables that earlier code wrote. Every later release must read them and go on with them.
import { cpSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import * as heddle from '../../src/index.js';
import { encodeStored } from '../../src/io/table/commit/record.js';
import { duckRows } from '../support/duckdb.js';
import { sharedEngine } from '../support/engine.js';
import { scratchFolder } from '../support/task.js';
import { arrive, takeStep } from './history.js';

const engine = sharedEngine({ threads: 1 });
const VERSIONS = readdirSync('test/stored').filter((name) => name.startsWith('version-'));

test('the format that is written today has a stored folder', () => {
  const { heddle: version } = JSON.parse(encodeStored({ outcome: 'committed' }).toString());
  const record = `test/stored/version-${version}/ranks/_heddle/commits/0000000001.json`;
  expect(JSON.parse(readFileSync(record, 'utf8')).heddle).toBe(version);
});

describe.each(VERSIONS)('%s', (version) => {
  function copy() {
    const folder = scratchFolder();
    cpSync(join('test/stored', version), folder, { recursive: true });
    const rowsOf = async (table, columns) => {
      const t = engine.read(join(folder, table));
      const rows = await engine.sql(`SELECT ${columns} FROM t ORDER BY ALL`, { t }).toArray();
      return rows.map(Object.values);
    };
    return { folder, rowsOf };
  }

  test('opens, with the types of its partition columns', async () => {
    const { rowsOf } = copy();
    expect(await rowsOf('events', 'month, product_id, price')).toEqual([
      [10, 1n, '0.10'],
      [10, 2n, '5.00'],
      [10, 2n, '5.00'],
      [11, 1n, '0.30'],
    ]);
    expect(await rowsOf('views', 'month, event_type')).toEqual([[10, 'view']]);
  });

  test('takes only the new file, in an incremental job, a commit of two tables and a merge', async () => {
    const { folder, rowsOf } = copy();
    arrive(folder, 0);
    arrive(folder, 1);
    const third = [join(folder, 'landing/2.csv')];
    expect(await takeStep(heddle, engine, folder, 2)).toEqual({ newFiles: [third, third] });

    expect(await rowsOf('ranks', 'month, product_id, sales_rev, rank_by_sales')).toEqual([
      [10, 1n, 0.3, 1],
      [10, 2n, 5, 2],
      [11, 1n, 0.3, 1],
      [12, 3n, 0, 1],
    ]);
    expect(await duckRows(`SELECT count(*) FROM '${folder}/events/*/*.parquet'`)).toEqual([[6n]]);
    expect(await rowsOf('views', 'month')).toEqual([[10], [12]]);
    expect(await rowsOf('latest', 'product_id, month')).toEqual([
      [1n, 11],
      [2n, 10],
      [3n, 12],
    ]);
  });

  test('remembers the settings of its incremental runs', async () => {
    const { folder } = copy();
    const options = { input: arrive(folder, 2), output: join(folder, 'ranks'), incremental: true };
    await expect(
      heddle.productRanks(engine, { ...options, rankWithin: 'category' }),
    ).rejects.toMatchObject({ code: 'OUTPUT_REFUSED' });
  });

  test('reads a commit that was cut short, and finishes it at the next append', async () => {
    const { folder, rowsOf } = copy();
    const onDisk = () => duckRows(`SELECT id FROM '${folder}/cut-short/*/*.parquet' ORDER BY id`);
    expect(await onDisk()).toEqual([[1n]]);
    expect(await rowsOf('cut-short', 'part, id')).toEqual([['new', 2n]]);
    await engine
      .fromRows([{ part: 'new', id: 3n }])
      .writeParquet(join(folder, 'cut-short'), { partitionBy: ['part'], mode: 'append' });
    expect(await onDisk()).toEqual([[2n], [3n]]);
  });
});
