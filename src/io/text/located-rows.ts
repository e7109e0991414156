import { gatherBatch } from '../../engine/columns/gather.js';
import type { Selection } from '../../engine/columns/masks.js';
import type { Batch } from '../../engine/columns/vector.js';
import type { Arena } from '../../engine/memory/arena.js';
import { int32sAt } from '../../engine/memory/views.js';
import type { FileBatch } from '../table/format.js';
import type { TextWindow } from './window.js';

/** Rows that were parsed from a window, and that can each be traced to its record there. */
export class LocatedRows implements FileBatch {
  readonly length: number;
  readonly columns: Batch['columns'];

  constructor(
    { length, columns }: Batch,
    private readonly window: TextWindow,
    private readonly recordOf: (row: number) => Buffer,
  ) {
    this.length = length;
    this.columns = columns;
  }

  async locate(row: number): Promise<{ line: number; text: string }> {
    const record = this.recordOf(row);
    return { text: record.toString(), line: await this.window.lineAt(record.byteOffset) };
  }

  only(kept: Selection, arena: Arena): LocatedRows {
    return new LocatedRows(gatherBatch(this, kept, arena), this.window, (row) =>
      this.recordOf(int32sAt(kept.rows, kept.count)[row]!),
    );
  }
}
