import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { renderProfile, sum } from '../../../src/api.js';
import { describeProfile } from '../../../src/cli/output/profile.js';
import { anyType, seeded, valueOf } from '../../support/arbitraries.js';
import { duckRows, duckdb, sqlType, sqlValue } from '../../support/duckdb.js';
import { measured, numbers, sharedEngine, testEngine } from '../../support/engine.js';
import { realData, realDataTest } from '../../support/real-data.js';
import { expectSameAsDuckDb, figuresOf } from './oracle.js';

const engine = sharedEngine();
/** With so little memory only a few hundred values of a column are counted exactly. */
const cramped = sharedEngine({ threads: 2, memory: '1MB', morselSize: 20_000, batchRows: 700 });

const folder = mkdtempSync(join(tmpdir(), 'heddle-profile-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

/** Makes a table in DuckDB, and a Parquet file of it. */
async function fileOf(table, query) {
  const file = join(folder, `${table}.parquet`);
  await duckdb.run(`create or replace table ${table} as ${query}`);
  await duckdb.run(`copy ${table} to '${file}' (row_group_size 2048)`);
  return file;
}

const columnsOf = (profile) => Object.fromEntries(profile.columns.map((each) => [each.name, each]));

async function profileOf(values, type) {
  return (await engine.fromColumns({ x: values }, { schema: { x: type } }).profile()).columns[0];
}

test('a small table of any types is profiled exactly, and can be shown', async () => {
  const tables = fc.array(anyType(), { minLength: 1, maxLength: 3 }).chain((types) =>
    fc.record({
      types: fc.constant(types),
      rows: fc.array(fc.tuple(...types.map(valueOf)), { minLength: 1, maxLength: 14, size: 'max' }),
      picks: fc.array(fc.nat(), { maxLength: 25, size: 'max' }),
    }),
  );
  await fc.assert(
    fc.asyncProperty(tables, async ({ types, rows, picks }) => {
      const literals = picks.map((pick) =>
        types.map((type, at) => sqlValue(rows[pick % rows.length][at], type)),
      );
      await duckdb.run(
        `create or replace table given (${types.map((type, at) => `c${at} ${sqlType(type)}`)})`,
      );
      if (picks.length > 0)
        await duckdb.run(`insert into given values ${literals.map((row) => `(${row})`)}`);
      const profile = await engine.readParquet(await fileOf('small', 'from given')).profile();
      await expectSameAsDuckDb(profile, 'small');
      expect(figuresOf(profile).filter(({ exact }) => !exact)).toEqual([]);
      const [page] = (await renderProfile(profile)).split('<script>');
      expect(page + describeProfile(profile, 100)).not.toMatch(/undefined|NaN[%p]|\[object/);
    }),
    seeded(18),
  );
});

describe('with more distinct values than it can count', () => {
  const SHAPES = {
    id: '9223372036854775807 - i * 3',
    anywhere: '(h::hugeint - 9223372036854775808)::bigint',
    skewed: 'floor(1 / (u + 1e-7))::int',
    clustered: 'case when i % 9 = 0 then (h >> 2)::bigint else 1000000 + i end',
    bell: "case i % 97 when 0 then 'nan' when 1 then 'inf' when 2 then '-inf' when 3 then null else ln((u + 1e-9) / (1 - u)) end::double",
    single: 'case when i % 3 = 0 then 0 else exp(u * 20) end::float',
    money: '(u * u * 1e6 - 100)::decimal(12,2)',
    wide: '(h::hugeint * (i - 900))::decimal(38,0)',
    moment: 'make_timestamp(1570000000000000 + (u * 1e13)::bigint)',
    day: "date '1990-01-01' + (u * 9000)::int",
    word: "case when i % 11 > 0 then repeat('é', (h % 300)::int) || floor(1 / (u + 1e-5)) end",
    lists: "[{'a': i, 'b': [h % 5 = 0]}, null][1:i % 3]",
  };
  const tableOf = (names, rows, seed) =>
    `select ${names.map((name) => `${SHAPES[name]} as ${name}`)}
     from (select i, hash(i + ${seed}) h, (h >> 11) / 2 ** 53 u
           from (select range % ${rows - 100} i from range(${rows})))`;

  test('every exact figure is right, and every other lies within its bounds', async () => {
    const names = Object.keys(SHAPES);
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 6000, max: 9000 }), fc.nat(), async (rows, seed) => {
        const file = await fileOf('large', tableOf(names, rows, seed));
        const profile = await cramped.readParquet(file).profile();
        expect(profile.exactUpTo).toBe(256);
        await expectSameAsDuckDb(profile, 'large');
        const { id, skewed, bell } = columnsOf(profile);
        expect([id.distinct.exact, id.top.exact]).toEqual([false, false]);
        expect(id.top.values).toEqual([]);
        expect(skewed.top.values[0].value).toBe(1);
        expect(bell.distribution.quantiles.some(({ exact }) => !exact)).toBe(true);
      }),
      seeded(1),
    );
  });

  test('the order of the rows changes no figure', async () => {
    const one = await fileOf('one', tableOf(Object.keys(SHAPES), 3000, 1));
    const other = await fileOf('other', 'from one order by anywhere');
    const withoutSums = ({ columns }) =>
      JSON.stringify(columns, (key, value) => (/^(mean|stddev)$/.test(key) ? undefined : value));
    expect(withoutSums(await cramped.readParquet(other).profile())).toBe(
      withoutSums(await cramped.readParquet(one).profile()),
    );
  });

  test('the second scan makes quantiles exact far beyond that', async () => {
    const { exactUpTo, columns } = await numbers(engine, 300_000).profile();
    expect(exactUpTo).toBe(65_536);
    expect(columns[0].distinct).toMatchObject({ exact: false, high: 300_000 });
    expect(columns[0].distinct.low).toBeGreaterThan(290_000);
    expect(columns[0].distribution.quantiles).toEqual(
      [1, 5, 25, 50, 75, 95, 99].map((percent) => ({
        fraction: percent / 100,
        value: percent * 3000 - 1,
        exact: true,
      })),
    );
  });

  test('the fingerprints of the rows spill', async () => {
    const frame = numbers(cramped, 100_000).select((c) => ({ n: c.n.remainder(75_000) }));
    const { result, counters } = await measured((options) => frame.profile(options));
    expect(result.duplicates.rows).toBe(25_000);
    expect(counters.bytesSpilled).toBeGreaterThan(250_000);
  });
});

describe('scans', () => {
  test('there are two, however many columns there are', async () => {
    const wide = Array.from({ length: 120 }, (_, at) => `hash(range, ${at}) % 1000 / 4 as c${at}`);
    const file = await fileOf('wide', `select ${wide}, [range] as items from range(300)`);
    const { result, counters, stages } = await measured((options) =>
      engine.readParquet(file).profile(options),
    );
    expect(counters.rowsRead).toBe(2 * 300);
    expect(stages.filter(({ description }) => description.startsWith('scan'))).toHaveLength(2);
    expect(result.correlations.columns).toHaveLength(50);
    expect(result.correlations.omitted).toBe(70);
  });

  test('a frame that is costly or may not repeat is computed once', async () => {
    const totals = numbers(engine, 1000)
      .groupBy((c) => ({ digit: c.n.remainder(10) }))
      .agg((c) => ({ total: sum(c.n) }));
    const { result, counters } = await measured((options) => totals.profile(options));
    expect(counters.rowsRead).toBe(1000);
    expect(columnsOf(result).total.range).toEqual({ min: '49500', max: '50400' });
  });

  test('a persisted frame is read once', async () => {
    const frame = numbers(engine, 1000).persist();
    expect((await measured((options) => frame.profile(options))).counters.rowsRead).toBe(1000);
  });

  test('a bad row is set aside once', async () => {
    const [input, rejects] = [join(folder, 'bad.csv'), join(folder, 'rejects.jsonl')];
    writeFileSync(input, 'n\n1\nten\n3\n');
    const frame = engine.readCsv(input, { schema: { n: 'int32' }, rejects, maxRejects: 1 });
    const { result, counters } = await measured((options) => frame.profile(options));
    expect([result.rows, counters.rowsRejected]).toEqual([2, 1]);
    expect(readFileSync(rejects, 'utf8').trim().split('\n')).toHaveLength(1);
  });
});

test('a remote engine refuses by name', async () => {
  const server = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const { port } = server.address();
  const remote = testEngine({ threads: 1, remote: `sc://127.0.0.1:${port}` });
  await expect(numbers(remote, 1).profile()).rejects.toMatchObject({
    code: 'UNSUPPORTED',
    message: expect.stringContaining('profile()'),
  });
});

describe('correlations', () => {
  test('each pair uses the rows where both are finite', async () => {
    const file = await fileOf(
      'pairs',
      `select range::int a, (range * range)::decimal(30,3) b, 7 fixed, 'text' t, [range] items,
              case when range % 7 > 0 then sin(range) - range / 900 end c,
              {'d': case when range % 5 = 0 then 'nan'::double else hash(range) % 100 + range / 50 end} s
       from range(5001)`,
    );
    const { correlations } = await engine.readParquet(file).profile();
    expect(correlations.columns).toEqual(['a', 'b', 'c', 's.d']);
    for (const [row, x] of correlations.columns.entries()) {
      const [truth] = await duckRows(
        `select ${correlations.columns.map((y) => `corr(${x}, ${y}) filter (isfinite(${x} + ${y}))`)} from pairs`,
      );
      truth.forEach((value, at) => expect(correlations.matrix[row][at]).toBeCloseTo(value, 10));
    }
  });

  test('they survive huge ids and huge floats, and are null where a pair does not vary', async () => {
    const { correlations, columns } = await engine
      .fromColumns({
        id: [1n, 2n, 3n, 4n].map((n) => 2n ** 62n + n),
        huge: [1.5e308, 0.5e308, -0.5e308, -1.5e308],
        early: [1, 2, null, null],
        late: [0.1, 0.1, 0.7, 0.9],
      })
      .profile();
    expect(correlations.matrix[0][1]).toBeCloseTo(-1, 12);
    expect(correlations.matrix[2][3]).toBeNull();
    expect(columns[0].distribution.stddev).toBeCloseTo(Math.sqrt(5 / 3), 12);
    expect(columns[1].distribution.stddev / 1e308).toBeCloseTo(Math.sqrt(5 / 3), 12);
  });
});

describe('values', () => {
  test('nested columns are named by their paths', async () => {
    const profile = await engine
      .fromRows([{ 'a.b': 1, a: { b: [{ c: 'x' }] }, m: new Map([['k', 1]]) }])
      .profile();
    expect(profile.columns.map(({ name }) => name)).toEqual([
      '`a.b`',
      'a',
      'a.b',
      'a.b[]',
      'a.b[].c',
      'm',
      'm{key}',
      'm{value}',
    ]);
  });

  test('a column of nulls, and a table of no rows, have only counts', async () => {
    const counts = { name: 'x', path: ['x'], count: 0, distinct: { value: 0, exact: true } };
    const top = { values: [], exact: true, othersAtMost: 0 };
    expect(await profileOf([null, null], 'null')).toEqual({
      ...counts,
      type: 'null',
      missing: 2,
      top,
    });
    expect(await profileOf([], 'date')).toEqual({ ...counts, type: 'date', missing: 0, top });
    expect(await numbers(engine, 3).drop('n').profile()).toMatchObject({
      rows: 3,
      columns: [],
      duplicates: { rows: 2 },
    });
  });

  test('NaN and the infinities are values, but have no place in a distribution', async () => {
    const column = await profileOf([NaN, NaN, NaN, -0, 0, Infinity, 4], 'float64');
    expect(column).toMatchObject({ distinct: { value: 4 }, range: { min: 0, max: 4 } });
    expect(column.top.values.map(({ value }) => value)).toEqual(['NaN', 0, 4, 'Infinity']);
    expect((await profileOf([NaN], 'float64')).range).toBeUndefined();
  });

  test('long text is counted whole, and shown cut', async () => {
    const long = '😀'.repeat(5000);
    const { distinct, top, lengths } = await profileOf([`${long}a`, `${long}b`], 'string');
    expect([distinct.value, lengths.max]).toEqual([2, 5001]);
    expect(top.values[0]).toEqual({ value: `${'😀'.repeat(200)}…`, count: 1 });
  });

  test('bins have round edges, and far values get a bin of their own', async () => {
    const tenths = Array.from({ length: 300 }, (_, n) => n / 100);
    const { histogram } = (await profileOf([...tenths, 1e9], 'float64')).distribution;
    expect(histogram[3]).toEqual({ from: 0.3, to: 0.4, count: 10, tail: false });
    expect(histogram.at(-1)).toEqual({ from: 3, to: 1e9, count: 1, tail: true });

    const days = Array.from({ length: 731 }, (_, day) => new Date(Date.UTC(2020, 0, 1 + day)));
    const months = (await profileOf(days, 'date')).distribution.histogram;
    expect(months[1]).toMatchObject({ from: '2020-02-01', to: '2020-03-01', count: 29 });
  });

  test('the ends of each type are told apart', async () => {
    const [least, most] = [-(2n ** 63n), 2n ** 63n - 1n];
    const wide = '9'.repeat(38);
    const file = await fileOf(
      'ends',
      `select case range when 0 then '${least}' else ${most} - range + 1 end::bigint whole,
              case range when 0 then '-${wide}' else '${wide}'::hugeint - range + 1 end::decimal(38,0) wide,
              (range - 500) * 5e-324 tiny, (range - 500) * 3.5e305 huge
       from range(1000)`,
    );
    await expectSameAsDuckDb(await cramped.readParquet(file).profile(), 'ends');
  });

  test('an unknown option is refused', () => {
    expect(() => numbers(engine, 1).profile({ bins: 3 })).toThrow(/bins/);
  });
});

realDataTest('real shop events are profiled as DuckDB finds them', async () => {
  const csv = realData('events', 'multi-category-2019-10.csv');
  await duckdb.run(
    `create table events as select * replace (event_time::timestamp as event_time) from '${csv}'`,
  );
  await expectSameAsDuckDb(await engine.readCsv(csv).profile(), 'events');
});
