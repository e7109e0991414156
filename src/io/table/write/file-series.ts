// The files that a worker stages for one partition.
import type { Batch } from '../../../engine/columns/vector.js';
import type { Reservation, Task } from '../../../engine/operators/task.js';
import type { Schema } from '../../../engine/plan/types.js';
import type { WritableFile } from '../../storage/store.js';
import { storeFor } from '../../storage/stores.js';
import type { FileEncoder } from '../format.js';
import { OUTPUT_FORMATS } from './formats.js';
import type { CheckedTarget } from './target.js';

/** What the workers are told about a write. */
export interface StagingSettings {
  readonly target: CheckedTarget;
  /** The start of the path of every staged file. */
  readonly prefix: string;
  /** Whether the staged files of a single-file target will be joined end to end. */
  readonly joinsFiles?: boolean;
}

export interface StagedFile {
  readonly path: string;
  /** Its partition, such as `year=2019/month=10`, or nothing. */
  readonly folder: string;
  readonly rows: number;
  readonly bytes: number;
}

export const STAGED_ENDING = '.staged';

/** However little memory there is, row groups are not cut smaller than this. */
const LEAST_BUFFER_BYTES = 4 << 20;

interface OpenFile {
  readonly path: string;
  readonly file: WritableFile;
  readonly encoder: FileEncoder;
  rows: number;
}

let filesBegun = 0;

/** Begins a new file whenever the last has reached its size. */
export class FileSeries {
  private readonly files: StagedFile[] = [];
  private current: OpenFile | undefined;

  constructor(
    private readonly settings: StagingSettings,
    private readonly schema: Schema,
    private readonly folder: string,
    private readonly task: Task,
  ) {}

  get bytesBuffered(): number {
    return this.current?.encoder.bytesBuffered ?? 0;
  }

  async write(batch: Batch): Promise<void> {
    const current = (this.current ??= await this.begin());
    await current.encoder.write(batch);
    current.rows += batch.length;
    const { isCopying, bytesWritten } = current.encoder;
    if (isCopying || bytesWritten < this.settings.target.fileBytes) return;
    await (await this.endEncoding(current)).close();
  }

  async flush(): Promise<void> {
    await this.current?.encoder.flush();
  }

  /**
   * Encodes what is left, and makes a file even if there were no rows. The caller must run `close`,
   * which mostly waits for the store and so can overlap with other work.
   */
  async finish(): Promise<{ files: StagedFile[]; close(): Promise<void> }> {
    if (this.files.length === 0) this.current ??= await this.begin();
    const last = this.current && (await this.endEncoding(this.current));
    return { files: this.files, close: async () => last?.close() };
  }

  private async begin(): Promise<OpenFile> {
    const { task, schema } = this;
    const { prefix, target } = this.settings;
    const format = await OUTPUT_FORMATS[target.format].load();
    const path = `${prefix}${task.id}-${filesBegun++}${STAGED_ENDING}`;
    const file = await (await storeFor(path, task.settings)).create(path);
    task.onEnd(() => file.abort());
    const encoder = await format.createEncoder(file, schema, target.formatOptions, task);
    return { path, file, encoder, rows: 0 };
  }

  private async endEncoding({ path, file, encoder, rows }: OpenFile): Promise<WritableFile> {
    this.current = undefined;
    await encoder.finish();
    this.files.push({ path, folder: this.folder, rows, bytes: encoder.bytesWritten });
    this.task.count('filesWritten', 1);
    this.task.count('bytesWritten', encoder.bytesWritten);
    return file;
  }
}

/** Flushes the file that buffers the most, if together they buffer more than they may. */
export async function keepWithin(memory: Reservation, open: readonly FileSeries[]): Promise<void> {
  const buffered = open.reduce((sum, series) => sum + series.bytesBuffered, 0);
  if (buffered + memory.bytes <= memory.limit || open.length === 0) return;
  const largest = open.reduce((a, b) => (a.bytesBuffered < b.bytesBuffered ? b : a));
  if (largest.bytesBuffered >= LEAST_BUFFER_BYTES) await largest.flush();
}
