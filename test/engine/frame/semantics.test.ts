import {
  Float64,
  Table,
  makeData,
  makeVector,
  tableFromArrays,
  vectorFromArray,
} from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import {
  approxCountDistinct,
  avg,
  col,
  collectSet,
  count,
  countDistinct,
  denseRank,
  lag,
  max,
  min,
  minBy,
  rank,
  rowNumber,
  struct,
  sum,
  variance,
} from '../../../src/api.js';
import { numbers, sharedEngine, testEngine } from '../../support/engine.js';

const engine = sharedEngine({ batchRows: 50, morselSize: 200 });
const values = async (frame, name) => (await frame.toArray()).map((row) => row[name]);

describe('keys', () => {
  test('neighbouring ids above 2 ** 53 stay apart in groups and joins', async () => {
    const ids = engine.fromColumns({
      id: [9007199254740992n, 9007199254740993n, 9007199254740993n],
    });
    expect(
      await ids
        .groupBy('id')
        .agg(() => ({ rows: count() }))
        .sort('id')
        .toArray(),
    ).toEqual([
      { id: 9007199254740992n, rows: 1n },
      { id: 9007199254740993n, rows: 2n },
    ]);
    expect(await ids.join(ids, { on: 'id' }).count()).toBe(5);
  });

  test('-0 ties with 0 in ranks, groups and joins', async () => {
    const frame = engine.fromColumns({ x: [-0, 0, 1] });
    expect(
      await values(
        frame.select((c) => ({ rank: rank().over({ orderBy: c.x }) })).sort('rank'),
        'rank',
      ),
    ).toEqual([1, 1, 3]);
    expect(await frame.distinct().count()).toBe(2);
    expect(await frame.join(frame, { on: 'x' }).count()).toBe(5);
  });

  test('NaNs with different bits are one group, which sorts last', async () => {
    const bits = BigUint64Array.of(
      0x7ff8000000000000n,
      0xfff8000000000001n,
      0x7ff0000000000000n,
      0x7ff0000000000123n,
    );
    const x = makeVector(makeData({ type: new Float64(), data: new Float64Array(bits.buffer) }));
    const groups = engine
      .fromArrow(new Table({ x }))
      .groupBy('x')
      .agg(() => ({ rows: count() }));
    expect(await groups.sort('x').toArray()).toEqual([
      { x: Infinity, rows: 1n },
      { x: NaN, rows: 3n },
    ]);
  });

  test('nulls group together, and join only when asked to', async () => {
    const frame = engine.fromColumns({ key: [null, null, 'a'] });
    expect(await frame.distinct().count()).toBe(2);
    expect(await frame.join(frame, { on: 'key' }).count()).toBe(1);
    expect(await frame.join(frame, { on: (l, r) => l.key.eqNullSafe(r.key) }).count()).toBe(5);
  });

  test('strings order by their UTF-8 bytes, and nested values with nulls first', async () => {
    expect(
      await values(engine.fromColumns({ s: ['😀', '\uffff', 'Z', null, 'a'] }).sort('s'), 's'),
    ).toEqual([null, 'Z', 'a', '\uffff', '😀']);
    const lists = engine.fromColumns({ l: [[1, 2], [1, null], [], [1], null] });
    expect(await values(lists.sort('l'), 'l')).toEqual([null, [], [1], [1, null], [1, 2]]);
    expect(await lists.agg((c) => ({ least: min(c.l), most: max(c.l) })).toArray()).toEqual([
      { least: [], most: [1, 2] },
    ]);
  });

  test('dictionary columns group by value, whatever their entries', async () => {
    const [first, second] = [
      ['a', 'b', 'a'],
      ['c', null, 'a'],
    ].map((s) => new Table({ s: vectorFromArray(s) }));
    const frame = engine.fromArrow(first).unionByName(engine.fromArrow(second));
    expect(
      await frame
        .groupBy('s')
        .agg(() => ({ rows: count() }))
        .sort('s')
        .toArray(),
    ).toEqual(
      [
        [null, 1n],
        ['a', 3n],
        ['b', 1n],
        ['c', 1n],
      ].map(([s, rows]) => ({ s, rows })),
    );
  });
});

describe('aggregates', () => {
  test('a sum fails only if its total overflows', async () => {
    const most = 2n ** 63n - 1n;
    const total = (n) =>
      values(
        engine.fromColumns({ n }).agg((c) => ({ total: sum(c.n) })),
        'total',
      );
    expect(await total([most, most, -most])).toEqual([most]);
    await expect(total([most, 1n])).rejects.toMatchObject({ code: 'OVERFLOW' });
    const wide = engine.fromColumns(
      { d: Array(3).fill('9'.repeat(38)) },
      { schema: { d: 'decimal(38,0)' } },
    );
    await expect(wide.agg((c) => ({ total: sum(c.d) })).toArray()).rejects.toMatchObject({
      code: 'OVERFLOW',
    });
  });

  test("decimals have Spark's result types", async () => {
    const frame = engine.fromColumns(
      { d: ['0.10', '0.20', '0.20'] },
      { schema: { d: 'decimal(5,2)' } },
    );
    const result = frame.agg((c) => ({ total: sum(c.d), mean: avg(c.d) }));
    expect(await result.schema()).toEqual({ total: 'decimal(15,2)', mean: 'decimal(9,6)' });
    expect(await result.toArray()).toEqual([{ total: '0.50', mean: '0.166667' }]);
  });

  test('variance stays accurate far from zero', async () => {
    const [result] = await values(
      numbers(engine, 1000).agg((c) => ({ v: variance(c.n.add(1e9)) })),
      'v',
    );
    expect(result / 83416.66666666667).toBeCloseTo(1, 6);
  });

  test('an approximate count is near the exact one, at every size', async () => {
    const groups = numbers(testEngine(), 100_000)
      .groupBy((c) => ({ digits: c.n.cast('string').length() }))
      .agg((c) => ({
        exact: count(),
        near: approxCountDistinct(c.n.cast('string'), { relativeError: 0.01 }),
      }));
    const rows = await groups.toArray();
    expect(rows).toHaveLength(5);
    for (const { exact, near } of rows)
      expect(Math.abs(Number(near) / Number(exact) - 1)).toBeLessThan(0.03);
  });

  test('beside an exact distinct count it is exact too', async () => {
    const both = numbers(engine, 5000).agg((c) => ({
      near: approxCountDistinct(c.n),
      exact: countDistinct(c.n),
    }));
    expect(await both.toArray()).toEqual([{ near: 5000n, exact: 5000n }]);
  });

  test("an aggregate's filter keeps failing rows from its argument", async () => {
    const frame = engine.fromColumns({ text: ['1', 'x', '2', '2'] });
    const number = col('text').cast('int32');
    const isNumber = col('text').ne('x');
    expect(
      await frame
        .agg(() => ({
          total: sum(number).where(isNumber),
          set: collectSet(number).where(isNumber),
        }))
        .toArray(),
    ).toEqual([{ total: 5n, set: [1, 2] }]);
  });

  test('an output can combine keys, aggregates and windows over them', async () => {
    const shares = numbers(engine, 10)
      .groupBy((c) => ({ odd: c.n.remainder(2) }))
      .agg((c) => ({
        next: c.n.remainder(2).add(1),
        share: sum(c.n).divide(sum(sum(c.n)).over()),
      }));
    expect(await shares.sort('odd').toArray()).toEqual([
      { odd: 0, next: 1, share: 20 / 45 },
      { odd: 1, next: 2, share: 25 / 45 },
    ]);
  });
});

test('whatever depends on ties or on chance is the same under any settings', async () => {
  const results = async (options) => {
    const frame = numbers(testEngine(options), 3000).select((c) => ({
      n: c.n,
      tied: c.n.remainder(3),
    }));
    const shuffled = frame.distinct();
    const frames = [
      shuffled.sort('tied').limit(10),
      shuffled.sort('tied').select('n').sample(0.1, { seed: 1 }),
      shuffled.withColumns((c) => ({ number: rowNumber().over({ orderBy: c.tied }) })).sort('n'),
      shuffled.latestPerKey([], 'tied'),
      shuffled.agg((c) => ({ n: minBy(c.n, c.tied) })),
      shuffled.sample(0.1, { seed: 1 }),
      frame.sample(0.1, { seed: 1 }),
    ];
    return Promise.all(frames.map((each) => each.toArray()));
  };
  const plain = await results({ threads: 1 });
  expect(await results({ threads: 3, batchRows: 37, morselSize: 300, memory: '64KB' })).toEqual(
    plain,
  );
  expect(Math.abs(plain.at(-1).length - 300)).toBeLessThan(60);
});

test('a sample takes equal rows independently, and differs by seed', async () => {
  const same = numbers(engine, 2000).select(() => ({ one: 1 }));
  const sizes = await Promise.all([1, 2].map((seed) => same.sample(0.5, { seed }).count()));
  for (const size of sizes) expect(Math.abs(size - 1000)).toBeLessThan(100);
  expect(sizes[0]).not.toBe(sizes[1]);
  expect([await same.sample(0).count(), await same.sample(1).count()]).toEqual([0, 2000]);
});

test('a fallback fills rows that do not exist, and a range counts days or seconds', async () => {
  const times = ['2024-01-01T00:00:00Z', '2024-01-01T00:00:30Z', '2024-01-03T00:00:00Z'].map(
    (text) => new Date(text),
  );
  const frame = engine.fromColumns({ time: times, x: [null, 1, 2] }).withColumns((c) => ({
    before: lag(c.x, 1, -1).over({ orderBy: c.time }),
    inMinute: count().over({ orderBy: c.time, range: [-60, 0] }),
    inDays: count().over({ orderBy: c.time.cast('date').desc(), range: [0, 2] }),
  }));
  expect(await frame.sort('time').drop('time', 'x').toArray()).toEqual([
    { before: -1, inMinute: 1n, inDays: 2n },
    { before: null, inMinute: 2n, inDays: 2n },
    { before: 1, inMinute: 1n, inDays: 3n },
  ]);
});

describe('names', () => {
  test('match exactly first, and then ignoring case if that is unique', async () => {
    const frame = engine.fromRows([{ id: 1, ID: 2, Name: 'a' }]);
    expect(await frame.select((c) => ({ x: c.ID, y: c.name })).toArray()).toEqual([
      { x: 2, y: 'a' },
    ]);
    await expect(frame.select('Id').toArray()).rejects.toMatchObject({ code: 'UNKNOWN_COLUMN' });
  });

  test('stay text, however odd', async () => {
    const row = JSON.parse('{"__proto__": 1, "constructor": 2, "a.b`c": 3, "count#1": 4}');
    const [result] = await engine
      .fromRows([row])
      .groupBy(...Object.keys(row))
      .agg(() => ({ rows: count() }))
      .toArray();
    expect(Object.entries(result)).toEqual([...Object.entries(row), ['rows', 1n]]);
  });

  test('of the right side of a join get a suffix where they clash', async () => {
    const frame = engine.fromRows([{ id: 1, x: 'a' }]);
    expect(await frame.join(frame, { on: 'id', suffix: '2' }).toArray()).toEqual([
      { id: 1, x: 'a', x2: 'a' },
    ]);
  });

  test('of several pivoted aggregates follow each value', async () => {
    const frame = engine.fromRows([
      { kind: 'a', x: 2 },
      { kind: 'c', x: 5 },
    ]);
    const pivoted = frame
      .groupBy()
      .pivot('kind', ['a', 'b'], (c) => ({ rows: count(), total: sum(c.x) }));
    expect(await pivoted.toArray()).toEqual([
      { a_rows: 1n, a_total: 2, b_rows: 0n, b_total: null },
    ]);
  });
});

test('a long chain of frames can be planned', async () => {
  let frame = numbers(engine, 3);
  for (let step = 0; step < 300; step++)
    frame = frame.withColumns((c) => ({ n: c.n.add(c.n).subtract(c.n).add(1) }));
  expect(await values(frame, 'n')).toEqual([300, 301, 302]);
});

describe('a wrong query names its cause', () => {
  const frame = engine.fromRows([{ price: 1.5, brand: 'a', units: 1n }]);
  test.each([
    [() => frame.select('prize'), 'There is no column "prize". Did you mean "price"?'],
    [() => frame.agg((c) => ({ x: sum(c.brand) })), 'sum needs numbers, but was given string'],
    [
      () => frame.groupBy('brand').agg((c) => ({ x: c.price })),
      '"price" has many values in a group',
    ],
    [() => frame.select((c) => ({ x: sum(c.price) })), 'Use it in agg()'],
    [() => frame.filter((c) => c.price > 1), "JavaScript's own operators do not work"],
    [() => frame.filter((c) => c.price), 'must be a boolean, not float64'],
    [
      () => frame.select(() => ({ x: denseRank().over({}) })),
      'denseRank needs a window with orderBy',
    ],
    [() => frame.select(() => ({ x: rank().over({ orderBy: 'price' }) })), "write col('price')"],
    [
      () => frame.select((c) => ({ x: count().over({ orderBy: c.brand, range: [-1, 0] }) })),
      'not string',
    ],
    [() => frame.rename({ price: 'brand' }), 'Two columns would be named "brand"'],
    [() => frame.fillNulls({ units: 0.5 }), 'cannot be filled with float64'],
    [() => frame.unionByName(frame.drop('price')), 'Set allowMissingColumns'],
    [
      () => frame.unionByName(frame.withColumns((c) => ({ price: struct({ x: c.price }) }))),
      'float64 in one frame of a union',
    ],
    [() => frame.join(frame, { on: 'brand', type: 'left' }), '"type" is not an option of join'],
    [() => frame.join(numbers(testEngine(), 1), { on: 'n' }), 'different engines'],
    [() => frame.explode('brand'), 'Only a list or a map'],
    [() => frame.limit(-1), 'A limit must be a whole number'],
    [
      () => engine.fromRows([{ n: 1 }, { n: 1.5 }], { schema: { n: 'int32' } }),
      'In the column "n", at index 1',
    ],
    [() => engine.fromColumns({ a: [1], b: [] }), 'an array of 1 values for the column "b"'],
    [() => engine.fromArrow(tableFromArrays({ a: [1] }).batches), 'takes an apache-arrow Table'],
    [() => testEngine({ memory: 'lots' }), 'a size such as 512MB'],
    [() => testEngine({ thread: 2 }), 'Did you mean "threads"?'],
  ])('case %#', async (build, message) => {
    await expect((async () => build().toArray())()).rejects.toThrow(message);
  });
});
