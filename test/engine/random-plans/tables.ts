import { toJs } from '../../../src/engine/frame/js-values.js';
import { parseType, schemaSpecOf } from '../../../src/engine/frame/type-spec.js';
import { duckdb, sqlType, sqlValue } from '../../support/duckdb.js';

const LONG = 'a text long enough to need several words of a key';

// Few values, so that keys repeat, and floats whose sums are exact in any order.
const SAMPLES = [
  ['boolean', [true, false]],
  ['int8', [-128, 0, 1, 127]],
  ['int16', [-300, 0, 1, 2]],
  ['int32', [-(2 ** 31), -1, 0, 1, 2, 3, 4, 5, 6, 7, 256, 2 ** 31 - 1]],
  ['int64', [-1n, 0n, 1n, 2n, 2n ** 32n, 9007199254740992n, 9007199254740993n]],
  ['float32', [-1.5, 0, 0.25, 8]],
  ['float64', [-2.5, -0, 0, 0.25, 1, 3, 1024.5]],
  ['float64', [-Infinity, -0, 0, 1, Infinity, NaN]],
  ['decimal(9,2)', [-150n, 0n, 10n, 20n, 30n, 999999999n]],
  ['decimal(30,4)', [-(10n ** 25n), 0n, 1n, 15000n, 2n ** 64n, 10n ** 25n]],
  ['string', ['', 'a', 'a\0', 'a\0b', 'ab', 'b', 'é', '😀', '\uffff', LONG, `${LONG}!`]],
  ['binary', [[], [0], [0, 0], [0, 1], [1], [255]].map((bytes) => Uint8Array.from(bytes))],
  ['date', [-1, 0, 1, 2, 18000, 18031, 18400]],
  ['timestamp', [-1_000_000n, 0n, 1000n, 2_000_000n, 1569888000000000n, 1572566400000000n]],
  ['null', [null]],
  [{ list: 'int32' }, [[], [1], [1, 2], [null], [2, 1, null, 3]]],
  [{ list: { struct: { s: 'string' } } }, [[], [['a']], [['a'], [null], null], [[LONG]]]],
  [
    { struct: { x: 'int32', s: 'string' } },
    [
      [1, 'a'],
      [1, null],
      [null, null],
      [2, LONG],
    ],
  ],
  [
    { map: ['string', 'int64'] },
    [
      [],
      [['a', 1n]],
      [
        ['a', null],
        ['b', 2n],
      ],
    ],
  ],
].map(([spec, values]) => ({ type: parseType(spec), values }));

export function samplesOf(type) {
  return SAMPLES.find((sample) => JSON.stringify(sample.type) === JSON.stringify(type))?.values;
}

/** Draws from one seed, so that a failure names all that is needed to repeat it. */
export class Dice {
  names = 0;

  constructor(seed) {
    this.state = seed;
  }

  below(count) {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * count);
  }

  chance(share) {
    return this.below(1000) < share * 1000;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  some(items, least, most) {
    const rest = [...items];
    const count = Math.min(least + this.below(most - least + 1), items.length);
    return Array.from({ length: count }, () => rest.splice(this.below(rest.length), 1)[0]);
  }

  name() {
    return `c${this.names++}`;
  }
}

/** The same random rows as a frame and as a DuckDB table. Its first column is unique. */
export async function randomTable(dice, engine, { like = [], mostRows = 150 } = {}) {
  const borrowed = like.filter(({ type }) => samplesOf(type));
  const extra = dice
    .some(SAMPLES, 1, 5)
    .map(({ type, values }) => ({ name: dice.name(), type, values }));
  const id = { name: dice.name(), type: parseType('int32') };
  const others = [
    ...borrowed.map((column) => ({ ...column, values: samplesOf(column.type) })),
    ...extra,
  ];
  const columns = [id, ...others];
  const nullShare = dice.pick([0, 0.1, 0.5]);
  const skew = dice.pick([0, 0, 0.9]);
  const rows = Array.from(
    { length: dice.pick([0, 1, 5, mostRows >> 1, mostRows, mostRows]) },
    (_, index) => [
      index,
      ...others.map(({ values }) =>
        dice.chance(skew) ? values[0] : dice.chance(nullShare) ? null : dice.pick(values),
      ),
    ],
  );

  const table = `t_${id.name}`;
  await duckdb.run(
    `create or replace table ${table} (${columns.map(({ name, type }) => `${name} ${sqlType(type)}`)})`,
  );
  const tuples = rows.map(
    (row) => `(${row.map((value, index) => sqlValue(value, columns[index].type))})`,
  );
  if (rows.length > 0) await duckdb.run(`insert into ${table} values ${tuples}`);
  const objects = rows.map((row) =>
    Object.fromEntries(columns.map(({ name, type }, index) => [name, toJs(type)(row[index])])),
  );
  return {
    frame: engine.fromRows(objects, { schema: schemaSpecOf(columns) }),
    sql: `from ${table}`,
    unique: id.name,
  };
}
