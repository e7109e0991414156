import { InputError } from '../../engine/errors.js';
import { kernels } from '../../engine/kernels/kernels.js';
import type { Address } from '../../engine/memory/heap.js';
import { bytesAt } from '../../engine/memory/views.js';
import type { TextWindow } from '../text/window.js';
import { type Dialect, MAX_COLUMNS } from './layout.js';
import type { Scanner } from './scanner.js';

/** Steps through the records that start in a window's range, or through all of a stream. */
export class RecordCursor {
  /** The next byte to split. */
  at: Address;
  bytesSplit = 0;
  /** Set if the file ends inside quotes. The record at `at` is then the rest of the file. */
  isUnclosed = false;
  private quotesFound: boolean | undefined;
  /** Whether the window has moved past its range, to finish the last record. */
  private isPastRange = false;
  private isDone = false;

  constructor(
    readonly window: TextWindow,
    private readonly dialect: Dialect,
  ) {
    this.at = window.start;
  }

  /** The text in the window that is not yet split. */
  get rest(): Buffer {
    return bytesAt(this.at, this.window.end - this.at);
  }

  /** Text with no quotes takes a faster loop. */
  get hasQuotes(): boolean {
    const { quote } = this.dialect;
    return (this.quotesFound ??= quote !== null && this.rest.includes(quote.charCodeAt(0)));
  }

  /** Passes over the header and whatever precedes it. */
  async skipBytes(count: number): Promise<void> {
    while (count > this.window.end - this.at) {
      count -= this.window.end - this.at;
      this.at = this.window.end;
      if (!(await this.advance())) return;
    }
    this.at += count;
  }

  /** Splits the next records into `scanner`. Returns false when there are none. */
  async next(scanner: Scanner, most?: number): Promise<boolean> {
    const { window } = this;
    while (!this.isDone) {
      const start = kernels.skipLineBreaks(this.at, window.end) >>> 0;
      const next = scanner.split(start, window.end, this.hasQuotes, this.isPastRange ? 1 : most);
      if (next === undefined)
        throw tooManyFields(window.source.file.path, await window.lineAt(start));
      this.at = next;
      this.bytesSplit += next - start;
      if (next > start) {
        this.isDone = this.isPastRange;
        return true;
      }
      const isInRecord = next < window.end;
      this.isPastRange = window.source.range !== undefined;
      if (this.isPastRange && !isInRecord) break;
      this.isDone = !(await this.advance());
      this.isUnclosed = this.isDone && isInRecord;
    }
    return false;
  }

  private async advance(): Promise<boolean> {
    const hasMore = await this.window.advance(this.at);
    this.at = this.window.start;
    this.quotesFound = undefined;
    return hasMore;
  }
}

export function tooManyFields(file: string, line: number): InputError {
  return new InputError(
    'LIMIT_EXCEEDED',
    `The record on line ${line} of ${file} has more than ${MAX_COLUMNS} fields. Check the delimiter and the line ends.`,
    { file, line },
  );
}
