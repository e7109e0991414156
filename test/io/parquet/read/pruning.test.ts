import fc from 'fast-check';
import { expect, test } from 'vitest';
import { trueRows } from '../../../../src/engine/columns/gather.js';
import { resolveCall } from '../../../../src/engine/functions/registry.js';
import { kernels } from '../../../../src/engine/kernels/kernels.js';
import { withArena } from '../../../../src/engine/memory/arena.js';
import { compileExpression } from '../../../../src/engine/operators/evaluate.js';
import { column as columnOf, literal } from '../../../../src/engine/plan/expressions.js';
import * as types from '../../../../src/engine/plan/types.js';
import { seeded } from '../../../support/arbitraries.js';
import { testTask } from '../../../support/task.js';
import {
  BYTE_ARRAY,
  DOUBLE,
  FIXED,
  INT32,
  byteArrays,
  column,
  craft,
  doubles,
  int32s,
  integerType,
  page,
} from './crafting.js';
import { duckdbBytes, read } from './reading.js';

const SEMANTICS = { timeZone: 'UTC' };
const LITERAL_TYPES = {
  bigint: types.INT64,
  number: types.FLOAT64,
  string: types.STRING,
  object: types.NULL,
};

/** Resolves `[name, ...args]`, in which `{ path }` is a column or field and all else a literal. */
function resolve(term, schema) {
  if (Array.isArray(term)) {
    const args = term.slice(1).map((arg) => resolve(arg, schema));
    return resolveCall(term[0], args, SEMANTICS);
  }
  if (!term?.path)
    return term?.kind === 'literal' ? term : literal(term, LITERAL_TYPES[typeof term]);
  const [top, ...fields] = term.path.split('.');
  return fields.reduce(
    (struct, name) => resolveCall('field', [struct], SEMANTICS, { name }),
    columnOf(schema.find(({ name }) => name === top)),
  );
}

const at = (path) => ({ path });

/** How many row groups a filter skips, and how many of the rows that are read meet it. */
async function scan(file, term, { isPruned = true, task = testTask() } = {}) {
  let evaluate;
  let matches = 0;
  const { counters } = await read(file, {
    task,
    filters(schema) {
      const filter = resolve(term, schema);
      evaluate = compileExpression(filter, schema, task.memory);
      return isPruned ? [filter] : [];
    },
    onBatch: (batch) =>
      withArena((arena) => {
        matches += kernels.countMask(trueRows(evaluate(batch, arena), arena), batch.length);
      }),
  });
  return { skipped: counters.rowGroupsSkipped ?? 0, matches };
}

/** Four row groups, numbered by `part`. */
let fourGroups;
function groupedFile() {
  return (fourGroups ??= duckdbBytes(
    `select i::int as id, part, if(part = 1, null, if(part = 2 and i % 2 = 0, null, part)) as holes,
       if(i = 5, 'nan'::double, i) as number, chr((97 + part)::int) || i % 2 as text,
       (2147483646 + part)::uinteger as unsigned, (part - 1.5)::decimal(30, 1) as amount,
       (timestamp '2024-03-15' + to_hours(part))::timestamp_ms as time, if(i = 0, null, {part: part}) as nest
     from (select i, i // 2048 as part from range(8192) t(i))`,
    'row_group_size 2048',
  ));
}

test.each([
  [['eq', at('part'), 2n], 3, 2048],
  [['ne', at('part'), 2n], 1, 6144],
  [['lt', 6143n, at('id')], 3, 2048],
  [['le', at('id'), 2048n], 2, 2049],
  [['in', at('part'), 0n, 3n, null], 2, 4096],
  [['not', ['or', ['lt', at('part'), 1n], ['gt', at('part'), 1n]]], 3, 2048],
  [['isNull', at('holes')], 2, 3072],
  [['isNotNull', at('holes')], 1, 5120],
  [['ge', at('holes'), 0n], 1, 5120],
  [['ge', at('text'), 'c'], 2, 4096],
  [['gt', at('unsigned'), 2147483647n], 2, 4096],
  [['lt', at('amount'), literal(0n, types.decimalType(30, 1))], 2, 4096],
  [['ge', at('time'), literal(1710471600000000n, types.TIMESTAMP)], 3, 2048],
  [['eq', at('nest.part'), 3n], 3, 2048],
  [['isNull', at('nest.part')], 0, 1],
  [['lt', at('number'), 3000], 2, 2999],
  [['gt', at('number'), 1e9], 0, 1],
])('statistics skip row groups (%#)', async (term, skipped, matches) => {
  expect(await scan(await groupedFile(), term)).toEqual({ skipped, matches });
});

test('no filter matches fewer rows for skipping', async () => {
  const file = await groupedFile();
  const subject = fc.constantFrom('id', 'part', 'holes', 'number', 'amount', 'nest.part').map(at);
  const constant = fc.constantFrom(null, -1n, 0n, 1n, 2n, 3n, 2047n, 2048n, 0.5, -0, NaN, Infinity);
  const comparison = fc.constantFrom('eq', 'ne', 'lt', 'le', 'gt', 'ge');
  const { condition } = fc.letrec((tie) => ({
    condition: fc.oneof(
      { maxDepth: 2 },
      fc.tuple(comparison, subject, fc.oneof(constant, subject)),
      fc.tuple(fc.constantFrom('isNull', 'isNotNull'), subject),
      fc.tuple(fc.constant('in'), subject, constant, constant),
      fc.tuple(fc.constant('not'), tie('condition')),
      fc.tuple(fc.constantFrom('and', 'or'), tie('condition'), tie('condition')),
    ),
  }));
  const task = testTask();
  await fc.assert(
    fc.asyncProperty(condition, async (term) => {
      const { matches } = await scan(file, term, { task, isPruned: false });
      expect((await scan(file, term, { task })).matches).toBe(matches);
    }),
    seeded(150),
  );
  expect(task.counters.rowGroupsSkipped).toBeGreaterThan(20);
});

const old = (min, max) => ({ field_1: max, field_2: min });
const current = (min, max) => ({ field_5: max, field_6: min });
const TEXT = column(BYTE_ARRAY, { converted: 0 });

test.each([
  [
    'a NaN that the maximum leaves out',
    column(DOUBLE),
    doubles(1, NaN),
    { statistics: current(doubles(1), doubles(1)) },
    ['gt', 5],
  ],
  [
    'a NaN as the minimum',
    column(DOUBLE),
    doubles(NaN, 1),
    { statistics: old(doubles(NaN), doubles(NaN)) },
    ['lt', 5],
  ],
  [
    'zero as the minimum of minus zero',
    column(DOUBLE),
    doubles(-0, 1),
    { statistics: current(doubles(0), doubles(1)) },
    ['eq', -0],
  ],
  [
    'text ordered by signed bytes',
    TEXT,
    byteArrays('a', 'é'),
    { statistics: old('é', 'é'), isOrdered: true },
    ['eq', 'a'],
  ],
  [
    'text in an order that is not stated',
    TEXT,
    byteArrays('a', 'B'),
    { statistics: current('a', 'b') },
    ['eq', 'B'],
  ],
  [
    'a maximum that was cut short',
    TEXT,
    byteArrays('a', 'bbbb'),
    { statistics: current('a', 'bb'), isOrdered: true },
    ['eq', 'bbbb'],
  ],
  [
    'unsigned numbers ordered as signed',
    column(INT32, { logical: integerType(32, false) }),
    int32s(-1, 1),
    { statistics: old(int32s(-1), int32s(-1)) },
    ['eq', 1n],
  ],
  [
    'a minimum above the maximum',
    column(INT32),
    int32s(1, 9),
    { statistics: current(int32s(9), int32s(1)) },
    ['eq', 1n],
  ],
  [
    "decimals from Arrow's early C++ writer",
    column(FIXED, { length: 2, converted: 5, precision: 4, scale: 0 }),
    Buffer.of(0, 1, 0, 2),
    {
      statistics: current(Buffer.of(0, 2), Buffer.of(0, 2)),
      isOrdered: true,
      writer: 'parquet-cpp version 1.5.1-SNAPSHOT',
    },
    ['eq', literal(1n, types.decimalType(4, 0))],
  ],
])('doubtful statistics lose no row: %s', async (_, schema, body, options, [name, value]) => {
  const file = craft(schema, [page(2, body)], options);
  expect(await scan(file, [name, at('value'), value])).toEqual({ skipped: 0, matches: 1 });
});

test('old statistics of signed numbers are used', async () => {
  const file = craft(column(INT32), [page(2, int32s(-1, 1))], {
    statistics: old(int32s(-1), int32s(1)),
  });
  expect(await scan(file, ['gt', at('value'), 1n])).toEqual({ skipped: 1, matches: 0 });
});
