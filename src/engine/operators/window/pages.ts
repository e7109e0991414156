import { VectorBuilder } from '../../columns/builder.js';
import { gather, gatherOrNull } from '../../columns/gather.js';
import { type Batch, type FlatVector, type Vector, flatVector } from '../../columns/vector.js';
import { Mark } from '../../kernels/operations.js';
import type { Arena } from '../../memory/arena.js';
import { Scope } from '../../memory/scope.js';
import { bytesAt } from '../../memory/views.js';
import { BOOLEAN, type DataType } from '../../plan/types.js';
import { type Block, type SpoolWriter, blocksOf } from '../../spool/spool.js';
import { firstAtLeast } from '../keys/binary-search.js';
import type { SortedBatch } from '../sort/sorter.js';
import type { Task } from '../task.js';
import { type Boundaries, type Numbers, numbers } from './places.js';

/**
 * Sorted rows, kept a batch to a page so that any of them can be read again. They lie in a spool, so
 * a partition of any size works in the same way.
 */
export class Pages {
  /** The position of each page's first row, and then the number of rows. */
  readonly starts = [0];
  /** For each page, the first boundaries in it or after it. */
  private readonly boundaries: Boundaries[] = [];
  private blocks: Block[] = [];
  private readonly storedTypes: readonly DataType[];
  private readonly writer: SpoolWriter;
  private readonly scratch: Arena;

  constructor(
    private readonly types: readonly DataType[],
    private readonly task: Task,
  ) {
    // The marks are stored as one more column of bytes.
    this.storedTypes = [...types, BOOLEAN];
    this.writer = task.createSpool();
    this.scratch = task.createArena();
  }

  get count(): number {
    return this.blocks.length;
  }

  async fill(sorted: AsyncIterable<SortedBatch>): Promise<void> {
    const { starts, boundaries } = this;
    for await (const { batch, marks } of sorted) {
      const { length } = batch;
      const start = starts.at(-1)!;
      const find = (mark: number): number => {
        const row = bytesAt(marks, length).indexOf(mark);
        return row < 0 ? Infinity : start + row;
      };
      boundaries.push({ partition: find(Mark.NewPartition), peers: find(Mark.NewPeers) });
      starts.push(start + length);
      this.writer.write({
        length,
        columns: [...batch.columns, flatVector(BOOLEAN, length, marks)],
      });
    }
    this.blocks = blocksOf([this.writer.finish()]);
    boundaries.push({ partition: starts.at(-1)!, peers: starts.at(-1)! });
    for (let page = this.count - 1; page >= 0; page--) {
      const partition = Math.min(boundaries[page]!.partition, boundaries[page + 1]!.partition);
      boundaries[page] = {
        partition,
        peers: Math.min(partition, boundaries[page]!.peers, boundaries[page + 1]!.peers),
      };
    }
  }

  read(page: number, arena: Arena): SortedBatch & { following: Boundaries } {
    const { length, columns } = this.task.readBlock(this.blocks[page]!, this.storedTypes, arena);
    const batch: Batch = { length, columns: columns.slice(0, -1) };
    return {
      batch,
      marks: (columns.at(-1) as FlatVector).values,
      following: this.boundaries[page + 1]!,
    };
  }

  readColumn(page: number, column: number, arena: Arena): Vector {
    return this.task.readBlock(this.blocks[page]!, this.storedTypes, arena, [column]).columns[0]!;
  }

  pageOf(position: number): number {
    return firstAtLeast(this.starts, position + 1) - 1;
  }

  /** A column's values at positions that never decrease, apart from those of -1, which give nulls. */
  valuesAt(column: number, positions: Numbers, scope: Scope, arena: Arena): FlatVector {
    const { scratch, starts } = this;
    const count = positions.values.length;
    const found = new VectorBuilder(this.types[column]!, new Scope(scope));
    const picks = numbers(count, arena);
    for (let row = 0; row < count;) {
      if (positions.values[row]! < 0) {
        picks.values[row++] = -1;
        continue;
      }
      scratch.reset();
      const page = this.pageOf(positions.values[row]!);
      const inPage = numbers(count - row, scratch);
      let taken = 0;
      for (; row < count && positions.values[row]! < starts[page + 1]!; row++) {
        const position = positions.values[row]!;
        const isRepeat = taken > 0 && inPage.values[taken - 1] === position - starts[page]!;
        if (position >= 0 && !isRepeat) inPage.values[taken++] = position - starts[page]!;
        picks.values[row] = position < 0 ? -1 : found.length + taken - 1;
      }
      found.append(
        gather(
          this.readColumn(page, column, scratch),
          { rows: inPage.address, count: taken },
          scratch,
        ),
        scratch,
      );
    }
    return gatherOrNull([found.view()], { rows: picks.address, count }, arena)[0]!;
  }

  release(): void {
    this.writer.discard();
    this.scratch.release();
  }
}
