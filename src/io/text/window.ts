// A window on a text file: some whole lines of it, as UTF-8 in Wasm memory.
//
// A range of bytes stands for the lines that start in it, so ranges that tile a file share out its
// lines exactly, wherever they are cut:
//
//   bytes    a a a \n b b b b \n c c \n d d d \n
//   range              [---------------)
//   window                       c c \n d d d \n      if d starts before the range ends
import { isUtf8 } from 'node:buffer';
import { InputError } from '../../engine/errors.js';
import { kernels } from '../../engine/kernels/kernels.js';
import type { Address } from '../../engine/memory/heap.js';
import { Region } from '../../engine/memory/region.js';
import type { Scope } from '../../engine/memory/scope.js';
import { bytesAt } from '../../engine/memory/views.js';
import type { ReadableFile } from '../storage/store.js';
import { type Decoder, createDecoder } from './decode.js';
import { CARRIAGE_RETURN, LINE_FEED, type TextForm, type Warn } from './form.js';
import { type LineIndex, linesBefore } from './line-numbers.js';
import { streamText, wholeLinesLength } from './stream.js';

export const DEFAULT_MAX_RECORD_BYTES = 32 << 20;

/** Read with a range, so that its last line seldom needs a second read. */
const OVERSHOOT = 8 << 10;
const LEAST_ADVANCE = 64 << 10;

export interface TextRange {
  readonly from: number;
  readonly to: number;
  readonly lineIndex?: LineIndex | undefined;
}

export interface TextSource {
  readonly file: ReadableFile;
  readonly form: TextForm;
  /** Only for a splittable form. With no range, the file is streamed from its start. */
  readonly range?: TextRange | undefined;
  /** Lets a stream's window end between any two characters, for text whose lines may be endless. */
  readonly cutsAnywhere?: boolean;
  readonly maxRecordBytes: number;
  readonly warn: Warn;
}

export class TextWindow {
  start: Address = 0;
  /** Just after a line break, unless `cutsAnywhere`. One is added to a last line that has none. */
  end: Address = 0;
  /** False if some line is not UTF-8 even after decoding. `whyNotText` words the reason. */
  isValid = true;

  private readonly region: Region;
  private decode?: Decoder;
  private chunks?: AsyncGenerator<Buffer>;
  /** Streamed bytes after `end`, of a line that is not yet whole. */
  private pending = 0;
  /** The positions in the file of the range's first line, and of the first that is not loaded. */
  private origin = 0;
  private position = 0;
  private linesBeforeOrigin?: number;
  private linesDropped = 0;
  /** The line breaks from `start` to the address last asked about. */
  private counted = { bytes: 0, lines: 0 };

  constructor(
    readonly source: TextSource,
    scope: Scope,
  ) {
    this.region = new Region(scope);
  }

  /** Loads the lines of the range, or the first lines of a stream. */
  async open(): Promise<void> {
    const { file, form, range, warn } = this.source;
    this.start = this.end = this.region.ensure(0);
    if (!range) {
      this.chunks = streamText(file, form, warn);
      await this.appendStreamed(1);
      return;
    }
    this.decode = await createDecoder(file.path, form, warn);
    const isFirst = range.from <= form.markLength;
    this.origin = this.position = isFirst ? form.markLength : range.from - 1;
    if (range.to > form.markLength) await this.appendStored(range.to, !isFirst);
  }

  /**
   * Drops the text before `keep`, moves the rest to `start`, and loads further lines, past the range
   * if there is one. Returns false at the end of the file.
   */
  async advance(keep: Address): Promise<boolean> {
    const kept = this.end - keep;
    if (kept > this.source.maxRecordBytes) throw await this.tooLong(keep);
    this.linesDropped += this.countLinesTo(keep);
    this.counted = { bytes: 0, lines: 0 };
    this.isValid ||= kept === 0;
    kernels.copyBytes(this.region.address, keep, kept + this.pending);
    this.start = this.region.address;
    this.end = this.start + kept;
    // Doubling what is held keeps the cost of a very long record in proportion to its length.
    const room = this.source.maxRecordBytes - kept + 1;
    const wanted = Math.min(Math.max(kept, LEAST_ADVANCE), room);
    if (this.chunks) await this.appendStreamed(wanted);
    else await this.appendStored(this.position + wanted, false);
    return this.end - this.start > kept;
  }

  /** The number, from 1, of the line at an address. Asking in rising order costs one pass. */
  async lineAt(address: Address): Promise<number> {
    const { file, range } = this.source;
    this.linesBeforeOrigin ??= await linesBefore(file, this.origin, range?.lineIndex);
    return 1 + this.linesBeforeOrigin + this.linesDropped + this.countLinesTo(address);
  }

  /** The error for a record that starts at an address and exceeds the limit. */
  async tooLong(address: Address): Promise<InputError> {
    const { file, maxRecordBytes } = this.source;
    return recordTooLong(file.path, await this.lineAt(address), maxRecordBytes);
  }

  async close(): Promise<void> {
    this.region.release();
    await this.chunks?.return(undefined);
  }

  private countLinesTo(address: Address): number {
    const bytes = address - this.start;
    const known = bytes >= this.counted.bytes ? this.counted : { bytes: 0, lines: 0 };
    const length = bytes - known.bytes;
    const lines = known.lines + kernels.countLineBreaks(address - length, length, length);
    this.counted = { bytes, lines };
    return lines;
  }

  /** The first `size` bytes after `end`, of which `filled` are kept if the window has to move. */
  private spaceAfterEnd(size: number, filled: number): Buffer {
    const { address } = this.region;
    const used = this.end - address;
    const moved = this.region.ensure(used + size + 1, used + filled) - address;
    this.start += moved;
    this.end += moved;
    return bytesAt(this.end, size);
  }

  /** `fill` is a plain memory copy, where `set` goes byte by byte into shared memory. */
  private copyAfterEnd(bytes: Buffer, offset: number): void {
    if (bytes.length > 0) this.spaceAfterEnd(offset + bytes.length, offset).fill(bytes, offset);
  }

  private accept(length: number): void {
    this.end += length;
    if (length === 0 || (this.chunks && this.source.cutsAnywhere)) return;
    const last = bytesAt(this.end - 1, 2);
    if (last[0] === LINE_FEED || last[0] === CARRIAGE_RETURN) return;
    last[1] = LINE_FEED;
    this.end++;
  }

  /** Loads the lines that start before `to`, leaving out the first if it belongs to another range. */
  private async appendStored(to: number, dropsFirst: boolean): Promise<void> {
    const { file, maxRecordBytes } = this.source;
    const left = file.size - this.position;
    if (left <= 0) return;
    const lastByte = Math.min(to - this.position, left) - 1;
    let bytes: Buffer = Buffer.alloc(0);
    let first = 0;
    let length: number | undefined;
    for (let extra = OVERSHOOT; length === undefined; extra *= 2) {
      const filled = bytes.length;
      bytes = this.spaceAfterEnd(Math.min(left, lastByte + extra), filled);
      await file.read(bytes.subarray(filled), this.position + filled);
      if (dropsFirst && filled === 0) {
        first = endOfLine(bytes, 0) ?? Infinity;
        if (first > lastByte) return;
        this.origin += first;
      }
      length = endOfLine(bytes, lastByte) ?? (bytes.length === left ? left : undefined);
      if (length === undefined && extra > maxRecordBytes + 2) {
        this.start += first;
        throw await this.tooLong(this.end + wholeLinesLength(bytes));
      }
    }
    this.position += length;
    this.start += first;
    this.end += first;
    const stored = bytes.subarray(first, length);
    const decoded = this.decode!(stored, true);
    if (decoded.bytes !== stored) this.copyAfterEnd(decoded.bytes, 0);
    this.isValid &&= decoded.isValid;
    this.accept(decoded.bytes.length);
  }

  private async appendStreamed(wanted: number): Promise<void> {
    let length = 0;
    while (length < wanted) {
      const next = await this.chunks!.next();
      if (next.done) {
        length = this.pending;
        break;
      }
      const usable = this.source.cutsAnywhere ? next.value.length : wholeLinesLength(next.value);
      if (usable > 0) length = this.pending + usable;
      this.copyAfterEnd(next.value, this.pending);
      this.pending += next.value.length;
      if (this.pending - length > this.source.maxRecordBytes + 2) {
        throw await this.tooLong(this.end + length);
      }
    }
    this.pending -= length;
    this.isValid &&= isUtf8(bytesAt(this.end, length));
    this.accept(length);
  }
}

/** The offset after the first line break at or after `from`, if that can be told from `bytes`. */
function endOfLine(bytes: Buffer, from: number): number | undefined {
  const feed = bytes.indexOf(LINE_FEED, from);
  const lone = bytes
    .subarray(0, feed < 0 ? -1 : Math.max(0, feed - 1))
    .indexOf(CARRIAGE_RETURN, from);
  return (lone < 0 ? feed : lone) + 1 || undefined;
}

export function recordTooLong(file: string, line: number, limit: number): InputError {
  return new InputError(
    'LIMIT_EXCEEDED',
    `The record on line ${line} of ${file} is longer than ${limit} bytes. ` +
      'Look there for a quote that is never closed, or raise the maxRecordBytes option.',
    { file, line },
  );
}
