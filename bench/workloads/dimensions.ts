import { join } from 'node:path';
import { columnsOf, SUPPLY_CHAIN_TABLES } from '../../src/jobs/dimension-tables.js';
import { sqlName, sqlReadFolder, sqlText } from '../duckdb.js';
import { duckdb, heddle, polars } from '../engines.js';
import { ordersParquet } from '../inputs.js';
import { spark, type SparkJob } from '../spark.js';
import type { Workload } from '../workload.js';

const TABLES = Object.entries(SUPPLY_CHAIN_TABLES).map(([name, table]) => ({
  folder: `${name}_dimension.parquet`,
  columns: columnsOf(table),
}));

export const DIMENSIONS: Record<string, Workload> = {
  dimensions: {
    description: 'dimensions from 5 million rows of 47 nested text fields, into seven tables',
    prepare({ threads, scaled }) {
      const input = ordersParquet(scaled(5e6));
      return [
        heddle(threads, ['run', 'dimensions', '--input', input]),
        duckdb(threads, (output) => copyStatements(input, output)),
        polars(threads, 'polars-dimensions.js', [input, JSON.stringify(TABLES)]),
        ...spark(threads, (output) => sparkJob(input, output)),
      ];
    },
    results: (output) => TABLES.map(({ folder }) => sqlReadFolder(join(output, folder))),
  },
};

/** DuckDB reads only the fields that a statement names, so seven statements cost about one scan. */
function copyStatements(input: string, output: string): string[] {
  return TABLES.map(({ folder, columns }) => {
    const fields = columns.map((c) => `${c.from}.${sqlName(c.field)} AS ${sqlName(c.as)}`);
    return `COPY (SELECT ${fields.join(', ')} FROM ${sqlText(input)})
      TO ${sqlText(join(output, folder))} (FORMAT parquet, PER_THREAD_OUTPUT)`;
  });
}

/** Spark, too, reads only the fields that a query names. */
function sparkJob(input: string, output: string): SparkJob {
  const writes = TABLES.map(({ folder, columns }) => {
    const fields = columns.map((c) => `${c.from}.\`${c.field}\` AS \`${c.as}\``);
    return { query: `SELECT ${fields.join(', ')} FROM orders`, path: join(output, folder) };
  });
  return { tables: { orders: { path: input } }, writes };
}
