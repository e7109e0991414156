// Bringing a piece's bytes into memory. A usual row group is fetched whole, in few reads that are
// issued together. A larger one is read through a window on each chunk, so memory stays bounded.
import type { Bytes } from '../../../engine/columns/block.js';
import { kernels } from '../../../engine/kernels/kernels.js';
import type { Address } from '../../../engine/memory/heap.js';
import { Region } from '../../../engine/memory/region.js';
import type { Scope } from '../../../engine/memory/scope.js';
import { bytesAt } from '../../../engine/memory/views.js';
import type { ReadableFile } from '../../storage/store.js';
import type { Chunk } from './layout.js';
import type { ParquetPiece } from './pieces.js';

/** What the windows of one piece hold between them, unless single pages are larger. */
const WINDOW_BUDGET = 16 << 20;
const SMALLEST_WINDOW = 64 << 10;
/** A part of a row group reads up to one window past its end, so its windows are small. */
const WINDOWS_A_PART = 8;
/** Reading this much that nobody needs costs less than another request. */
const LONGEST_GAP = 16 << 10;

/** A window on one chunk, which moves towards the chunk's end. */
export class ChunkBytes {
  private address: Address = 0;
  private start = 0;
  private end = 0;
  private readonly region: Region;

  constructor(
    readonly file: ReadableFile,
    readonly chunk: Chunk,
    /** How much one read takes, when pages are read one after another. */
    readonly windowSize: number,
    scope: Scope,
  ) {
    this.region = new Region(scope);
  }

  /** Takes bytes of the file that were read for it. */
  adopt(address: Address, start: number, end: number): void {
    this.address = address;
    this.start = start;
    this.end = end;
  }

  /**
   * At least `size` bytes from `position`, and any that follow in the window. They are valid until
   * the next call. If that takes a read, it goes on to `wanted` bytes or the chunk's end.
   */
  async load(position: number, size: number, wanted: number): Promise<Bytes> {
    if (position < this.start || position + size > this.end) {
      const chunkEnd = this.chunk.start + this.chunk.size;
      const end = Math.max(position + size, Math.min(position + wanted, chunkEnd));
      const kept = position < this.start ? 0 : Math.max(0, this.end - position);
      const from = this.address + (position - this.start);
      // The kept bytes may lie in the region, and growing it keeps only those at its start.
      kernels.copyBytes(this.region.ensure(kept), kept && from, kept);
      this.adopt(this.region.ensure(end - position, kept), position, end);
      await this.file.read(bytesAt(this.address + kept, end - position - kept), position + kept);
    }
    return { address: this.address + (position - this.start), size: this.end - position };
  }
}

/** A window on each of a piece's chunks. Those that can hold their whole chunk come filled. */
export async function openChunks(
  file: ReadableFile,
  piece: ParquetPiece,
  scope: Scope,
): Promise<ChunkBytes[]> {
  const total = piece.chunks.reduce((sum, chunk) => sum + chunk.size, 0);
  const part = piece.rows / piece.groupRows;
  const budget = piece.copies ? total : WINDOW_BUDGET;
  const share = Math.min(budget / total, part === 1 ? 1 : part / WINDOWS_A_PART);
  const windows = piece.chunks.map((chunk) => {
    const size = Math.min(chunk.size, Math.max(SMALLEST_WINDOW, Math.ceil(chunk.size * share)));
    return new ChunkBytes(file, chunk, size, scope);
  });
  const ranges = mergeNeighbours(
    windows.filter((window) => window.windowSize === window.chunk.size),
  );
  file.prefetch?.(ranges.map(({ start, end }) => ({ position: start, length: end - start })));
  await allEnded(
    ranges.map(async ({ start, end, members }) => {
      const address = scope.allocate(end - start);
      for (const window of members) {
        const from = window.chunk.start;
        window.adopt(address + (from - start), from, from + window.windowSize);
      }
      await file.read(bytesAt(address, end - start), start);
    }),
  );
  return windows;
}

interface Range {
  readonly start: number;
  end: number;
  readonly members: ChunkBytes[];
}

function mergeNeighbours(windows: readonly ChunkBytes[]): Range[] {
  const ranges: Range[] = [];
  for (const window of windows.toSorted((left, right) => left.chunk.start - right.chunk.start)) {
    const { start } = window.chunk;
    if (!(start <= (ranges.at(-1)?.end ?? NaN) + LONGEST_GAP)) {
      ranges.push({ start, end: start, members: [] });
    }
    const range = ranges.at(-1)!;
    range.end = Math.max(range.end, start + window.windowSize);
    range.members.push(window);
  }
  return ranges;
}

/** As `Promise.all`, but it fails only once all have ended: a read must not outlive its memory. */
export async function allEnded(work: readonly Promise<void>[]): Promise<void> {
  for (const outcome of await Promise.allSettled(work)) {
    if (outcome.status === 'rejected') throw outcome.reason;
  }
}
