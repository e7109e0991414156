import { flatten, gatherBatch, gatherOrNull } from '../columns/gather.js';
import { type Batch, flatVector } from '../columns/vector.js';
import { kernels } from '../kernels/kernels.js';
import { bytesAt, int32sAt } from '../memory/views.js';
import { INT32 } from '../plan/types.js';
import { compileExpression } from './evaluate.js';
import type { Operator } from './operator.js';
import type { Steps } from './steps.js';
import type { Task } from './task.js';

export function createExplode(step: Steps['operators']['explode'], task: Task): Operator {
  const evaluate = compileExpression(step.list, step.schema, task.memory);
  const { batchRows } = task.settings;
  const inputArena = task.createArena();
  const arena = task.createArena();
  const [rowsAt, itemsAt, positionsAt] = [0, 1, 2].map(() => task.memory.allocate(batchRows * 4));
  const rows = int32sAt(rowsAt!, batchRows);
  const items = int32sAt(itemsAt!, batchRows);
  const positions = int32sAt(positionsAt!, batchRows);

  return function* (batch) {
    inputArena.reset();
    const list = flatten(evaluate(batch, inputArena), inputArena);
    const ranges = int32sAt(list.values, list.length * 2);
    const validity = list.validity ? bytesAt(list.validity, list.length) : undefined;
    const output = (count: number): Batch => {
      arena.reset();
      const repeated = gatherBatch(batch, { rows: rowsAt!, count }, arena).columns;
      const [item] = gatherOrNull(list.children, { rows: itemsAt!, count }, arena);
      const hasItem = arena.filled(count, 0);
      kernels.markFound(itemsAt!, count, hasItem);
      const position = flatVector(INT32, count, positionsAt!, hasItem);
      return {
        length: count,
        columns: [...repeated, item!, ...(step.withPosition ? [position] : [])],
      };
    };

    let count = 0;
    for (let row = 0; row < list.length; row++) {
      const length = validity?.[row] === 0 ? 0 : ranges[row * 2 + 1]!;
      const copies = step.keepEmpty ? Math.max(length, 1) : length;
      for (let position = 0; position < copies; position++) {
        rows[count] = row;
        items[count] = length === 0 ? -1 : ranges[row * 2]! + position;
        positions[count] = position;
        if (++count < batchRows) continue;
        yield output(count);
        count = 0;
      }
    }
    yield output(count);
  };
}
