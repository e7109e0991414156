// `npm run demo [job]`: makes up some input in `demo-output/`, runs a job on it through the real
// command line, and shows a little of the result.
import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { queryDuckDb, sqlText } from '../bench/duckdb.js';
import { writeEventsCsv } from '../bench/generators/events.js';
import { ordersQuery } from '../bench/generators/orders.js';
import type * as Heddle from '../src/index.js';

const near = (path: string): URL => new URL(path, import.meta.url);
const { createEngine, max } = (await import(near('../dist/index.js').href)) as typeof Heddle;

interface Demo {
  /** The input's name. */
  readonly file: string;
  generate(path: string): void;
  show(engine: Heddle.Engine, input: string, output: string): Promise<void>;
}

const DEMOS: Record<string, Demo> = {
  'product-ranks': {
    file: 'events.csv',
    generate: (path) => writeEventsCsv(path, { rows: 1_000_000, products: 20_000, categories: 8 }),
    async show(engine, input, output) {
      const names = engine
        .readCsv(input)
        .groupBy('product_id')
        .agg((c) => ({ category: max(c.category_code), brand: max(c.brand) }));
      const best = await engine
        .readParquet(output)
        .filter((c) => c.month.eq(11).and(c.rank_by_revenue.le(3)))
        .join(names, { on: 'product_id' })
        .sort('category_id', 'rank_by_revenue')
        .toArray();
      const lines = ["\nEach category's top sellers in November 2019, by revenue:"];
      for (const row of best) {
        if (row.rank_by_revenue === 1)
          lines.push(`\n${row.category ?? `category ${row.category_id}`}`);
        const product = `${row.product_id} ${row.brand ?? ''}`.padEnd(20);
        const figures = `${String(row.tot_sales).padStart(5)} sold ${Number(row.sales_rev).toFixed(2).padStart(12)}`;
        lines.push(`  ${row.rank_by_revenue}. product ${product}${figures}`);
      }
      console.log(lines.join('\n'));
    },
  },
  dimensions: {
    file: 'orders.parquet',
    generate: (path) => void queryDuckDb(`COPY (${ordersQuery(100_000)}) TO ${sqlText(path)}`),
    async show(engine, _input, output) {
      console.log('\nThe first rows of the shipping table:');
      const shipping = engine.readParquet(`${output}/shipping_dimension.parquet`);
      console.table(await shipping.limit(5).toArray());
    },
  },
};

const job = process.argv[2] ?? 'product-ranks';
if (!Object.hasOwn(DEMOS, job)) {
  console.error(`There is no demo of "${job}". Choose from ${Object.keys(DEMOS).join(', ')}.`);
  process.exit(2);
}
const demo = DEMOS[job]!;
const input = `demo-output/${demo.file}`;
const output = `demo-output/${job}`;

mkdirSync('demo-output', { recursive: true });
rmSync(output, { recursive: true, force: true });
console.log(`Generating ${input}`);
demo.generate(input);

const args = ['run', job, '--input', input, '--output', output];
console.log(`\n$ heddle ${args.join(' ')}`);
const { status } = spawnSync(process.execPath, [fileURLToPath(near('../dist/cli.js')), ...args], {
  stdio: 'inherit',
});
if (status !== 0) process.exit(status ?? 1);

const engine = createEngine();
await demo.show(engine, input, output);
await engine.close();
console.log(`\nThe tables are in ${output}/`);
