import fc from 'fast-check';
import { expect, test } from 'vitest';
import { VectorBuilder } from '../../../src/engine/columns/builder.js';
import { concatenate, gather, gatherOrNull } from '../../../src/engine/columns/gather.js';
import { selectionOf } from '../../../src/engine/columns/masks.js';
import { readValues, vectorOf } from '../../../src/engine/columns/values.js';
import { sliceVector } from '../../../src/engine/columns/vector.js';
import { BOOLEAN, INT32 } from '../../../src/engine/plan/types.js';
import { blocksOf, diskBytes } from '../../../src/engine/spool/spool.js';
import { columnOf, seeded } from '../../support/arbitraries.js';
import { testTask } from '../../support/task.js';

function forAnyColumn(check, settings = {}) {
  const task = testTask(settings);
  const arena = task.createArena();
  const property = fc.property(columnOf(), ({ type, values }) => {
    arena.reset();
    const read = (vector) => readValues(vector, arena);
    check({ type, values, vector: vectorOf(type, values, arena), read, arena, task });
  });
  fc.assert(property, seeded(300));
}

test('gathering picks rows, and -1 picks a null', () => {
  forAnyColumn(({ values, vector, read, arena }) => {
    const select = (rows) => ({ rows: vectorOf(INT32, rows, arena).values, count: rows.length });
    const rows = [...values.keys()].reverse();
    expect(read(gather(vector, select(rows), arena))).toEqual(values.toReversed());
    const [padded] = gatherOrNull([vector], select([-1, ...rows]), arena);
    expect(read(padded)).toEqual([null, ...values.toReversed()]);
  });
});

test('slices concatenated or appended give the rows again', () => {
  forAnyColumn(({ type, values, vector, read, arena, task }) => {
    const half = values.length >> 1;
    const parts = [sliceVector(vector, half, values.length - half), sliceVector(vector, 0, half)];
    const expected = [...values.slice(half), ...values.slice(0, half)];
    expect(read(concatenate(type, parts, arena))).toEqual(expected);
    const builder = new VectorBuilder(type, task.memory);
    for (const part of parts) builder.append(part, arena);
    expect(read(builder.view())).toEqual(expected);
  });
});

test('a mask selects exactly its rows', () => {
  const arena = testTask().createArena();
  const property = fc.property(fc.array(fc.boolean(), { maxLength: 70, size: 'max' }), (mask) => {
    const { rows, count } = selectionOf(vectorOf(BOOLEAN, mask, arena).values, mask.length, arena);
    const selected = readValues(
      { ...vectorOf(INT32, [], arena), values: rows, length: count },
      arena,
    );
    expect(selected).toEqual([...mask.keys()].filter((row) => mask[row]));
  });
  fc.assert(property, seeded(200));
});

test('blocks come back whole from a spool that overflows to disk', () => {
  let spilled = 0;
  forAnyColumn(
    ({ type, values, vector, read, arena, task }) => {
      const writer = task.createSpool();
      for (let copy = 0; copy < 100; copy++) {
        writer.write({ length: values.length, columns: [vector, vector] });
      }
      const spool = writer.finish();
      spilled += diskBytes(spool);
      const blocks = blocksOf([spool]);
      const straddling = blocks.find((block) => block.offset + block.size > 65536);
      for (const block of [blocks[0], straddling, blocks.at(-1)].filter(Boolean)) {
        expect(task.readBlock(block, [type, type], arena).columns.map(read)).toEqual([
          values,
          values,
        ]);
        expect(task.readBlock(block, [type, type], arena, [1]).columns.map(read)).toEqual([values]);
      }
      writer.discard();
    },
    { memory: 128 << 10 },
  );
  expect(spilled).toBeGreaterThan(0);
});
