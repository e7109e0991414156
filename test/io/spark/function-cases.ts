// Every scalar function on edge values. A case runs on all the combinations of its columns' values.
import * as heddle from '../../../src/api.js';
import { exprOf, termOf } from '../../../src/engine/frame/expressions/expr.js';
import { fromJs } from '../../../src/engine/frame/js-values.js';
import { parseSchema, parseType } from '../../../src/engine/frame/type-spec.js';
import { resolved } from '../../engine/functions/evaluating.js';
import {
  BYTES,
  DATE,
  FLOAT32,
  FLOAT64,
  FLOATS,
  HUGE,
  INT32,
  INT64,
  INT8,
  LIST,
  MAP,
  MONEY,
  PART,
  SMALL,
  STRUCT,
  TEXT,
  casts,
  each,
} from './edge-values.js';
import { TIME_CASES } from './time-cases.js';

const { lit, when } = heddle;
/** A call that no method makes. */
const call = (name, ...args) => exprOf({ kind: 'call', name, args: args.map(termOf) });

const SCALARS = 'boolean int8 int32 int64 float32 float64 decimal(9,2) decimal(38,10) string';

const arithmetic = ({ a, b }) =>
  each('add subtract multiply divide remainder pmod tryDivide lt eq', (name) => a[name](b));
const comparisons = ({ a, b }) => [
  ...each('eq ne lt le gt ge eqNullSafe nullIf fillNull', (name) => a[name](b)),
  heddle.greatest(a, b),
  heddle.least(a, b),
  a.isIn([b, null]),
];
const ofNumber = ({ a }) => [
  ...each('negate abs floor ceil sign', (name) => a[name]()),
  ...[0, 2, -1].flatMap((places) => [a.round(places), a.roundHalfEven(places)]),
  ...casts(a, [...SCALARS.split(' '), 'timestamp']),
];

const ORDER = {
  struct: {
    id: 'int64',
    price: 'decimal(22,2)',
    at: 'timestamp',
    tags: { list: 'string' },
    more: { map: ['int32', 'boolean'] },
  },
};

const CASES = {
  logic: [
    { a: ['boolean', [true, false]], b: ['boolean', [true, false]], n: ['int32', [0, 2]] },
    ({ a, b, n }) => [
      a.and(b).and(a.or(b).not()),
      a.or(b.and(a)),
      a.isNull().eq(b.isNotNull()),
      when(a, 1).when(b, 2).otherwise(n),
      n.ne(0).and(lit(4).divide(n).gt(1)),
      when(a, call('raiseError', lit('no'))).otherwise(n),
      ...casts(a, ['int8', 'float64', 'decimal(3,2)', 'string']),
    ],
  ],
  'int8 arithmetic': [
    { a: INT8, b: INT8 },
    (c) => [
      ...arithmetic(c),
      ...each('integerDivide bitAnd bitOr bitXor', (name) => c.a[name](c.b)),
    ],
  ],
  'int64 arithmetic': [{ a: INT64, b: INT32 }, (c) => [...arithmetic(c), c.a.integerDivide(c.b)]],
  'float arithmetic': [
    { a: FLOAT64, b: FLOAT64 },
    (c) => [...arithmetic(c), ...each('pow atan2 hypot nanvl', (name) => c.a[name](c.b))],
  ],
  'float32 arithmetic': [{ a: FLOAT32, b: FLOAT32 }, arithmetic],
  'decimal arithmetic': [
    { a: MONEY, b: MONEY },
    (c) => [...arithmetic(c), c.a.integerDivide(c.b), c.a.multiply(-3), c.a.divide(7)],
  ],
  'wide decimal arithmetic': [
    { a: HUGE, b: HUGE },
    (c) => [...arithmetic(c), c.a.integerDivide(c.b)],
  ],
  ...Object.fromEntries(
    [INT8, INT32, INT64, FLOAT32, FLOAT64, MONEY, HUGE].map((a) => [
      `one ${a[0]}`,
      [{ a }, ofNumber],
    ]),
  ),
  maths: [
    { a: FLOAT64 },
    ({ a }) => [
      ...each('sqrt cbrt exp expm1 ln log2 log10 log1p degrees radians isNaN', (name) => a[name]()),
      ...each('sin cos tan asin acos atan sinh cosh tanh', (name) => a[name]()),
      a.isIn([0, NaN]),
      a.isIn([0, NaN, ...Array(12).keys()]),
    ],
  ],
  ...Object.fromEntries(
    Object.entries({
      floats: FLOAT64,
      text: TEXT,
      bytes: BYTES,
      lists: FLOATS,
      structs: STRUCT,
    }).map(([title, a]) => [`comparing ${title}`, [{ a, b: a }, comparisons]]),
  ),
  'bare nulls': [
    { a: ['null', []], list: [{ list: 'null' }, [[], [null]]] },
    ({ a, list }) => [
      ...comparisons({ a, b: a }),
      a.cast({ list: 'date' }),
      a.toJson(),
      heddle.list(a),
      ...each('contains listPosition', (name) => list[name](a)),
      ...each('listSort listDistinct listMin listCompact size toJson', (name) => list[name]()),
      list.listUnion(list),
      list.get(0),
    ],
  ],
  'one string': [
    { a: TEXT },
    ({ a }) => [
      ...each('length byteLength upper lower initcap reverse trim ltrim rtrim', (name) =>
        a[name](),
      ),
      ...each('hex base64 md5 sha1 sha256 toJson', (name) => a[name]()),
      a.base64().unbase64(),
      a.like("%'s \\\\%"),
      a.like('!%_', { escape: '!' }),
      a.ilike('A%'),
      ...['(?i)É|σ', '^\\w+$', '\\u{1f600}', 'a[^]', '\\Q[]\\E', /\p{L}\s/u].map((pattern) =>
        a.rlike(pattern),
      ),
      a.regexpExtract('(a)(z)?', 2),
      a.regexpExtractAll('\\w+', 0),
      a.regexpReplace('(?<it>[aX])', '<$1${it}\\$>'),
      ...[-1, 0, 1, 2].flatMap((limit) => [a.split('X| ', limit), a.split('', limit)]),
    ],
  ],
  'two strings': [
    { a: TEXT, b: PART },
    ({ a, b }) => [
      ...each('trim ltrim rtrim startsWith endsWith contains instr like', (name) => a[name](b)),
      a.replace(b, '<>'),
      a.translate(b, 'z'),
      a.lpad(7, b),
      a.rpad(7, b),
      a.splitPart(b, 2),
      heddle.concat(a, b),
      heddle.concatWs(b, a, heddle.list(a, b), null),
    ],
  ],
  'strings and counts': [
    { a: TEXT, n: SMALL },
    ({ a, n }) => [
      ...each('substring left right repeat lpad rpad', (name) => a[name](n)),
      a.substring(n, 3),
      a.substring(2, n),
      a.splitPart('X', n),
    ],
  ],
  bytes: [
    { a: BYTES },
    ({ a }) => [
      ...each('length hex base64 md5 toJson', (name) => a[name]()),
      ...casts(a, ['string']),
      a.substring(2),
      heddle.concat(a, a),
    ],
  ],
  'reading text': [
    {
      a: [
        'string',
        [
          '',
          ' 12 ',
          '+7',
          '-0',
          '1.5',
          '1e2',
          '.5',
          '300',
          '2.675',
          'NaN',
          '-inf',
          'Infinity',
          'yes',
          'F',
          'abc',
          'YQ==',
          '9223372036854775808',
        ],
      ],
    },
    ({ a }) => [...casts(a, [...SCALARS.split(' '), 'binary']), a.unhex(), a.unbase64()],
  ],
  'times from numbers': [
    { a: INT32, b: ['int64', [-1n, 1600000000n, 2n ** 60n]] },
    ({ a, b }) => [
      a.fromEpochDays(),
      ...each('fromEpochSeconds fromEpochMillis fromEpochMicros', (name) => b[name]()),
    ],
  ],
  'adding to dates': [
    { a: DATE, n: SMALL },
    ({ a, n }) => [a.addTime(n, 'month'), a.add(n), a.cast('string')],
  ],
  ...TIME_CASES,
  lists: [
    { a: LIST, n: SMALL },
    ({ a, n }) => [
      ...each('get elementAt tryElementAt contains listPosition', (name) => a[name](n)),
      ...each('size listSort reverse listDistinct listCompact listMin listMax toJson', (name) =>
        a[name](),
      ),
      a.listSort({ descending: true }),
      call('listSort', a, n.gt(0)),
      a.listSlice(n, 2),
      a.listSlice(1, n),
      a.listJoin('-'),
      heddle.list(a, a).listFlatten(),
      heddle.sequence(1, n),
      heddle.sequence(0, 4, n),
      heddle.mapFromLists(a.listCompact().listDistinct(), a.listCompact().listDistinct()),
      ...casts(a, ['string', { list: 'decimal(1,1)' }, { list: 'timestamp' }]),
    ],
  ],
  'two lists': [
    { a: FLOATS, b: FLOATS },
    ({ a, b }) => [
      ...each('listUnion listIntersect listExcept', (name) => a[name](b)),
      heddle.concat(a, b),
      a.listDistinct(),
      a.contains(b.get(0)),
      ...casts(a, [{ list: 'decimal(3,1)' }]),
    ],
  ],
  maps: [
    { a: MAP, key: PART },
    ({ a, key }) => [
      ...each('size mapKeys mapValues mapEntries toJson', (name) => a[name]()),
      a.get(key),
      a.containsKey(key),
      ...each('listSort listDistinct listMax', (name) =>
        heddle.list(a, new Map([['a', 2]]))[name](),
      ),
      ...casts(a, ['string', { map: ['string', 'timestamp'] }]),
      heddle.mapFromLists(heddle.list(lit(new Date(0)).cast('date')), heddle.list(key)).toJson(),
    ],
  ],
  structs: [
    { a: STRUCT },
    ({ a }) => [
      ...each('a A x.`y', (name) => a.field(name)),
      heddle.list(a, null).field('A'),
      when(a.isNotNull(), heddle.struct({ "it's": a })).field("it's"),
      a.toJson(),
      a.toJson({ omitNulls: false }),
      ...casts(a, ['string', { struct: { p: 'string', q: 'int32', r: 'decimal(2,1)' } }]),
    ],
  ],
  'numbers in json': [
    {
      a: [
        'string',
        ['1.0', '1e2', '"1.0"', '-0.5', '1.25e-1', '300', '-9223372036854775808', '1e30'],
      ],
    },
    ({ a }) => each('int8 int64 decimal(5,2) float32 float64', (type) => a.tryFromJson(type)),
  ],
  json: [
    {
      a: [
        'string',
        [
          '{"at":"2020-01-01T00:00:00.5Z","id":9007199254740993,"price":12345678901234567890.25}',
          '{"ID":"12","other":[1],"price":"1.50","tags":["a",null,2,{"b":true}]}',
          '{"at":"","id":null,"more":{"1":true,"2":"no"},"tags":[]}',
          '{"tags":["only"]}',
          ...['{"more":{"1":1}}', '{"tags":"[]"}', '["NaN",true]'],
          ...['{"id":1.5}', '{"price":1.234}', '{"at":2020}', '{"tags":1}', '{"more":{"x":true}}'],
          ...[
            '{"ID":2,"id":1}',
            '{"id":1} x',
            "{'id':1}",
            '{',
            '{}',
            '[1,2]',
            '7',
            '"a\\n"',
            'null',
            '',
          ],
        ],
      ],
    },
    ({ a }) => [
      a.fromJson(ORDER),
      exprOf({
        ...termOf(a.tryFromJson(ORDER)),
        options: { type: parseType(ORDER), required: [['id']] },
      }),
      ...[ORDER, { list: 'float64' }, 'int32', 'string'].map((type) => a.tryFromJson(type)),
      ...each("$ $.id $.tags $['tags'][0] $.tags[1] $.tags[*] $.tags[*].b $[*]", (path) =>
        a.jsonExtract(path),
      ),
    ],
  ],
};

/** A `Date` holds no microseconds. */
function stored(type, value) {
  if (type.kind === 'date') return Date.parse(value) / 86_400_000;
  if (type.kind !== 'timestamp') return fromJs(type)(value);
  const [, whole, fraction = ''] = /^(.*?)(?:\.(\d+))?Z$/.exec(value);
  return BigInt(Date.parse(`${whole}Z`)) * 1000n + BigInt(fraction.padEnd(6, '0'));
}

function prepared(title, [columns, build], timeZone) {
  const spec = Object.fromEntries(Object.entries(columns).map(([name, [type]]) => [name, type]));
  const schema = parseSchema(spec);
  const rows = schema.reduce(
    (some, { name, type }) => {
      const values = [null, ...columns[name][1].map((value) => stored(type, value))];
      return some.flatMap((row) => values.map((value) => [...row, value]));
    },
    [[]],
  );
  const terms = build(Object.fromEntries(schema.map(({ name }) => [name, heddle.col(name)])));
  const expressions = terms.map((term) => resolved(spec, () => term, timeZone));
  return { title, timeZone, schema, rows, expressions };
}

export const FUNCTION_CASES = [
  ...Object.entries(CASES).map(([title, entry]) => prepared(title, entry, 'UTC')),
  ...Object.entries(TIME_CASES).map(([title, entry]) => prepared(title, entry, 'America/New_York')),
];
