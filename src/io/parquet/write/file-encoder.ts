// A Parquet file, a row group at a time:   PAR1 | column chunks ... | footer | its size: u32 | PAR1
import { isStored } from '../../../engine/columns/stored-vector.js';
import { type Batch, sliceBatch } from '../../../engine/columns/vector.js';
import { Arena } from '../../../engine/memory/arena.js';
import { Scope } from '../../../engine/memory/scope.js';
import type { Task } from '../../../engine/operators/task.js';
import type { Field, Schema } from '../../../engine/plan/types.js';
import type { WritableFile } from '../../storage/store.js';
import type { FileEncoder } from '../../table/format.js';
import { CopiedColumn } from '../copy/copied-column.js';
import type { StoredChunk } from '../copy/stored-chunk.js';
import { ByteBuffer } from './byte-buffer.js';
import type { ColumnEncoder } from './column-encoder.js';
import type { Scratch } from './kernel-column.js';
import { type ColumnChunk, type Struct, rowGroup, serializeFooter } from './thrift.js';

const MAGIC = Buffer.from('PAR1');
/** A row group ends when it holds this much memory, however few its rows. */
const ROW_GROUP_BYTES = 64 << 20;
/** Smaller pieces are joined before they are written. */
const SMALLEST_WRITE = 256 << 10;

export type StartColumn = (field: Field, scope: Scope, scratch: Scratch) => ColumnEncoder;

interface OpenRowGroup {
  readonly columns: readonly ColumnEncoder[];
  readonly memory: Scope;
  rows: number;
}

export class ParquetFileEncoder implements FileEncoder {
  bytesWritten = 0;
  private filling: OpenRowGroup | undefined;
  /** A row group with copied columns ends where its original does, so it is kept apart. */
  private copying: OpenRowGroup | undefined;
  private elements: (readonly Struct[])[] | undefined;
  private readonly rowGroups: Struct[] = [];
  private readonly fileMemory: Scope;
  private readonly scratch: Scratch;
  private readonly unwritten: ByteBuffer;

  constructor(
    private readonly file: WritableFile,
    private readonly schema: Schema,
    private readonly startColumn: StartColumn,
    private readonly rowGroupRows: number,
    private readonly task: Task,
  ) {
    this.fileMemory = new Scope(task.memory);
    this.scratch = { column: new Arena(this.fileMemory), leaf: new Arena(this.fileMemory) };
    this.unwritten = new ByteBuffer(this.fileMemory);
    this.unwritten.appendBytes(MAGIC);
    this.bytesWritten = MAGIC.length;
  }

  get bytesBuffered(): number {
    return this.filling?.memory.bytes ?? 0;
  }

  get isCopying(): boolean {
    return this.copying !== undefined;
  }

  async write(batch: Batch): Promise<void> {
    const stored = batch.columns.find(isStored);
    if (stored) return this.copy(batch, (stored.contents as StoredChunk).rows);
    for (let done = 0; done < batch.length;) {
      const group = (this.filling ??= this.startRowGroup());
      const room = Math.min(this.rowGroupRows - group.rows, this.task.settings.batchRows);
      const part = sliceBatch(batch, done, Math.min(room, batch.length - done));
      addRows(group, part);
      done += part.length;
      if (group.rows === this.rowGroupRows || this.bytesBuffered >= ROW_GROUP_BYTES)
        await this.flush();
    }
  }

  async flush(): Promise<void> {
    if (this.filling) await this.writeRowGroup(this.filling);
    this.filling = undefined;
  }

  async finish(): Promise<void> {
    if (this.copying) throw new Error('A copied row group lacks some of its rows.');
    await this.flush();
    this.elements ??= this.startRowGroup().columns.map((column) => column.finish().elements);
    const footer = serializeFooter(this.elements, this.rowGroups);
    const footerSize = Buffer.alloc(4);
    footerSize.writeUInt32LE(footer.length);
    for (const bytes of [footer, footerSize, MAGIC]) await this.append(bytes);
    await this.drain();
    this.fileMemory.release();
  }

  private async copy(batch: Batch, groupRows: number): Promise<void> {
    const group = (this.copying ??= this.startRowGroup(batch));
    addRows(group, batch);
    if (group.rows < groupRows) return;
    await this.writeRowGroup(group);
    this.copying = undefined;
    this.task.count('chunksCopied', batch.columns.filter(isStored).length);
  }

  private startRowGroup(first?: Batch): OpenRowGroup {
    const memory = new Scope(this.fileMemory);
    const columns = this.schema.map((field, index) => {
      const vector = first?.columns[index];
      return vector && isStored(vector)
        ? new CopiedColumn(field, vector.contents as StoredChunk, memory, this.scratch.leaf)
        : this.startColumn(field, memory, this.scratch);
    });
    return { columns, memory, rows: 0 };
  }

  private async writeRowGroup({ columns, memory, rows }: OpenRowGroup): Promise<void> {
    const start = this.bytesWritten;
    const chunks: ColumnChunk[] = [];
    this.elements = [];
    for (const column of columns) {
      await this.task.checkpoint();
      const encoded = column.finish();
      for (const chunk of encoded.chunks) await this.append(chunk.bytes);
      chunks.push(...encoded.chunks);
      this.elements.push(encoded.elements);
    }
    this.rowGroups.push(rowGroup(chunks, rows, start));
    memory.release();
  }

  private async append(bytes: Uint8Array): Promise<void> {
    this.bytesWritten += bytes.length;
    if (bytes.length < SMALLEST_WRITE) {
      this.unwritten.appendBytes(bytes);
      if (this.unwritten.size >= SMALLEST_WRITE) await this.drain();
    } else {
      await this.drain();
      await this.file.write(bytes);
    }
  }

  private async drain(): Promise<void> {
    if (this.unwritten.size > 0) await this.file.write(this.unwritten.view());
    this.unwritten.size = 0;
  }
}

function addRows(group: OpenRowGroup, { length, columns }: Batch): void {
  group.columns.forEach((column, index) => column.append(columns[index]!));
  group.rows += length;
}
