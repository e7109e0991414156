import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  concat,
  count,
  countDistinct,
  lag,
  max,
  median,
  rank,
  rowNumber,
  sum,
} from '../../../src/api.js';
import { duckRows, duckdb } from '../../support/duckdb.js';
import { measured, numbers, testEngine } from '../../support/engine.js';
import { scratchFolder } from '../../support/task.js';

// Nine rows in ten have one key.
await duckdb.run(`create table t as select i::integer as id,
  (case when i % 10 > 0 then 0 else hash(i) % 5000 end)::integer as key,
  (hash(i + 1) % 30000)::integer as value, 'text ' || hash(i + 2) % 40000 as label from range(60000) r(i)`);

const CASES = {
  'a group-by of many keys': [
    (t) => t.groupBy('label').agg((c) => ({ rows: count(), most: max(c.value) })),
    'select label, count(*), max(value) from t group by 1',
  ],
  'distinct counts and a median of one huge group': [
    (t) =>
      t.groupBy('key').agg((c) => ({
        labels: countDistinct(c.label),
        values: countDistinct(c.value),
        middle: median(c.value),
      })),
    'select key, count(distinct label), count(distinct value), median(value)::double from t group by 1',
  ],
  'a full join of two large sides': [
    (t) =>
      t.select('id', 'label').join(
        t.select((c) => ({ id: c.value, other: c.id })),
        { on: 'id', how: 'full' },
      ),
    'select id, label, other from t full join (select value as id, id as other from t) using (id)',
  ],
  'an anti join where both sides have the hot key': [
    (t) =>
      t.join(
        t.filter((c) => c.id.lt(30000)),
        { on: 'key', how: 'anti' },
      ),
    'from t anti join (from t where id < 30000) using (key)',
  ],
  'a sort': [
    (t) => t.sort('key', (c) => c.label.desc(), 'id'),
    'from t order by key, label desc, id',
  ],
  'windows over one huge partition': [
    (t) =>
      t.select((c) => ({
        id: c.id,
        rank: rank().over({ partitionBy: c.key, orderBy: c.value }),
        number: rowNumber().over({ partitionBy: c.key, orderBy: c.id }),
        running: sum(c.value).over({ partitionBy: c.key, orderBy: c.id }),
        near: max(c.label).over({ partitionBy: c.key, orderBy: c.id, range: [-9000, 5] }),
        earlier: lag(c.label, 5000).over({ partitionBy: c.key, orderBy: c.id }),
      })),
    `select id, rank() over (partition by key order by value), row_number() over w, sum(value) over w,
       max(label) over (w range between 9000 preceding and 5 following), lag(label, 5000) over w
     from t window w as (partition by key order by id)`,
  ],
};

test('a long text that is repeated for many rows is not copied for all of them at once', async () => {
  const engine = testEngine({ threads: 1 });
  const text = engine.fromRows([{ text: 'x'.repeat(300_000) }]);
  // One batch of the copies would be more than a thread can address.
  const copies = numbers(engine, 16_000)
    .crossJoin(text)
    .select((c) => ({ copy: concat(c.text, c.n.cast('string')) }));
  expect(await copies.agg((c) => ({ longest: max(c.copy.byteLength()) })).toArray()).toEqual([
    { longest: 300_005 },
  ]);
});

test('keys that do not repeat pass the first table by, and still meet their equals', async () => {
  const rows = 400_000;
  const groups = numbers(testEngine({ threads: 1 }), rows)
    .groupBy((c) => ({ key: c.n.remainder(rows - 100) }))
    .agg((c) => ({ rows: count(), last: max(c.n.cast('string')).where(c.n.ge(rows - 100)) }));
  const repeated = await groups
    .filter((c) => c.rows.gt(1))
    .sort('key')
    .toArray();
  expect(repeated).toEqual(
    Array.from({ length: 100 }, (_, key) => ({ key, rows: 2n, last: `${rows - 100 + key}` })),
  );
  expect(await groups.count()).toBe(rows - 100);
});

describe('under a small memory budget, with skewed keys', () => {
  test.each(Object.keys(CASES))('%s spills, and equals DuckDB', async (name) => {
    const [build, sql] = CASES[name];
    const temporaryDirectory = scratchFolder();
    const path = join(scratchFolder(), 't.parquet');
    await duckdb.run(`copy t to '${path}' (row_group_size 8192)`);
    const engine = testEngine({
      memory: '512KB',
      batchRows: 512,
      morselSize: '64KB',
      temporaryDirectory,
    });

    const { result, counters } = await measured((options) =>
      build(engine.readParquet(path)).toArray(options),
    );
    const lines = (rows) =>
      (name === 'a sort' ? rows.map(String) : rows.map(String).sort()).join('\n');
    expect(lines(result.map(Object.values)) === lines(await duckRows(sql))).toBe(true);
    expect(counters.bytesSpilled).toBeGreaterThan(0);
    expect(readdirSync(temporaryDirectory)).toEqual([]);
  });
});
