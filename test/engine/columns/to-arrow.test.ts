import { Table, tableFromIPC, tableToIPC } from 'apache-arrow';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { batchFromArrow, schemaFromArrow } from '../../../src/engine/columns/from-arrow.js';
import { gather } from '../../../src/engine/columns/gather.js';
import { toArrowSchema, toRecordBatch } from '../../../src/engine/columns/to-arrow.js';
import { readValues, vectorOf } from '../../../src/engine/columns/values.js';
import { withArena } from '../../../src/engine/memory/arena.js';
import { INT32, STRING } from '../../../src/engine/plan/types.js';
import { columnOf, seeded } from '../../support/arbitraries.js';

test('every type survives Arrow IPC, with its rows in any order', () => {
  fc.assert(
    fc.property(
      columnOf().filter(({ values }) => values.length > 0),
      ({ type, values }) =>
        withArena((arena) => {
          const { length } = values;
          const rows = vectorOf(INT32, [...values.keys()].reverse(), arena).values;
          const columns = [gather(vectorOf(type, values, arena), { rows, count: length }, arena)];
          const schema = [{ name: 'c', type }];
          const batch = toRecordBatch({ length, columns }, toArrowSchema(schema), arena);
          const table = tableFromIPC(tableToIPC(new Table(batch)));
          expect(schemaFromArrow(table.schema)).toEqual(schema);
          const [back] = batchFromArrow(table.batches[0], arena).columns;
          expect(readValues(back, arena)).toEqual(values.toReversed());
        }),
    ),
    seeded(300),
  );
});

test('the result is a copy, which outlives the memory of the vector', () => {
  const batch = withArena((arena) => {
    const columns = [vectorOf(STRING, ['é', null], arena), vectorOf(INT32, [1, 2], arena)];
    const schema = toArrowSchema([
      { name: 's', type: STRING },
      { name: 'n', type: INT32 },
    ]);
    return toRecordBatch({ length: 2, columns }, schema, arena);
  });
  withArena((arena) => arena.filled(8192, 0xff));
  expect(batch.toArray().map((row) => row.toJSON())).toEqual([
    { s: 'é', n: 1 },
    { s: null, n: 2 },
  ]);
});

test('a batch with no columns keeps its length', () => {
  const batch = withArena((arena) =>
    toRecordBatch({ length: 3, columns: [] }, toArrowSchema([]), arena),
  );
  expect(batch.numRows).toBe(3);
});
