import { BatchBuilder } from '../../columns/builder.js';
import { gatherBatch } from '../../columns/gather.js';
import { type Batch, sliceBatch, splitBatch } from '../../columns/vector.js';
import type { Consumer } from '../../connectors.js';
import { kernels } from '../../kernels/kernels.js';
import { Arena } from '../../memory/arena.js';
import type { Address } from '../../memory/heap.js';
import { Region } from '../../memory/region.js';
import { Scope } from '../../memory/scope.js';
import type { DataType } from '../../plan/types.js';
import { type Block, type Spool, type SpoolWriter, rowsOf, sizeOf } from '../../spool/spool.js';
import { GroupedRows, hashRows } from '../keys/partition.js';
import { pickColumns } from '../operator.js';
import type { Reservation, Task } from '../task.js';

/** Decides which of a number of partitions each row belongs to. */
export interface Routing {
  readonly partitions: number;
  /** An int32 a row. */
  route(batch: Batch, arena: Arena): Address;
}

/** Equal keys meet in one partition. Splitting a partition again needs another seed. */
export function hashRouting(
  keys: readonly number[],
  partitions: number,
  seed: number = 0,
): Routing {
  return {
    partitions,
    route(batch, arena) {
      const ids = arena.allocate(batch.length * 4);
      kernels.partitionHashes(
        hashRows(pickColumns(batch, keys), seed, arena),
        batch.length,
        partitions,
        ids,
      );
      return ids;
    },
  };
}

/** How much of each column a block should hold. Much less costs more in calls than in copying. */
const BLOCK_BYTES_PER_COLUMN = 12 << 10;
const LEAST_BUFFER_BYTES = 1 << 20;

/** Writes rows to a spool in blocks of one partition each, tagged with it. */
export class Partitioner implements Consumer<Spool> {
  private readonly scope: Scope;
  private readonly buffer: BatchBuilder;
  private readonly ids: Region;
  private readonly arena: Arena;

  constructor(
    private readonly types: readonly DataType[],
    private readonly routing: Routing,
    private readonly writer: SpoolWriter,
    private readonly task: Task,
    private readonly reservation: Reservation,
  ) {
    this.scope = new Scope(task.memory);
    this.buffer = new BatchBuilder(types, this.scope);
    this.ids = new Region(this.scope);
    this.arena = new Arena(this.scope);
  }

  async push(batch: Batch): Promise<void> {
    this.arena.reset();
    const used = this.buffer.length * 4;
    const ids = this.ids.ensure(used + batch.length * 4);
    kernels.copyBytes(ids + used, this.routing.route(batch, this.arena), batch.length * 4);
    this.buffer.append(batch);
    const wanted = this.routing.partitions * this.types.length * BLOCK_BYTES_PER_COLUMN;
    // The rest is left for the ids, and for a copy of the rows in their order.
    const limit = Math.min(Math.max(wanted, LEAST_BUFFER_BYTES), this.reservation.limit / 3);
    if (this.buffer.bytes + used > limit) await this.flush();
  }

  async finish(): Promise<Spool> {
    await this.flush();
    this.scope.release();
    return this.writer.finish();
  }

  private async flush(): Promise<void> {
    const { routing, task } = this;
    if (this.buffer.length === 0) return;
    const { length, columns } = this.buffer.view();
    const order = new Arena(this.scope);
    const grouped = new GroupedRows(this.ids.address, length, routing.partitions, order);
    // A whole column at a time, so that the random reads stay within one column's memory.
    const ordered = gatherBatch({ length, columns }, { rows: grouped.rows, count: length }, order);
    for (let partition = 0, start = 0; start < length; partition++) {
      const { count } = grouped.rowsOf(partition);
      for (const batch of splitBatch(sliceBatch(ordered, start, count), task.settings.batchRows)) {
        this.writer.write(batch, partition);
      }
      start += count;
      await task.checkpoint();
    }
    order.release();
    this.buffer.clear();
  }
}

/** Rows that were too many for memory, split into parts. */
export interface Parts {
  readonly spool: Spool;
  /** Frees the parts. */
  discard(): void;
}

export async function repartition(
  blocks: readonly Block[],
  types: readonly DataType[],
  routing: Routing,
  task: Task,
  reservation: Reservation,
): Promise<Parts> {
  const writer = task.createSpool();
  const partitioner = new Partitioner(types, routing, writer, task, reservation);
  for await (const batch of task.readBlocks(blocks, types)) await partitioner.push(batch);
  task.count('partitionsSplit', 1);
  return { spool: await partitioner.finish(), discard: () => writer.discard() };
}

/** Whether work on some blocks can be done in memory. One ordinary batch can, whatever the budget. */
export function fits(
  neededBytes: number,
  limit: number,
  blocks: readonly Block[],
  task: Task,
): boolean {
  const rows = rowsOf(blocks);
  return (
    neededBytes <= limit ||
    rows <= 1 ||
    (rows <= task.settings.batchRows && sizeOf(blocks) <= LEAST_BUFFER_BYTES)
  );
}

const MOST_PARTS = 128;

/** How many parts to split work into, so that each is likely to fit with room to spare. */
export function partsToFit(neededBytes: number, limit: number): number {
  return Math.max(4, Math.min(Math.ceil((neededBytes / limit) * 2), MOST_PARTS));
}
