import { BatchBuilder } from '../../columns/builder.js';
import { type Batch, sliceBatch } from '../../columns/vector.js';
import type { Consumer } from '../../connectors.js';
import type { Spool, SpoolWriter } from '../../spool/spool.js';
import type { Steps } from '../steps.js';
import type { Task } from '../task.js';

/** Keeps rows in a spool, each block tagged with its morsel so that their order can be restored. */
export class Collector implements Consumer<Spool> {
  private rowsWanted: number;
  private morsel = 0;
  private readonly writer: SpoolWriter;
  /** Joins the small batches that a filter leaves. */
  private readonly pending: BatchBuilder;

  constructor(
    { types, limit, quota }: Steps['sinks']['collect'],
    private readonly task: Task,
  ) {
    this.rowsWanted = limit ?? Infinity;
    this.writer = task.createOutputSpool(quota);
    this.pending = new BatchBuilder(types, task.memory);
  }

  /** A task takes its morsels in order, so its own first rows are all that a limit can need of it. */
  get isSatisfied(): boolean {
    return this.rowsWanted === 0;
  }

  push(whole: Batch): void {
    const batch = whole.length > this.rowsWanted ? sliceBatch(whole, 0, this.rowsWanted) : whole;
    this.rowsWanted -= batch.length;
    const { morsel, settings } = this.task;
    const isSmall = batch.length < settings.batchRows / 2;
    if (
      morsel !== this.morsel ||
      !isSmall ||
      this.pending.length + batch.length > settings.batchRows
    )
      this.flush();
    this.morsel = morsel;
    if (isSmall) this.pending.append(batch);
    else this.writer.write(batch, morsel);
  }

  finish(): Spool {
    this.flush();
    return this.writer.finish();
  }

  private flush(): void {
    if (this.pending.length === 0) return;
    this.writer.write(this.pending.view(), this.morsel);
    this.pending.clear();
  }
}
