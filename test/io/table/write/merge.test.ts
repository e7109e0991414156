import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { createEngine } from '../../../../src/io/engine.js';
import { seeded } from '../../../support/arbitraries.js';
import { scratchFolder } from '../../../support/task.js';

const engine = createEngine({ threads: 2 });
afterAll(() => engine.close());

const schema = { name: 'string', time: 'int32', score: 'int32', league: 'string' };
const teams = (...rows) =>
  engine.fromRows(
    rows.map(([name, time, score, league = '1']) => ({ name, time, score, league })),
    { schema },
  );
const read = async (path) =>
  (await engine.readParquet(path).sort('name').toArray()).map(Object.values);
const newest = { key: 'name', newestBy: 'time' };

test('the newest row of each key wins, and the frame wins a tie', async () => {
  const path = scratchFolder();
  const first = await teams(['a', 2, 1], ['a', 1, 9], ['b', 2, 1], ['c', 2, 1]).mergeInto(
    path,
    newest,
  );
  expect(first).toMatchObject({ inserted: 3, updated: 0 });
  const second = await teams(['a', 1, 2], ['b', 2, 2], ['c', 3, 2], ['d', 0, 2]).mergeInto(
    path,
    newest,
  );
  expect(second).toMatchObject({ inserted: 1, updated: 2 });
  expect(await read(path)).toEqual([
    ['a', 2, 1, '1'],
    ['b', 2, 2, '1'],
    ['c', 3, 2, '1'],
    ['d', 0, 2, '1'],
  ]);
  expect(engine.cacheStatistics()).toMatchObject({ frames: 0 });
});

test('only files with a replaced row are written again, and a row can change partition', async () => {
  const path = scratchFolder();
  const filesIn = (league) => readdirSync(`${path}/league=${league}`);
  await teams(['a', 5, 1, '1'], ['b', 1, 1, '2'], ['c', 1, 1, '2']).writeParquet(path, {
    partitionBy: ['league'],
  });
  const untouched = filesIn(1);
  const summary = await teams(['a', 4, 2, '1'], ['b', 2, 2, '3']).mergeInto(path, newest);
  expect(summary).toMatchObject({ updated: 1, filesRemoved: 1, rows: 2 });
  expect(filesIn(1)).toEqual(untouched);
  expect(await read(path)).toEqual(
    [
      ['a', 5, 1, '1'],
      ['c', 1, 1, '2'],
      ['b', 2, 2, '3'],
    ].sort(),
  );
});

test('any run of merges gives what a map would', async () => {
  const row = fc.tuple(
    fc.constantFrom(...'abcdef'),
    fc.option(fc.nat(4)),
    fc.nat(99),
    fc.constantFrom('1', '02', null),
  );
  const frame = fc.uniqueArray(row, {
    maxLength: 5,
    selector: ([name, time]) => `${name} ${time}`,
  });
  await fc.assert(
    fc.asyncProperty(
      fc.array(frame, { minLength: 1, maxLength: 4 }),
      fc.subarray(['league']),
      async (frames, partitionBy) => {
        const path = scratchFolder();
        const model = new Map();
        for (const rows of frames) {
          await teams(...rows).mergeInto(path, { ...newest, partitionBy });
          for (const next of rows)
            if ((next[1] ?? -1) >= (model.get(next[0])?.[1] ?? -1)) model.set(next[0], next);
        }
        expect(await read(path)).toEqual([...model.values()].sort());
      },
    ),
    seeded(15),
  );
});

test('with a key of two columns and no newestBy, the frame wins and may add a column', async () => {
  const path = scratchFolder();
  await teams(['a', 1, 1], ['a', 1, 1], ['b', 1, 1]).writeParquet(path);
  await teams(['a', 1, 2])
    .withColumns(() => ({ note: 'new' }))
    .mergeInto(path, { key: ['name', 'time'] });
  expect(await read(path)).toEqual([
    ['a', 1, 2, '1', 'new'],
    ['b', 1, 1, '1', null],
  ]);
});

test.each([
  ['a null key', () => teams([null, 1, 1]), newest, /"name" has nulls/],
  [
    'a repeated key',
    () => teams(['a', 1, 1], ['a', 2, 1]),
    { key: 'name' },
    /key { name: 'a' } more than once/,
  ],
  ['a missing column', () => teams(['a', 2, 1]).drop('score'), newest, /lacks the column "score"/],
  [
    'another type',
    () => teams(['a', 2, 1]).withColumns(() => ({ score: 'x' })),
    newest,
    /"score" has a type/,
  ],
  [
    'a tie-breaker that is the key',
    () => teams(),
    { key: 'name', tieBreaker: 'name' },
    /not stored/,
  ],
  [
    'a tie-breaker that is newestBy',
    () => teams(),
    { key: 'name', newestBy: 'score', tieBreaker: 'Score' },
    /not stored/,
  ],
  ['no key', () => teams(), {}, /needs { key }/],
])('%s is refused, and the table stays', async (_, frame, options, message) => {
  const path = scratchFolder();
  await teams(['a', 1, 1]).writeParquet(path);
  await expect(frame().mergeInto(path, options)).rejects.toThrow(message);
  expect(await read(path)).toEqual([['a', 1, 1, '1']]);
});

test('of two merges at once, one wins', async () => {
  const path = scratchFolder();
  await teams(['a', 1, 0]).writeParquet(path);
  const outcomes = await Promise.allSettled(
    [1, 2].map((score) => teams(['b', 1, score]).mergeInto(path, newest)),
  );
  const winner = outcomes.findIndex(({ status }) => status === 'fulfilled');
  expect(outcomes[1 - winner].reason).toMatchObject({ code: 'WRITE_CONFLICT' });
  expect(await read(path)).toEqual([
    ['a', 1, 0, '1'],
    ['b', 1, winner + 1, '1'],
  ]);
});
