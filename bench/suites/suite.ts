import { sqlText, sqlWriteResult } from '../duckdb.js';
import { duckdb, heddle } from '../engines.js';
import { spark } from '../spark.js';
import type { Conditions, Tolerance, Workload } from '../workload.js';

/** SQL queries over Parquet files. Every engine is given the same text. */
export interface Suite extends Tolerance {
  readonly description: string;
  readonly queries: Readonly<Record<string, string>>;
  /** Makes the input, and gives each table's file by its name. */
  tables(conditions: Conditions): Record<string, string>;
}

/** A workload for each query, named `<suite>-<query>`. */
export function workloadsOf(name: string, suite: Suite): [string, Workload][] {
  return Object.entries(suite.queries).map(([label, query]) => [
    `${name}-${label}`,
    { ...workloadOf(suite, query), description: `${suite.description}: query ${label}` },
  ]);
}

function workloadOf(suite: Suite, query: string): Omit<Workload, 'description'> {
  return {
    approximate: suite.approximate,
    quotients: suite.quotients,
    prepare(conditions) {
      const { threads } = conditions;
      const tables = Object.entries(suite.tables(conditions)).filter(([name]) =>
        new RegExp(`\\b${name}\\b`).test(query),
      );
      const flags = tables.flatMap(([name, path]) => ['--table', `${name}=${path}`]);
      return [
        heddle(threads, ['sql', query, ...flags]),
        duckdb(threads, (output) => [
          ...tables.map(([name, path]) => `CREATE VIEW ${name} AS FROM ${sqlText(path)}`),
          sqlWriteResult(query, output),
        ]),
        ...spark(threads, (output) => ({
          tables: Object.fromEntries(tables.map(([name, path]) => [name, { path }])),
          writes: [{ query, path: output }],
        })),
      ];
    },
  };
}
