// What random plans seldom reach: every aggregate, ties, row order, maps as keys and odd names.
import * as heddle from '../../../src/api.js';

const { col, count, first, lag, last, lead, rowNumber, sum } = heddle;

const COLUMNS = {
  group: ['string', ['a', 'a', 'b', null, 'a', 'b', 'a']],
  tie: ['int32', [1, 2, 2, null, 2 ** 31 - 1]],
  Tie: ['float64', [0.25, -0, 0, 8, null, -2.5]],
  odd: ['float64', [NaN, 1, -Infinity, null]],
  money: ['decimal(9,2)', ['0.01', '9999999.99', null, '-1.50']],
  day: ['date', [0, 1, 3, null, 4].map((days) => new Date(days * 86_400_000))],
  time: ['timestamp', [0, 500, 1500, null].map((milliseconds) => new Date(milliseconds))],
  list: [{ list: 'int32' }, [[3, 1, 2], [], null, [null, 5]]],
  map: [
    { map: ['string', 'int32'] },
    [
      new Map([
        ['b', 1],
        ['a', 2],
      ]),
      new Map([
        ['a', 2],
        ['b', 1],
      ]),
      null,
    ],
  ],
  struct: [
    { struct: { unread: 'int32', read: 'int32' } },
    [{ unread: 1, read: 9 }, { unread: 2, read: 3 }, null],
  ],
  none: ['null', [null]],
};

export function sampleTable(engine) {
  const entries = Object.entries(COLUMNS);
  const rows = Array.from({ length: 23 }, (_, row) => ({
    id: (row * 7) % 23,
    ...Object.fromEntries(entries.map(([name, [, values]]) => [name, values[row % values.length]])),
  }));
  const types = entries.map(([name, [type]]) => [name, type]);
  return engine.fromRows(rows, { schema: { id: 'int32', ...Object.fromEntries(types) } });
}

const numbered = (items) => Object.fromEntries(items.map((item, index) => [`v${index}`, item]));
const applied = (names, ...args) => names.split(' ').map((name) => heddle[name](...args));

function aggregates(c) {
  return [
    count(),
    ...applied('count sum avg min max collectList', c.odd),
    ...applied('sum avg', c.money),
    ...applied('sum avg variance variancePop stddev stddevPop', c.tie),
    ...applied('count min collectList', c.none),
    ...applied('min max collectList', c.map),
    ...applied('minBy maxBy', c.id, c.tie),
    ...applied('corr covariance covariancePop', c.id, c.Tie),
    heddle.corr(c.id, heddle.lit(1)),
    heddle.minBy(c.map, c.day).where(c.id.gt(9)),
    heddle.corr(c.id, c.Tie).where(c.id.lt(12)),
    count().where(c.Tie.eq(0)),
    heddle.approxCountDistinct(c.group),
  ];
}

function groupAggregates(c) {
  const distinct = [count(c.map), sum(c.Tie), heddle.avg(c.money)].map((each) => each.distinct());
  const quantiles = [heddle.quantile(c.tie, 0.3), heddle.median(c.Tie).where(c.id.gt(5))];
  return numbered([...aggregates(c), ...distinct, ...quantiles, heddle.collectSet(c.Tie)]);
}

const UNSORTED = {
  'every aggregate of groups': (table) => table.groupBy('group').agg(groupAggregates),
  'every aggregate of no rows': (table) => table.filter((c) => c.id.lt(0)).agg(groupAggregates),
  'every aggregate over a window': (table) =>
    table.select((c) =>
      numbered(aggregates(c).map((each) => each.over({ orderBy: c.id, rows: [-2, 0] }))),
    ),
  'windows break ties by the other columns': (table) =>
    table.select((c) => {
      const window = { partitionBy: c.group, orderBy: c.tie.desc() };
      const edges = [first(c.Tie), last(c.Tie), last(c.map, { ignoreNulls: true })];
      return numbered([
        c.id,
        ...[
          rowNumber(),
          heddle.rank(),
          heddle.ntile(3),
          lag(c.id),
          lead(c.id, 2, -1),
          ...edges,
        ].map((each) => each.over(window)),
        sum(c.id).over({ ...window, rows: [-1, 2 ** 40] }),
        first(c.id).over({ ...window, range: [1, 5] }),
      ]);
    }),
  'a window with no order has that of its columns': (table) =>
    table.select((c) => numbered([c.Tie, last(c.id).over({}), sum(c.id).over({ rows: [-1, 0] })])),
  'ranges count days, seconds and fractions': (table) =>
    table.select((c) =>
      numbered(
        [c.day, c.time.desc(), c.tie, c.money, c.odd].map((orderBy) =>
          sum(c.id).over({ orderBy, range: [-1.5, 1] }),
        ),
      ),
    ),
  'a struct breaks ties by the fields that are read': (table) =>
    table
      .sort('group')
      .limit(9)
      .select((c) => ({ read: c.struct.field('read') })),
  'maps are grouped entry by entry': (table) =>
    table
      .groupBy((c) => ({
        map: c.map,
        inner: heddle.struct({ maps: heddle.list(c.map) }),
        constant: heddle.lit(7),
      }))
      .agg(() => ({ rows: count() })),
  'a condition fails for no row that a join drops': (table) =>
    table
      .select('id')
      .join(table.filter((c) => c.id.gt(0)).select('id'), { on: 'id' })
      .filter((c) => heddle.lit(10).divide(c.id).gt(1)),
  'an outer join tests only the pairs whose keys match': (table) =>
    table
      .filter((c) => c.id.gt(0))
      .select('id')
      .join(table.select('id', 'group'), {
        on: 'id',
        how: 'left',
        where: (_, right) => heddle.lit(10).divide(right.id).gt(1),
      }),
  'a filter fails for no row of the other side': (table) =>
    table
      .filter((c) => c.id.gt(0))
      .select((c) => ({ key: c.id.cast('string') }))
      .filter((c) => c.key.cast('int32').lt(5))
      .join(
        table.select((c) => ({ key: c.group.fillNull('3') })),
        { on: 'key' },
      ),
  'a frame with no columns has rows': (table) =>
    table
      .select()
      .limit(3)
      .crossJoin(table.select().distinct())
      .agg(() => ({ rows: count() })),
};

const ODD_NAMES = ['a`b', "it's; --", '${env:HOME}', 'order#1', 'x.y', 'select', '한 😀', '#'];

const SORTED = {
  'order outlasts its keys': (table) =>
    table
      .sort((c) => [c.odd.desc({ nulls: 'first' }), c.map, c.id.negate()])
      .select((c) => ({ id: c.id.remainder(5), odd: c.group, list: c.list }))
      .filter((c) => c.id.ne(1))
      .explode('list', { keepEmpty: true })
      .limit(20, { offset: 2 })
      .drop('id'),
  'a union keeps the order of each input': (table) =>
    table
      .sort((c) => c.id.desc())
      .select('id')
      .unionByName(table.select('id').limit(3))
      .unionByName(table.sort('Tie', 'id').limit(4).select('id')),
  'a persisted frame keeps its order': (table) =>
    table
      .sort('money', 'id')
      .persist()
      .filter((c) => c.id.gt(3))
      .limit(8)
      .select('id'),
  'a limit breaks ties by the other columns': (table) => table.sort('group').limit(7).drop('id'),
  'any text is a name': (table) =>
    table
      .sort((c) => c.id.negate())
      .select((c) =>
        Object.fromEntries(ODD_NAMES.map((name) => [name, heddle.list(c.id, name.length)])),
      )
      .explode('a`b', { position: 'A`B' })
      .filter(() => col('${env:HOME}').get(0).lt(5)),
};

export const PLAN_CASES = [
  ...Object.entries(UNSORTED).map(([title, build]) => ({ title, build, isSorted: false })),
  ...Object.entries(SORTED).map(([title, build]) => ({ title, build, isSorted: true })),
];
