import { sqlReadCsv, sqlReadFolder, sqlText } from '../duckdb.js';
import { duckdb, emptyPool, heddle, polars } from '../engines.js';
import { EVENT_COLUMNS } from '../generators/events.js';
import { eventsCsv, eventsInSmallFiles, eventsParquet } from '../inputs.js';
import type { Command } from '../measure.js';
import { spark, type SparkJob } from '../spark.js';
import type { Contender, Workload } from '../workload.js';

export const PRODUCT_RANKS: Record<string, Workload> = {
  'ranks-csv': {
    description: 'product-ranks from 10 million CSV rows',
    prepare: ({ threads, scaled }) => withSpark(threads, eventsCsv(scaled(10e6))),
  },
  'ranks-quoted-csv': {
    description: 'product-ranks from 10 million CSV rows with every field quoted',
    prepare: ({ threads, scaled }) =>
      nodeEngines(threads, eventsCsv(scaled(10e6), { quoted: true })),
  },
  'ranks-parquet': {
    description: 'product-ranks from 40 million Parquet rows',
    prepare: ({ threads, scaled }) => withSpark(threads, eventsParquet(scaled(40e6))),
  },
  'ranks-tiny': {
    description: 'product-ranks from 1,000 CSV rows, against an empty worker pool',
    prepare: ({ threads }) => [emptyPool(threads), ...nodeEngines(threads, eventsCsv(1000))],
  },
  'small-files': {
    description: 'product-ranks from 5,000 Parquet files of 200 rows',
    prepare: ({ threads, scaled }) => nodeEngines(threads, eventsInSmallFiles(scaled(5000), 200)),
  },
  'threads-csv': {
    description: 'two threads against one, on 10 million CSV rows',
    prepare: ({ scaled }) => twoThreadsAndOne(eventsCsv(scaled(10e6))),
  },
  'threads-parquet': {
    description: 'two threads against one, on 40 million Parquet rows',
    prepare: ({ scaled }) => twoThreadsAndOne(eventsParquet(scaled(40e6))),
  },
  'growth-csv': {
    description: 'time and memory at 5 and at 50 million CSV rows of the same products',
    prepare: ({ threads, scaled }) =>
      [scaled(5e6), scaled(50e6)].map((rows) => ({
        ...heddleRanks(threads, eventsCsv(rows)),
        variant: `${rows.toLocaleString('en')} rows`,
        standsAlone: true,
      })),
  },
};

function nodeEngines(threads: number, input: string): Contender[] {
  return [
    heddleRanks(threads, input),
    duckdb(threads, (output) => [copyStatement(input, output)]),
    polars(threads, 'polars-product-ranks.js', [input]),
  ];
}

function withSpark(threads: number, input: string): Contender[] {
  return [...nodeEngines(threads, input), ...spark(threads, (output) => sparkJob(input, output))];
}

function twoThreadsAndOne(input: string): Contender[] {
  return [
    { ...heddleRanks(2, input), variant: '2 threads' },
    { ...heddleRanks(1, input), variant: '1 thread' },
  ];
}

export function heddleRanks(threads: number, input: string, env?: Command['env']): Contender {
  return heddle(threads, ['run', 'product-ranks', '--input', input], env);
}

function copyStatement(input: string, output: string): string {
  const events = input.endsWith('.csv')
    ? sqlReadCsv(input, EVENT_COLUMNS)
    : input.endsWith('.parquet')
      ? sqlText(input)
      : sqlReadFolder(input);
  return `COPY (${ranksQuery(events)}) TO ${sqlText(output)} (FORMAT parquet, PARTITION_BY (year, month))`;
}

function sparkJob(input: string, output: string): SparkJob {
  const columns = Object.entries(EVENT_COLUMNS).map(
    ([name, type]) => `${name} ${type.replace('VARCHAR', 'STRING')}`,
  );
  const csvSchema = input.endsWith('.csv') ? columns.join(', ') : undefined;
  return {
    tables: { events: { path: input, csvSchema } },
    writes: [{ query: ranksQuery('events'), path: output, partitionBy: ['year', 'month'] }],
  };
}

/** DuckDB and Spark both accept this. */
function ranksQuery(events: string): string {
  return `
    SELECT
      *,
      dense_rank() OVER (PARTITION BY year, month, category_id ORDER BY sales_rev DESC)::INTEGER
        AS rank_by_revenue,
      dense_rank() OVER (PARTITION BY year, month, category_id ORDER BY tot_sales DESC)::INTEGER
        AS rank_by_sales
    FROM (
      SELECT
        year(event_time) AS year,
        month(event_time) AS month,
        category_id,
        product_id,
        count(CASE WHEN event_type = 'purchase' THEN 1 END) AS tot_sales,
        count(CASE WHEN event_type = 'view' THEN 1 END) AS tot_onlyview,
        coalesce(sum(CASE WHEN event_type = 'purchase' THEN price::DECIMAL(18, 6) END), 0)::DOUBLE
          AS sales_rev
      FROM ${events}
      WHERE event_type <> 'cart'
      GROUP BY ALL
    )`;
}
