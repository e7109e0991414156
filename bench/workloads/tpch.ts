import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { sqlReadFolder, sqlText } from '../duckdb.js';
import { duckdb, heddle } from '../engines.js';
import { QUERIES, tpchTables } from '../tpch/suite.js';
import type { Workload } from '../workload.js';

/** DuckDB gives a quotient as a float and we as a decimal, so they agree only to some places. */
const QUOTIENTS = /^(avg_|mkt_share|promo_revenue)/;

function workloadOf(query: string, number: number): Workload {
  const quotients = [...query.matchAll(/ as (\w+)/g)]
    .map(([, name]) => name!)
    .filter((name) => QUOTIENTS.test(name));
  const rounded = quotients.map((name) => `round(${name}::DOUBLE, 3) AS ${name}`);
  const counts = [...query.matchAll(/ as (\w+_line_count)/g)].map(
    ([, name]) => `${name}::BIGINT AS ${name}`,
  );
  const replaced = [...rounded, ...counts];
  return {
    description: `TPC-H query ${number} at scale factor 1`,
    prepare({ threads, scaled }) {
      const tables = Object.entries(tpchTables(scaled(1000) / 1000));
      const used = tables.filter(([name]) => new RegExp(`\\b${name}\\b`).test(query));
      return [
        heddle(threads, [
          'sql',
          query,
          ...used.flatMap(([name, path]) => ['--table', `${name}=${path}`]),
        ]),
        duckdb(threads, (output) => {
          mkdirSync(output);
          return [
            ...used.map(([name, path]) => `CREATE VIEW ${name} AS FROM ${sqlText(path)}`),
            `COPY (${query}) TO ${sqlText(join(output, 'result.parquet'))}`,
          ];
        }),
      ];
    },
    results: (output) => [
      `(SELECT * ${replaced.length > 0 ? `REPLACE (${replaced.join(', ')})` : ''} FROM ${sqlReadFolder(output)})`,
    ],
  };
}

export const TPCH: Record<string, Workload> = Object.fromEntries(
  QUERIES.map((query, index) => [`tpch-${index + 1}`, workloadOf(query, index + 1)]),
);
