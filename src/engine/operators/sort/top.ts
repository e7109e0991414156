import { BatchBuilder } from '../../columns/builder.js';
import { gatherBatch } from '../../columns/gather.js';
import { selectionOf } from '../../columns/masks.js';
import { type Batch, sliceBatch, splitBatch } from '../../columns/vector.js';
import type { Consumer } from '../../connectors.js';
import { kernels } from '../../kernels/kernels.js';
import type { Arena } from '../../memory/arena.js';
import type { Address } from '../../memory/heap.js';
import type { Spool, SpoolWriter } from '../../spool/spool.js';
import type { Steps } from '../steps.js';
import type { Reservation, Task } from '../task.js';
import { keysOfLevel, sortRows } from './sort-rows.js';

/**
 * Gives, in no order, some of a task's rows that include the first `count` in sorted order. Once it
 * has seen that many, a row that sorts after the last of them is dropped on arrival.
 */
export class TopKeeper implements Consumer<Spool> {
  private kept: BatchBuilder;
  /** The sort key beyond which no row is wanted. */
  private bound: Address = 0;
  private readonly memory: Reservation;
  private readonly arena: Arena;
  private readonly boundMemory: Arena;
  private readonly writer: SpoolWriter;

  constructor(
    private readonly step: Steps['sinks']['top'],
    private readonly task: Task,
  ) {
    this.memory = task.reserve('top');
    this.kept = new BatchBuilder(step.types, this.memory);
    this.arena = task.createArena();
    this.boundMemory = task.createArena();
    this.writer = task.createOutputSpool();
  }

  push(batch: Batch): void {
    this.arena.reset();
    this.kept.append(this.bound ? this.withinBound(batch) : batch);
    const isFull = this.memory.bytes > this.memory.limit / 4;
    if (isFull || this.kept.length >= this.step.count * 2 + this.task.settings.batchRows)
      this.trim();
    // The wanted rows themselves are too large, so the sort that follows has to choose among them.
    if (isFull && this.memory.bytes > this.memory.limit / 8) this.writeOut();
  }

  finish(): Spool {
    this.trim();
    this.writeOut();
    return this.writer.finish();
  }

  private withinBound(batch: Batch): Batch {
    const { arena } = this;
    const mask = arena.allocate(batch.length);
    kernels.markKeysUpTo(
      keysOfLevel(batch, this.step.levels[0]!, arena).values,
      batch.length,
      this.bound,
      mask,
    );
    return gatherBatch(batch, selectionOf(mask, batch.length, arena), arena);
  }

  private trim(): void {
    const { types, levels, count } = this.step;
    if (this.kept.length <= count) return;
    const rows = this.kept.view();
    const { order } = sortRows(rows, levels, this.arena);
    const best = gatherBatch(rows, { rows: order.rows, count }, this.arena);
    this.boundMemory.reset();
    this.bound = keysOfLevel(sliceBatch(best, count - 1, 1), levels[0]!, this.boundMemory).values;
    const kept = new BatchBuilder(types, this.memory);
    kept.append(best);
    this.kept.clear();
    this.kept = kept;
  }

  private writeOut(): void {
    for (const batch of splitBatch(this.kept.view(), this.task.settings.batchRows))
      this.writer.write(batch);
    this.kept.clear();
  }
}
