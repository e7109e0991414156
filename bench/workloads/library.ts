// Workloads that use Heddle as a library: spilling, user functions, and life inside a service.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { sqlReadFolder, sqlText, sqlWriteResult } from '../duckdb.js';
import { duckdb } from '../engines.js';
import { eventsCsv, eventsParquet, parquetOf } from '../inputs.js';
import { measure } from '../measure.js';
import type { Contender, Workload } from '../workload.js';

function program(name: string, threads: number, ...args: readonly string[]): Contender {
  const path = fileURLToPath(new URL(`../programs/library/${name}.js`, import.meta.url));
  return {
    engine: 'heddle',
    async run(output) {
      const sample = await measure({ args: [path, output, String(threads), ...args] });
      const file = join(output, 'figures.json');
      if (!existsSync(file)) return sample;
      const figures = JSON.parse(readFileSync(file, 'utf8')) as Record<string, number>;
      rmSync(file);
      return { ...sample, figures };
    },
  };
}

/** Rows of 80 bytes, in no order. Every id is distinct, and is the partner of one other row. */
function wideRows(rows: number): string {
  // An odd multiplier permutes the numbers below 2^40.
  const id = (row: string): string =>
    `((${row})::HUGEINT * 679891637639 % (1::BIGINT << 40))::BIGINT`;
  const query = `
    SELECT
      ${id('i')} AS id,
      ${id(`(i + ${rows >> 1}) % ${rows}`)} AS partner,
      (hash(i) % 1000)::BIGINT AS value,
      repeat(lpad(hex(hash(i, 1) >> 8), 14, '0'), 4) AS text
    FROM range(${rows}) numbers(i)`;
  return parquetOf('wide', rows, query);
}

function spilling(verb: string, description: string, query: (table: string) => string): Workload {
  return {
    description: `${description}, with a memory budget of 512 MB`,
    prepare({ threads, scaled }) {
      const input = wideRows(scaled(50e6));
      const peer = duckdb(threads, (output) => [
        "SET memory_limit = '512MiB'",
        sqlWriteResult(query(sqlText(input)), output),
      ]);
      return [program('spill', threads, input, verb), peer];
    },
  };
}

function selfMeasured(
  description: string,
  name: string,
  input: (scaled: (count: number) => number) => string,
): Workload {
  return {
    description,
    prepare: ({ threads, scaled }) => [
      { ...program(name, threads, input(scaled)), standsAlone: true },
    ],
  };
}

export const LIBRARY: Record<string, Workload> = {
  'spill-group': spilling(
    'group',
    'a group-by of 50 million distinct keys',
    (table) => `SELECT id, count(*) AS rows, sum(value)::BIGINT AS total FROM ${table} GROUP BY id`,
  ),
  'spill-join': spilling(
    'join',
    'a join of 4 GB with 50 million more rows',
    (table) =>
      `FROM ${table} JOIN (SELECT partner AS id, value AS partner_value FROM ${table}) USING (id)`,
  ),
  'spill-sort': {
    ...spilling('sort', 'a sort of 4 GB', (table) => `FROM ${table} ORDER BY id`),
    results: (output) => [
      `(SELECT *, row_number() OVER () AS place FROM ${sqlReadFolder(output)})`,
    ],
  },
  'user-function': {
    description: 'two threads against one, on a costly user function over 200,000 rows',
    prepare: ({ scaled }) =>
      [2, 1].map((threads) => ({
        ...program('user-function', threads, eventsParquet(scaled(200e3))),
        variant: `${threads} thread${threads > 1 ? 's' : ''}`,
      })),
  },
  service: selfMeasured(
    'the event loop, small queries and aborts during a query of 40 million rows',
    'service',
    (scaled) => eventsParquet(scaled(40e6)),
  ),
  repeats: selfMeasured('memory over 1,000 queries of 200,000 rows', 'repeats', (scaled) =>
    eventsParquet(scaled(200e3)),
  ),
  persist: selfMeasured('a second query on 10 million persisted CSV rows', 'persist', (scaled) =>
    eventsCsv(scaled(10e6)),
  ),
};
