import { gatherBatch } from '../../columns/gather.js';
import { splitSelection } from '../../columns/masks.js';
import type { Batch } from '../../columns/vector.js';
import { Arena } from '../../memory/arena.js';
import type { Address } from '../../memory/heap.js';
import { bytesAt } from '../../memory/views.js';
import type { DataType } from '../../plan/types.js';
import { type Block, blocksOf, rowsOf, sizeOf, sizesByTag } from '../../spool/spool.js';
import { fits, partsToFit, repartition } from '../exchange/partitioner.js';
import type { SortLevel } from '../steps.js';
import type { Reservation, Task } from '../task.js';
import { sortRows } from './sort-rows.js';
import { chooseSplitters, isTiedRange, rangeRouting } from './splitters.js';

/** What a sort in memory needs for each byte of its rows and for each row: copies, keys and entries. */
const BYTES_PER_BYTE = 3;
const BYTES_PER_ROW = 48;
/** A larger sort would keep its thread from other queries, and from an abort, for too long. */
const MOST_BYTES_AT_ONCE = 96 << 20;

export interface SortedBatch {
  readonly batch: Batch;
  /** As in `Ordering`. The very first row's is 1. */
  readonly marks: Address;
}

/**
 * Sorts any number of rows in bounded memory. Rows that fit are sorted at once. Others are split
 * into ranges of keys, which are sorted one after another, so nothing is ever merged.
 */
export class Sorter {
  constructor(
    private readonly types: readonly DataType[],
    private readonly levels: readonly SortLevel[],
    private readonly task: Task,
    private readonly memory: Reservation,
  ) {}

  /** The blocks' rows, which are known to tie on the levels before `level`, in order. */
  async *sort(
    blocks: readonly Block[],
    level: number = 0,
    firstMark: number = 1,
  ): AsyncGenerator<SortedBatch> {
    const { levels, task } = this;
    if (level === levels.length) return yield* this.asTheyAre(blocks, firstMark);
    if (levels[level]!.columns.length === 0) return yield* this.sort(blocks, level + 1, firstMark);
    const needed = sizeOf(blocks) * BYTES_PER_BYTE + rowsOf(blocks) * BYTES_PER_ROW;
    const limit = Math.min(this.memory.limit, MOST_BYTES_AT_ONCE);
    if (fits(needed, limit, blocks, task)) return yield* this.inMemory(blocks, level, firstMark);

    const arena = task.createArena();
    const splitters = await chooseSplitters(
      blocks,
      this.types,
      levels[level]!,
      partsToFit(needed, limit),
      task,
      arena,
    );
    const parts = await repartition(
      blocks,
      this.types,
      rangeRouting(levels[level]!, splitters),
      task,
      this.memory,
    );
    arena.release();
    let mark = firstMark;
    for (const range of sizesByTag([parts.spool]).keys()) {
      yield* this.sort(
        blocksOf([parts.spool], range),
        isTiedRange(range) ? level + 1 : level,
        mark,
      );
      mark = level + 1;
    }
    parts.discard();
  }

  private async *inMemory(
    blocks: readonly Block[],
    level: number,
    firstMark: number,
  ): AsyncGenerator<SortedBatch> {
    const { task } = this;
    const held = new Arena(this.memory);
    const arena = task.createArena();
    const rows = await task.loadBlocks(blocks, this.types, held);
    const { order, marks } = sortRows(rows, this.levels, held, level);
    bytesAt(marks, 1)[0] = firstMark;
    let position = 0;
    for (const selection of splitSelection(order, task.settings.batchRows)) {
      await task.checkpoint();
      arena.reset();
      yield { batch: gatherBatch(rows, selection, arena), marks: marks + position };
      position += selection.count;
    }
    arena.release();
    held.release();
  }

  private async *asTheyAre(
    blocks: readonly Block[],
    firstMark: number,
  ): AsyncGenerator<SortedBatch> {
    const arena = this.task.createArena();
    let mark = firstMark;
    for await (const batch of this.task.readBlocks(blocks, this.types)) {
      arena.reset();
      const marks = arena.filled(batch.length, 0);
      bytesAt(marks, 1)[0] = mark;
      mark = 0;
      yield { batch, marks };
    }
    arena.release();
  }
}
