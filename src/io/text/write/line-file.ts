// What the text formats share in writing a file: a buffer, and gzip.
import { promisify } from 'node:util';
import type { Batch } from '../../../engine/columns/vector.js';
import { QueryError } from '../../../engine/errors.js';
import type { Joined } from '../../../engine/json/join.js';
import { kernels } from '../../../engine/kernels/kernels.js';
import type { Arena } from '../../../engine/memory/arena.js';
import { Region } from '../../../engine/memory/region.js';
import { bytesAt } from '../../../engine/memory/views.js';
import type { Task } from '../../../engine/operators/task.js';
import type { Schema } from '../../../engine/plan/types.js';
import type { WritableFile } from '../../storage/store.js';
import type { FileEncoder, OutputFormat } from '../../table/format.js';

/** Turns rows into lines of UTF-8, for a file or a pipe. The results live in `arena`. */
export interface LineEncoder {
  /** What comes before the first row, if anything does. */
  header?(arena: Arena): Joined;
  rows(batch: Batch, arena: Arena): Joined;
}

interface LineOptions {
  readonly compression?: 'gzip' | 'none';
}

const BUFFER_BYTES = 1 << 20;

/** `encoderFor` must refuse what it cannot write. */
export function lineFormat<Options extends LineOptions>(
  extension: string,
  encoderFor: (schema: Schema, options: Options) => LineEncoder,
): OutputFormat<Options> {
  return {
    extension: ({ compression }) => (compression === 'gzip' ? `${extension}.gz` : extension),
    check(schema, options) {
      const { compression = 'none' } = options;
      if (compression !== 'gzip' && compression !== 'none') {
        const message = `The compression of ${extension} files is gzip or none, not "${String(compression)}".`;
        throw new QueryError('INVALID_ARGUMENT', message);
      }
      encoderFor(schema, options);
    },
    async createEncoder(file, schema, options, task) {
      const isGzip = options.compression === 'gzip';
      const pack = isGzip ? promisify((await import('node:zlib')).gzip) : undefined;
      return new LineFile(file, encoderFor(schema, options), pack, task);
    },
  };
}

/** With gzip, each buffer becomes a member of the file, so that a flush leaves no state behind. */
class LineFile implements FileEncoder {
  bytesBuffered = 0;
  bytesWritten = 0;
  private readonly buffer: Region;
  private readonly arena: Arena;

  constructor(
    private readonly file: WritableFile,
    private readonly encoder: LineEncoder,
    private readonly pack: ((bytes: Buffer) => Promise<Buffer>) | undefined,
    task: Task,
  ) {
    this.buffer = new Region(task.memory);
    this.arena = task.createArena();
    if (encoder.header) this.append(encoder.header(this.arena));
  }

  async write(batch: Batch): Promise<void> {
    this.append(this.encoder.rows(batch, this.arena));
    if (this.bytesBuffered >= BUFFER_BYTES) await this.writeBuffer();
  }

  async flush(): Promise<void> {
    if (this.bytesBuffered > 0) await this.writeBuffer();
    this.buffer.release();
  }

  async finish(): Promise<void> {
    // A gzip file needs a member even if it has no rows.
    if (this.pack && this.bytesWritten === 0) await this.writeBuffer();
    await this.flush();
  }

  private append({ start, bytes }: Joined): void {
    const address = this.buffer.ensure(this.bytesBuffered + bytes, this.bytesBuffered);
    kernels.copyBytes(address + this.bytesBuffered, start, bytes);
    this.bytesBuffered += bytes;
    // A partitioned write has many files open, and none may keep more than its buffer.
    this.arena.release();
  }

  private async writeBuffer(): Promise<void> {
    const text = bytesAt(this.buffer.address, this.bytesBuffered);
    const bytes = this.pack ? await this.pack(text) : text;
    await this.file.write(bytes);
    this.bytesWritten += bytes.length;
    this.bytesBuffered = 0;
  }
}
