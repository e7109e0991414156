// A Parquet file, a row group at a time:   PAR1 | column chunks ... | footer | its size: u32 | PAR1
import { type Batch, sliceBatch } from '../../../engine/columns/vector.js';
import { Arena } from '../../../engine/memory/arena.js';
import { Scope } from '../../../engine/memory/scope.js';
import type { Task } from '../../../engine/operators/task.js';
import type { Field, Schema } from '../../../engine/plan/types.js';
import type { WritableFile } from '../../storage/store.js';
import type { FileEncoder } from '../../table/format.js';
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

export class ParquetFileEncoder implements FileEncoder {
  bytesWritten = 0;
  private rows = 0;
  private columns: ColumnEncoder[] | undefined;
  private elements: (readonly Struct[])[] | undefined;
  private readonly rowGroups: Struct[] = [];
  private readonly fileMemory: Scope;
  private readonly rowGroupMemory: Scope;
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
    this.rowGroupMemory = new Scope(this.fileMemory);
    this.scratch = { column: new Arena(this.fileMemory), leaf: new Arena(this.fileMemory) };
    this.unwritten = new ByteBuffer(this.fileMemory);
    this.unwritten.appendBytes(MAGIC);
    this.bytesWritten = MAGIC.length;
  }

  get bytesBuffered(): number {
    return this.rowGroupMemory.bytes;
  }

  async write(batch: Batch): Promise<void> {
    for (let done = 0; done < batch.length;) {
      const room = Math.min(this.rowGroupRows - this.rows, this.task.settings.batchRows);
      const part = sliceBatch(batch, done, Math.min(room, batch.length - done));
      this.columns ??= this.startColumns();
      this.columns.forEach((column, index) => column.append(part.columns[index]!));
      this.rows += part.length;
      done += part.length;
      if (this.rows === this.rowGroupRows || this.bytesBuffered >= ROW_GROUP_BYTES)
        await this.flush();
    }
  }

  async flush(): Promise<void> {
    if (!this.columns) return;
    const start = this.bytesWritten;
    const chunks: ColumnChunk[] = [];
    this.elements = [];
    for (const column of this.columns) {
      await this.task.checkpoint();
      const encoded = column.finish();
      for (const chunk of encoded.chunks) await this.append(chunk.bytes);
      chunks.push(...encoded.chunks);
      this.elements.push(encoded.elements);
    }
    this.rowGroups.push(rowGroup(chunks, this.rows, start));
    this.rowGroupMemory.release();
    this.columns = undefined;
    this.rows = 0;
  }

  async finish(): Promise<void> {
    await this.flush();
    this.elements ??= this.startColumns().map((column) => column.finish().elements);
    const footer = serializeFooter(this.elements, this.rowGroups);
    const footerSize = Buffer.alloc(4);
    footerSize.writeUInt32LE(footer.length);
    for (const bytes of [footer, footerSize, MAGIC]) await this.append(bytes);
    await this.drain();
    this.fileMemory.release();
  }

  private startColumns(): ColumnEncoder[] {
    return this.schema.map((field) => this.startColumn(field, this.rowGroupMemory, this.scratch));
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
