// The worker half of a write. A task streams its few large partitions straight into files. The rows
// of all others go to a spool, and a second step joins each partition's rows from every task. So
// memory and open files stay bounded, and a small partition gets one file however many threads ran.
import { BatchBuilder } from '../../../engine/columns/builder.js';
import { gatherBatch } from '../../../engine/columns/gather.js';
import type { Selection } from '../../../engine/columns/masks.js';
import { isStored } from '../../../engine/columns/stored-vector.js';
import { readValues } from '../../../engine/columns/values.js';
import {
  type Batch,
  type FlatVector,
  flatVector,
  splitBatch,
} from '../../../engine/columns/vector.js';
import type { Consumer } from '../../../engine/connectors.js';
import { OutputError } from '../../../engine/errors.js';
import type { Arena } from '../../../engine/memory/arena.js';
import type { Address } from '../../../engine/memory/heap.js';
import { KeyTable } from '../../../engine/operators/keys/key-table.js';
import { GroupedRows } from '../../../engine/operators/keys/partition.js';
import { pickColumns } from '../../../engine/operators/operator.js';
import type { Reservation, Task } from '../../../engine/operators/task.js';
import type { Value } from '../../../engine/plan/expressions.js';
import { namesOf } from '../../../engine/plan/names.js';
import { type Field, INT32, type Schema } from '../../../engine/plan/types.js';
import type { SpoolWriter } from '../../../engine/spool/spool.js';
import { partitionFolder } from '../hive.js';
import { FileSeries, type StagedFile, type StagingSettings, keepWithin } from './file-series.js';
import { type SpooledRows, indexByPartition } from './spooled-rows.js';

export interface SinkResult {
  readonly files: readonly StagedFile[];
  readonly spooled: SpooledRows;
}

const MOST_OPEN_FILES = 8;
/** Rows are held until there are this many bytes, or enough for a useful block in each partition. */
const LEAST_HELD_BYTES = 2 << 20;
const HELD_BYTES_PER_PARTITION = 8 << 10;
/** In bytes, on the common file systems. */
const LONGEST_FOLDER_NAME = 255;

export function emptyPartitionWarning(column: string): string {
  return (
    `Partition column "${column}" has empty strings. As in Spark, they share the folder for null ` +
    'and will be read back as null.'
  );
}

export function createSink(settings: StagingSettings, task: Task): Consumer<SinkResult> {
  return new PartitionSink(settings, task);
}

class PartitionSink implements Consumer<SinkResult> {
  private readonly keyColumns: number[];
  private readonly storedColumns: number[];
  private readonly partitions: KeyTable;
  /** By partition id. */
  private readonly folders: string[] = [];
  private readonly streams = new Map<number, FileSeries>();
  /** The stored columns, and last the partition id. */
  private readonly held: BatchBuilder;
  private heldMorsel = 0;
  private readonly spool: SpoolWriter;
  /** For each block in the spool, the morsel that its rows came from, if the write is ordered. */
  private readonly morsels: number[] = [];
  private readonly memory: Reservation;
  private readonly arena: Arena;
  private readonly scratch: Arena;

  constructor(
    private readonly settings: StagingSettings,
    private readonly task: Task,
  ) {
    const { schema, stored, partitionBy } = settings.target;
    const positions = (fields: Schema): number[] =>
      fields.map(({ name }) => namesOf(schema).indexOf(name));
    this.keyColumns = positions(partitionBy);
    this.storedColumns = positions(stored);
    this.memory = task.reserve('write');
    this.partitions = new KeyTable(
      partitionBy.map(({ type }) => type),
      this.memory,
    );
    this.held = new BatchBuilder([...stored.map(({ type }) => type), INT32], this.memory);
    this.spool = task.createSpool();
    this.arena = task.createArena();
    this.scratch = task.createArena();
  }

  async push(batch: Batch): Promise<void> {
    // Only a table with no partitions takes these, and they cannot be held.
    if (batch.columns.some(isStored)) return this.streamOf(0, '').write(batch);
    const { ordered } = this.settings.target;
    if (ordered && this.task.morsel !== this.heldMorsel) await this.release(false);
    this.heldMorsel = this.task.morsel;
    this.arena.reset();
    const ids = this.partitions.insert(pickColumns(batch, this.keyColumns), this.arena);
    this.nameNewPartitions();
    await this.route(pickColumns(batch, this.storedColumns), ids);
    const wanted = Math.min(this.folders.length * HELD_BYTES_PER_PARTITION, this.memory.limit / 2);
    if (this.held.bytes >= Math.max(wanted, LEAST_HELD_BYTES)) await this.release(!ordered);
    await keepWithin(this.memory, [...this.streams.values()]);
  }

  async finish(): Promise<SinkResult> {
    await this.release(false);
    const finished = [];
    for (const series of this.streams.values()) finished.push(await series.finish());
    await Promise.all(finished.map((series) => series.close()));
    const spooled = indexByPartition(this.spool.finish(), this.folders, this.morsels);
    return { files: finished.flatMap(({ files }) => files), spooled };
  }

  /** Writes the rows of partitions that have a file, and holds the others. */
  private async route(rows: Batch, ids: Address): Promise<void> {
    const withIds = { ...rows, columns: [...rows.columns, flatVector(INT32, rows.length, ids)] };
    if (this.streams.size === 0) return this.held.append(withIds);
    const { size } = this.partitions;
    const grouped = new GroupedRows(ids, rows.length, size, this.arena);
    let next = 0;
    for (const id of [...this.streams.keys(), size].sort((a, b) => a - b)) {
      const between = grouped.rowsOf(next, id - next);
      if (between.count > 0) this.held.append(this.select(withIds, between));
      const series = this.streams.get(id);
      const own = series && grouped.rowsOf(id);
      if (own?.count)
        await series!.write(own.count === rows.length ? rows : this.select(rows, own));
      next = id + 1;
    }
  }

  /** Passes the held rows on, to the spool or, where a partition has many of them, to a new file. */
  private async release(mayOpenFiles: boolean): Promise<void> {
    const { held, task, streams } = this;
    if (held.length === 0) return;
    const { length, columns } = held.view();
    const rows = { length, columns: columns.slice(0, -1) };
    const ids = (columns.at(-1) as FlatVector).values;
    this.arena.reset();
    const grouped = new GroupedRows(ids, length, this.partitions.size, this.arena);
    for (const [id, folder] of this.folders.entries()) {
      const selection = grouped.rowsOf(id);
      if (selection.count === 0) continue;
      await task.checkpoint();
      const part = selection.count === length ? rows : this.select(rows, selection);
      const isLarge = part.length * MOST_OPEN_FILES * 2 >= length;
      if (mayOpenFiles && isLarge && streams.size < MOST_OPEN_FILES) this.streamOf(id, folder);
      for (const batch of splitBatch(part, task.settings.batchRows)) await this.pass(batch, id);
    }
    held.clear();
  }

  private streamOf(id: number, folder: string): FileSeries {
    const { settings, streams, task } = this;
    if (!streams.has(id))
      streams.set(id, new FileSeries(settings, settings.target.stored, folder, task));
    return streams.get(id)!;
  }

  private async pass(batch: Batch, id: number): Promise<void> {
    const series = this.streams.get(id);
    if (series) return series.write(batch);
    this.spool.write(batch, id);
    if (this.settings.target.ordered) this.morsels.push(this.heldMorsel);
  }

  private select(batch: Batch, selection: Selection): Batch {
    this.scratch.reset();
    return gatherBatch(batch, selection, this.scratch);
  }

  private nameNewPartitions(): void {
    const { folders, arena } = this;
    const count = this.partitions.size - folders.length;
    if (count === 0) return;
    const keys = this.partitions
      .keys(folders.length, count, arena)
      .map((key) => readValues(key, arena));
    const { partitionBy } = this.settings.target;
    for (let row = 0; row < count; row++) {
      folders.push(
        partitionBy.map((field, at) => this.folderFor(field, keys[at]![row]!)).join('/'),
      );
    }
  }

  private folderFor({ name, type }: Field, value: Value): string {
    if (value === '') this.task.warn(emptyPartitionWarning(name));
    const folder = partitionFolder(name, value, type);
    if (Buffer.byteLength(folder) <= LONGEST_FOLDER_NAME) return folder;
    throw new OutputError(
      'OUTPUT_UNWRITABLE',
      `A value of "${name}" is too long to name a folder: ${folder.slice(0, 60)}... ` +
        'Partition by a column with shorter values.',
      { column: name },
    );
  }
}
