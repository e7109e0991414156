import { expect, test } from 'vitest';
import { sharedEngine } from '../../support/engine.js';

const engine = sharedEngine({ threads: 1 });

test('types follow from all of the rows, however far apart they are', async () => {
  const rows = Array.from({ length: 9000 }, () => ({ late: null, nested: { list: [] } }));
  rows[3000].nested = { list: [1n] };
  rows[8999] = { late: 'x', nested: { flag: true } };
  expect(await engine.fromRows(rows).schema()).toEqual({
    late: 'string',
    nested: { struct: { list: { list: 'int64' }, flag: 'boolean' } },
  });
  rows[0].late = 1;
  await expect(engine.fromRows(rows).schema()).rejects.toThrow(/"late".*both 1 and 'x'/);
});

test('the holes of a sparse array are nulls', async () => {
  const n = Object.assign(new Array(3), { 1: 5 });
  expect(await engine.fromColumns({ n }).toArray()).toEqual([{ n: null }, { n: 5 }, { n: null }]);
});

test('rows that are converted a few at a time come back whole and in order', async () => {
  const rows = Array.from({ length: 5000 }, (_, n) => ({
    n,
    text: `${n}`,
    list: [n],
    pair: { n },
  }));
  expect(await engine.fromRows(rows.toReversed()).sort('n').toArray()).toEqual(rows);
});

test('distinct on some columns keeps the same whole row whatever is selected later', async () => {
  const once = engine
    .fromRows([
      { key: 'k', a: 2, b: 1 },
      { key: 'k', a: 1, b: 9 },
      { key: null, a: 4, b: 4 },
      { key: null, a: 4, b: 3 },
    ])
    .distinct('key')
    .sort('key');
  expect(await once.toArray()).toEqual([
    { key: null, a: 4, b: 3 },
    { key: 'k', a: 1, b: 9 },
  ]);
  expect(await once.select('b').toArray()).toEqual([{ b: 3 }, { b: 9 }]);
});
