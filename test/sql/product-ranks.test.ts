import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { expectedRanks, generateEvents, storedRanks } from '../jobs/events.js';
import { testEngine } from '../support/engine.js';
import { scratchFolder } from '../support/task.js';

const KEYS = ['year', 'month', 'category_id', 'product_id'];

/** The job as it is commonly written for Spark: a view for each step. */
const LONG_FORM = `
  CREATE OR REPLACE TEMP VIEW dated AS
  SELECT year(event_time) as year, month(event_time) as month, * EXCEPT (event_time, price),
    cast(price as decimal(18, 6)) as price
  FROM events WHERE event_type != 'cart';

  CREATE OR REPLACE TEMP VIEW counts AS
  SELECT year, month, category_id, product_id,
    count_if(event_type == 'purchase') as tot_sales, count_if(event_type == 'view') as tot_onlyview
  FROM dated group by year, month, category_id, product_id;

  CREATE OR REPLACE TEMP VIEW revenue AS
  SELECT year(event_time) as year, month(event_time) as month, category_id, product_id,
    sum(cast(price as decimal(18, 6))) as sales_rev
  FROM events WHERE event_type == 'purchase' group by year, month, category_id, product_id;

  CREATE OR REPLACE TEMP VIEW totals AS
  SELECT a.*, coalesce(b.sales_rev, 0) as sales_rev
  FROM counts a LEFT OUTER JOIN revenue b ON a.year == b.year AND a.month == b.month
    AND a.category_id <=> b.category_id AND a.product_id == b.product_id;

  SELECT * EXCEPT (sales_rev), double(sales_rev) as sales_rev,
    dense_rank() over (partition by year, month, category_id order by sales_rev desc) as rank_by_revenue,
    dense_rank() over (partition by year, month, category_id order by tot_sales desc) as rank_by_sales
  FROM totals`;

test('the main job runs as SQL, and a query of one month opens no other', async () => {
  const engine = testEngine();
  const folder = scratchFolder();
  const [input, output] = [`${folder}/events.csv`, `${folder}/ranks`];
  generateEvents(input, 20_000);
  engine.createView('events', engine.readCsv(input));
  await engine.sql(LONG_FORM).writeParquet(output, { partitionBy: KEYS.slice(0, 2) });
  const expected = await expectedRanks(input);
  expect(await storedRanks(output)).toEqual(expected);

  const [month, year] = expected[0].slice(-2);
  const others = readdirSync(output, { recursive: true }).filter(
    (name) => name.endsWith('.parquet') && !name.includes(`year=${year}/month=${month}/`),
  );
  expect(others.length).toBeGreaterThan(0);
  for (const name of others)
    writeFileSync(`${output}/${name}`, Buffer.alloc(statSync(`${output}/${name}`).size));
  const best = await engine
    .sql(
      `SELECT category_id, product_id FROM ranks WHERE year = :year AND month = :month
       QUALIFY row_number() OVER (PARTITION BY category_id ORDER BY rank_by_revenue, product_id) <= 3
       ORDER BY category_id, rank_by_revenue, product_id`,
      { ranks: engine.readParquet(output) },
      { parameters: { year, month } },
    )
    .toArray();

  const inMonth = expected.filter((row) => row.at(-2) === month && row.at(-1) === year);
  const categories = [...new Set(inMonth.map(([category]) => category))];
  const top = (category) =>
    inMonth
      .filter((row) => row[0] === category)
      .sort((a, b) => a[5] - b[5])
      .slice(0, 3);
  const sorted = (pairs) => pairs.map(String).sort();
  expect(sorted(best.map(Object.values))).toEqual(
    sorted(categories.flatMap(top).map((row) => row.slice(0, 2))),
  );
});
