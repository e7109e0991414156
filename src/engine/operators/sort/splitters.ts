// Dividing rows into ranges of keys. Every splitter is a real key and gets a range of its own, so a
// key that most rows share ends up alone, where it needs no sorting.
import { VectorBuilder } from '../../columns/builder.js';
import { flatten, gather, gatherBatch } from '../../columns/gather.js';
import type { Selection } from '../../columns/masks.js';
import type { FlatVector } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import type { Arena } from '../../memory/arena.js';
import { Scope } from '../../memory/scope.js';
import { bytesAt, int32sAt } from '../../memory/views.js';
import { BINARY, type DataType } from '../../plan/types.js';
import { type Block, rowsOf } from '../../spool/spool.js';
import type { Routing } from '../exchange/partitioner.js';
import { encodeSortKeys } from '../keys/sort-keys.js';
import type { SortLevel } from '../steps.js';
import type { Task } from '../task.js';
import { keysOfLevel, sortRows } from './sort-rows.js';

const SAMPLES_PER_RANGE = 32;
const BLOCKS_PER_RANGE = 2;

/** Whether a range holds only rows whose key equals a splitter. */
export function isTiedRange(range: number): boolean {
  return range % 2 === 1;
}

export function rangeRouting(level: SortLevel, splitters: FlatVector): Routing {
  return {
    partitions: splitters.length * 2 + 1,
    route(batch, arena) {
      const ids = arena.allocate(batch.length * 4);
      const keys = keysOfLevel(batch, level, arena).values;
      kernels.findKeyRanges(keys, batch.length, splitters.values, splitters.length, ids);
      return ids;
    },
  };
}

/** Sorted, distinct keys that divide some blocks into about `ranges` equal parts. */
export async function chooseSplitters(
  blocks: readonly Block[],
  types: readonly DataType[],
  level: SortLevel,
  ranges: number,
  task: Task,
  arena: Arena,
): Promise<FlatVector> {
  const scope = new Scope(task.memory);
  const sample = new VectorBuilder(BINARY, scope);
  const sampled = evenlySpaced(blocks.length, ranges * BLOCKS_PER_RANGE).map(
    (index) => blocks[index]!,
  );
  const share = (ranges * SAMPLES_PER_RANGE) / rowsOf(sampled);
  const scratch = task.createArena();
  for await (const batch of task.readBlocks(sampled, types, level.columns)) {
    scratch.reset();
    const rows = selection(evenlySpaced(batch.length, Math.ceil(batch.length * share)), scratch);
    const { columns } = gatherBatch(batch, rows, scratch);
    sample.append(encodeSortKeys(columns, rows.count, scratch, level.directions), scratch);
  }

  const keys = sample.view();
  const { order, marks } = sortRows(
    { length: keys.length, columns: [keys] },
    [{ columns: [0], directions: [] }],
    scratch,
  );
  const rows = int32sAt(order.rows, order.count);
  const differs = bytesAt(marks, order.count);
  // Stepping back to the first of its equals makes repeats of a key the same row.
  const firstOfEquals = (position: number): number =>
    rows[Math.max(0, differs.lastIndexOf(1, position))]!;
  const chosen = new Set(evenlySpaced(keys.length, ranges).map(firstOfEquals));
  const splitters = flatten(gather(keys, selection([...chosen], arena), arena), arena);
  const { values, length } = splitters;
  kernels.copySlices(values, length, arena.allocate(kernels.totalLength(values, length)), values);
  scratch.release();
  scope.release();
  return splitters;
}

/** Up to `count` indices below `length`. */
function evenlySpaced(length: number, count: number): number[] {
  const taken = Math.min(length, count);
  return Array.from({ length: taken }, (_, index) => Math.floor(((index + 0.5) * length) / taken));
}

function selection(indices: readonly number[], arena: Arena): Selection {
  const rows = arena.allocate(indices.length * 4);
  int32sAt(rows, indices.length).set(indices);
  return { rows, count: indices.length };
}
