import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readValues, vectorOf } from '../../../src/engine/columns/values.js';
import { flatVector } from '../../../src/engine/columns/vector.js';
import { KeyTable } from '../../../src/engine/operators/keys/key-table.js';
import { INT32, INT64 } from '../../../src/engine/plan/types.js';
import { anyType, seeded, valueOf } from '../../support/arbitraries.js';
import { testTask } from '../../support/task.js';

/** Equal for keys that are equal: -0 prints as 0, and every NaN alike. */
const identity = (row) =>
  JSON.stringify(row, (_, value) =>
    typeof value === 'bigint' || typeof value === 'number' ? `${value}` : value,
  );

/** Inserts batches of rows, checking before each what is found, and at the end what is stored. */
function expectAsMap(task, types, batches) {
  const arena = task.createArena();
  const table = new KeyTable(types, task.memory);
  const known = new Map();
  for (const rows of batches) {
    const columns = types.map((type, index) =>
      vectorOf(
        type,
        rows.map((row) => row[index]),
        arena,
      ),
    );
    const ids = (method) =>
      readValues(
        flatVector(INT32, rows.length, table[method]({ length: rows.length, columns }, arena)),
        arena,
      );
    const expected = () => rows.map((row) => known.get(identity(row)) ?? -1);
    expect(ids('find')).toEqual(expected());
    for (const row of rows) if (!known.has(identity(row))) known.set(identity(row), known.size);
    expect(ids('insert')).toEqual(expected());
    arena.reset();
  }
  const stored = table.keys(0, table.size, arena).map((vector) => readValues(vector, arena));
  expect(
    Array.from({ length: table.size }, (_, id) => identity(stored.map((values) => values[id]))),
  ).toEqual([...known.keys()]);
  task.memory.release();
}

test('keys of any types get dense ids, however their ranges grow from batch to batch', () => {
  const task = testTask();
  const cases = fc.array(anyType(1), { minLength: 1, maxLength: 4 }).chain((types) =>
    fc.array(fc.tuple(...types.map(valueOf)), { minLength: 1, maxLength: 12 }).chain((rows) => {
      const batches = fc.array(fc.array(fc.constantFrom(...rows), { minLength: 1, maxLength: 6 }));
      return fc.tuple(fc.constant(types), batches);
    }),
  );
  fc.assert(
    fc.property(cases, ([types, batches]) => expectAsMap(task, types, batches)),
    seeded(400),
  );
});

test.each([1n, -3n, 1_000_003n, 2n ** 48n])(
  'many keys in steps of %s survive every repacking',
  (step) => {
    const batches = Array.from({ length: 12 }, (_, batch) =>
      Array.from({ length: 1000 }, (_, row) => [
        row === 7 && batch > 3 ? null : BigInt(batch * 900 + row) * step,
        batch >> 2,
      ]),
    );
    expectAsMap(testTask(), [INT64, INT32], batches);
  },
);
