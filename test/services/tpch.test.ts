import { beforeAll, expect, test } from 'vitest';
import { QUERIES, tpchTables } from '../../bench/tpch/suite.js';
import { duckdb } from '../support/duckdb.js';
import { sharedEngine } from '../support/engine.js';

/** Set it to 1 for the full check. */
const SCALE = Number(process.env.HEDDLE_TPCH_SCALE ?? 0.05);
const engine = sharedEngine();

beforeAll(async () => {
  for (const [name, path] of Object.entries(tpchTables(SCALE))) {
    engine.createView(name, engine.readParquet(path));
    await duckdb.run(`CREATE VIEW ${name} AS FROM '${path}'`);
  }
}, 600_000);

/** DuckDB gives a quotient of decimals as a float, and Spark's rules a decimal of six places or more. */
function asDuckDbSpells(value, theirs) {
  if (value instanceof Date) return value.toISOString().slice(0, 10);
  if (typeof theirs === 'number') return Math.abs(Number(value) - theirs) < 1e-6 ? theirs : value;
  return value === null ? null : String(value);
}

test.each(QUERIES.map((query, index) => [index + 1, query]))(
  'TPC-H query %i equals DuckDB',
  { timeout: 120_000 },
  async (_, query) => {
    const expected = (await duckdb.runAndReadAll(query)).getRowsJson();
    const rows = (await engine.sql(query).toArray()).map(Object.values);
    expect(
      rows.map((row, at) =>
        row.map((value, index) => asDuckDbSpells(value, expected[at]?.[index])),
      ),
    ).toEqual(expected);
  },
);
