// Holds a profile to what DuckDB finds in the same table.
import { expect } from 'vitest';
import { duckRows } from '../../support/duckdb.js';

const FRACTIONS = [0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99];

const quote = (name) => `"${name.replaceAll('"', '""')}"`;
const isNested = (type) => /^(struct|list|map)/.test(type);

/** A query whose column `x` has the values at a path. */
function valuesAt(table, [name, ...steps]) {
  const inner = { '[]': 'x', '{key}': 'map_keys(x)', '{value}': 'map_values(x)' };
  return steps.reduce(
    (query, step) =>
      `select ${inner[step] ? `unnest(${inner[step]})` : `x.${quote(step)}`} as x from (${query})`,
    `select ${quote(name)} as x from ${table}`,
  );
}

/** A profile's value as the engine stores it. */
function parse(value, type) {
  if (type === 'int64' || type.startsWith('decimal')) return BigInt(value.replace('.', ''));
  if (type === 'float32') return Math.fround(Number(value));
  if (type === 'float64') return Number(value);
  if (type === 'date') return Date.parse(value) / 86_400_000;
  if (type === 'binary') return new Uint8Array(Buffer.from(value.slice(2), 'hex'));
  if (type !== 'timestamp') return value;
  const [seconds, fraction = ''] = value.slice(0, -1).split('.');
  return BigInt(Date.parse(`${seconds}Z`)) * 1000n + BigInt(fraction.padEnd(6, '0'));
}

const unsigned = (value) => (value === 0 ? 0 : value);

function expectFigure(figure, truth, read = (value) => value) {
  if (figure.exact) return expect(read(figure.value)).toEqual(unsigned(truth));
  for (const value of [truth, read(figure.value)]) {
    expect(value).toBeGreaterThanOrEqual(read(figure.low));
    expect(value).toBeLessThanOrEqual(read(figure.high));
  }
}

async function checkTop({ top, type }, values) {
  const counted = await duckRows(
    `select x, count(*)::int as n from (${values}) where x is not null group by x
     qualify rank() over (order by n desc) <= 11 order by n desc limit 5000`,
  );
  const shown = top.values.length;
  expect(top.values.map(({ count }) => count)).toEqual(counted.slice(0, shown).map(([, n]) => n));
  if (top.exact) expect(shown).toBe(Math.min(counted.length, 10));
  expect(counted[shown]?.[1] ?? 0).toBeLessThanOrEqual(top.othersAtMost);
  const truth = counted.map(([value, count]) => [unsigned(value), count]);
  for (const { value, count } of counted.length < 5000 ? top.values : []) {
    if (!String(value).endsWith('…')) expect(truth).toContainEqual([parse(value, type), count]);
  }
}

async function checkDistribution(distribution, type, values) {
  const finite = `select x from (${values}) where ${type.startsWith('float') ? 'isfinite(x)' : 'x is not null'}`;
  const [[all, quantiles]] = await duckRows(
    `select list(x order by x), quantile_disc(x, [${FRACTIONS}]) from (${finite})`,
  );
  if (all === null) return expect(distribution).toBeUndefined();
  const read = (value) => parse(value, type);
  const countOf = (holds) => all.reduce((count, x) => count + Number(holds(x)), 0);
  const { min, max, histogram, outliers } = distribution;
  expect([read(min), read(max)]).toEqual([all[0], all.at(-1)].map(unsigned));
  expect(distribution.quantiles.map(({ fraction }) => fraction)).toEqual(FRACTIONS);
  quantiles.forEach((truth, at) => expectFigure(distribution.quantiles[at], truth, read));

  expect([...histogram.map(({ from }) => from), max]).toEqual([
    min,
    ...histogram.map(({ to }) => to),
  ]);
  expect(histogram.length).toBeLessThanOrEqual(36);
  histogram.forEach((bin, at) => {
    const [from, to, isLast] = [read(bin.from), read(bin.to), at === histogram.length - 1];
    expect(bin.count).toBe(countOf((x) => x >= from && (isLast || x < to)));
  });

  const [first, third] = [quantiles[2], quantiles[4]];
  const reach = typeof first === 'bigint' ? (3n * (third - first)) / 2n : 1.5 * (third - first);
  const [low, high] = [first - reach, third + reach];
  expectFigure(
    outliers.below,
    countOf((x) => x < low),
  );
  expectFigure(
    outliers.above,
    countOf((x) => x > high),
  );

  if (type === 'date' || type === 'timestamp') return expect(distribution.mean).toBeUndefined();
  expect(distribution.zeros).toBe(countOf((x) => Number(x) === 0));
  expect(distribution.negatives).toBe(countOf((x) => x < 0));
  // DuckDB's squares overflow and underflow, so it is given values near 1.
  const [[size]] = await duckRows(`select greatest(max(abs(x::double)), 1e-300) from (${finite})`);
  const [[mean, stddev]] = await duckRows(
    `select avg(x::double / '${size}'::double), stddev(x::double / '${size}'::double) from (${finite})`,
  );
  expect(distribution.mean / size).toBeCloseTo(mean, 9);
  if (stddev === null || stddev * size === Infinity) expect(distribution.stddev).toBeUndefined();
  else expect(distribution.stddev / size).toBeCloseTo(stddev, 9);
}

async function checkColumn(column, table) {
  const { type } = column;
  const values = valuesAt(table, column.path);
  const [[count, missing, distinct]] = await duckRows(
    `select count(x)::int, (count(*) - count(x))::int, count(distinct x)::int from (${values})`,
  );
  expect([column.count, column.missing]).toEqual([count, missing]);
  expectFigure(column.distinct, distinct);
  if (!isNested(type)) await checkTop(column, values);

  const length = { string: 'length', binary: 'octet_length', list: 'len', map: 'cardinality' }[
    type.replace(/<.*/s, '')
  ];
  if (length)
    await checkDistribution(column.lengths, 'int32', `select ${length}(x)::int x from (${values})`);
  else if (/^(int|float|decimal|date|timestamp)/.test(type))
    await checkDistribution(column.distribution, type, values);

  if (type.startsWith('float')) {
    const counts = ['nan', 'inf', '-inf'].map((name) => `count(*) filter (x = '${name}')::int`);
    const [[nan, infinity, negativeInfinity]] = await duckRows(`select ${counts} from (${values})`);
    expect(column.nonFinite).toEqual({ nan, infinity, negativeInfinity });
  }
  if ((type === 'string' || type === 'binary') && count > 0) {
    const [range] = await duckRows(`select min(x), max(x) from (${values})`);
    [column.range.min, column.range.max].forEach((value, at) => {
      if (!value.endsWith('…')) expect(parse(value, type)).toEqual(range[at]);
    });
  }
}

export async function expectSameAsDuckDb(profile, table) {
  const [[rows, distinct]] = await duckRows(
    `select count(*)::int, (select count(*)::int from (select distinct * from ${table})) from ${table}`,
  );
  expect([profile.rows, profile.duplicates.rows]).toEqual([rows, rows - distinct]);
  for (const column of profile.columns) {
    await checkColumn(column, table).catch((error) => {
      error.message = `${column.name} (${column.type}): ${error.message}`;
      throw error;
    });
  }
  expect(JSON.parse(JSON.stringify(profile))).toEqual(profile);
}

/** Every figure of a profile that says whether it is exact. */
export function figuresOf(value) {
  if (typeof value !== 'object' || value === null) return [];
  return 'exact' in value ? [value] : Object.values(value).flatMap(figuresOf);
}
