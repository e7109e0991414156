// Compiled, never run. A line that ends in `// error: text` must fail with that text in its message.
import { expectTypeOf, test } from 'vitest';
import {
  type DataFrame,
  type DecimalSpec,
  type UnknownSchema,
  avg,
  collectList,
  count,
  createEngine,
  defineFunction,
  denseRank,
  lag,
  maxBy,
  sum,
} from '../../../src/api.js';

const engine = createEngine();
const events = engine.readCsv('events.csv', {
  schema: {
    time: 'timestamp',
    shop: 'string',
    units: 'int32',
    price: 'decimal(10,2)',
    tags: { list: 'string' },
  },
});
const shops = engine.fromRows([{ shop: 'a', units: 1n, opened: new Date() }]);

type SchemaOf<Frame> = Frame extends DataFrame<infer S> ? S : never;
const schemaOf = <Frame>(frame: Frame) => frame as unknown as SchemaOf<Frame>;

test('the schema follows the verbs on columns', () => {
  expectTypeOf(schemaOf(events.select('shop', 'units'))).toEqualTypeOf<{
    shop: 'string';
    units: 'int32';
  }>();
  expectTypeOf(schemaOf(events.select((c) => ({ year: c.time.year(), note: 'x' })))).toEqualTypeOf<{
    year: 'int32';
    note: 'string';
  }>();
  const changed = events
    .drop('time', 'tags', 'price')
    .withColumns((c) => ({ units: c.units.gt(1) }))
    .rename({ shop: 'name' });
  expectTypeOf(schemaOf(changed)).toEqualTypeOf<{ name: 'string'; units: 'boolean' }>();
  expectTypeOf(schemaOf(events.select('tags').explode('tags', { position: 'at' }))).toEqualTypeOf<{
    tags: 'string';
    at: 'int32';
  }>();
});

test('the verbs on rows keep it', () => {
  const same = events
    .filter((c) => c.units.gt(0))
    .distinct()
    .latestPerKey('shop', 'time')
    .sort('shop', (c) => c.units.desc());
  expectTypeOf(
    same.limit(1).sample(0.5).fillNulls({ units: 0 }).dropNulls('shop').persist(),
  ).toEqualTypeOf(events);
});

test('it follows groups, pivots and windows', () => {
  const grouped = events
    .groupBy((c) => ({ month: c.time.month() }))
    .agg((c) => ({
      rows: count(),
      units: sum(c.units),
      mean: avg(c.units),
      revenue: sum(c.price),
      best: maxBy(c.shop, c.price),
      all: collectList(c.units),
    }));
  expectTypeOf(schemaOf(grouped)).toEqualTypeOf<{
    month: 'int32';
    rows: 'int64';
    units: 'int64';
    mean: 'float64';
    revenue: DecimalSpec;
    best: 'string';
    all: { readonly list: 'int32' };
  }>();
  const byShop = events.groupBy('time');
  expectTypeOf(schemaOf(byShop.pivot('shop', ['a', 'b'], () => ({ n: count() })))).toEqualTypeOf<{
    time: 'timestamp';
    a: 'int64';
    b: 'int64';
  }>();
  expectTypeOf(
    schemaOf(byShop.pivot('units', [1], (c) => ({ n: count(), mean: avg(c.units) }))),
  ).toEqualTypeOf<{
    time: 'timestamp';
    '1_n': 'int64';
    '1_mean': 'float64';
  }>();
  const ranked = events.select((c) => ({
    rank: denseRank().over({ orderBy: c.units }),
    before: lag(c.shop).over({ orderBy: c.time }),
  }));
  expectTypeOf(schemaOf(ranked)).toEqualTypeOf<{ rank: 'int32'; before: 'string' }>();
});

test('it follows joins and unions', () => {
  const left = events.select('shop', 'units');
  expectTypeOf(schemaOf(left.join(shops, { on: 'shop', how: 'left' }))).toEqualTypeOf<{
    shop: 'string';
    units: 'int32';
    units_right: 'int64';
    opened: 'timestamp';
  }>();
  expectTypeOf(schemaOf(left.join(shops, { on: ['shop', 'units'], how: 'full' }))).toEqualTypeOf<{
    shop: 'string';
    units: 'int64';
    opened: 'timestamp';
  }>();
  expectTypeOf(
    schemaOf(left.join(shops.select('shop'), { on: (l, r) => l.shop.eq(r.shop), suffix: '2' })),
  ).toEqualTypeOf<{
    shop: 'string';
    units: 'int32';
    shop2: 'string';
  }>();
  expectTypeOf(left.join(shops, { on: 'shop', how: 'anti' })).toEqualTypeOf(left);
  expectTypeOf(schemaOf(left.unionByName(shops, { allowMissingColumns: true }))).toEqualTypeOf<{
    shop: 'string';
    units: 'int64';
    opened: 'timestamp';
  }>();
});

test('rows have the JavaScript form of each type', async () => {
  expectTypeOf(await events.toArray()).toEqualTypeOf<
    {
      time: Date | null;
      shop: string | null;
      units: number | null;
      price: string | null;
      tags: (string | null)[] | null;
    }[]
  >();
});

test('a user function is typed on both sides', () => {
  const size = defineFunction(
    { module: import.meta.url, name: 'size', args: ['string'], returns: 'int64' },
    (text) => {
      expectTypeOf(text).toEqualTypeOf<string | null>();
      return BigInt(text?.length ?? 0);
    },
  );
  expectTypeOf(schemaOf(events.select((c) => ({ size: size(c.shop) })))).toEqualTypeOf<{
    size: 'int64';
  }>();
});

test('a frame of unknown columns allows everything', () => {
  const unknown = engine.readParquet('any/');
  const result = unknown
    .filter((c) => c.a.gt(1))
    .join(events, { on: 'shop' })
    .withColumns((c) => ({ x: c.b.year() }))
    .drop('c');
  expectTypeOf(result).toEqualTypeOf<DataFrame<UnknownSchema>>();
  expectTypeOf(
    schemaOf(unknown.groupBy('a').agg((c) => ({ n: count(), total: sum(c.b) }))).n,
  ).toEqualTypeOf<'int64'>();
});

const size = defineFunction(
  { module: '/f.js', name: 'size', args: ['string'], returns: 'int32' },
  () => 1,
);
const signature = { module: '/f.js', name: 'f', args: [], returns: 'int64' } as const;
const e = events;

e.select((c) => ({ x: c.prise })); // error: Did you mean 'price'?
e.select('shop').filter((c) => c.units.gt(0)); // error: Property 'units' does not exist
e.drop('shops'); // error: '"shops"' is not assignable
e.agg((c) => ({ x: sum(c.shop) })); // error: Type '"string"' is not assignable to type 'NumericType'
e.filter((c) => c.units); // error: Type '"int32"' is not assignable to type '"boolean"'
e.join(shops, { on: 'time' }); // error: '"time"' is not assignable
e.join(shops, { on: 'shop', how: 'outer' }); // error: '"outer"' is not assignable to type 'JoinKind
e.explode('shop'); // error: '"shop"' is not assignable to parameter of type '"tags"'
e.fillNulls({ units: 'none' }); // error: is not assignable
e.writeParquet('out', { partitionBy: ['year'] }); // error: '"year"' is not assignable
e.select((c) => ({ x: size(c.units) })); // error: not assignable to parameter of type 'StringInput'
defineFunction(signature, () => 'x'); // error: Type 'string' is not assignable

// A null in one of the rows leaves its column's type as the other rows have it.
engine.fromRows([{ price: 1 }, { price: null }]).agg((c) => ({ total: sum(c.price) }));
