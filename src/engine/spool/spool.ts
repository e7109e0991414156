// A spool is how rows leave a thread: an append-only run of blocks, each with a tag. It lies in
// shared pages for as long as there are any, and goes on in a temporary file. Exchanges, spills,
// persisted frames and results are all spools, so none of them needs to know where its rows are.
import { closeSync, mkdirSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { type BlockReader, decodeBlock, encodeBlock } from '../columns/block.js';
import type { Batch } from '../columns/vector.js';
import { ResourceError } from '../errors.js';
import { Arena } from '../memory/arena.js';
import type { Address } from '../memory/heap.js';
import type { Scope } from '../memory/scope.js';
import { bytesAt } from '../memory/views.js';
import type { DataType } from '../plan/types.js';
import { PAGE_SIZE, type SharedPages, claimPage, pageBytes } from './pages.js';

/** A finished spool, as plain data. */
export interface Spool {
  readonly pages: Int32Array;
  /** Holds what follows the pages. It exists only if they were not enough. */
  readonly file: string;
  readonly size: number;
  readonly rows: number;
  /** The tag, offset, size and rows of each block. One array crosses threads faster than objects. */
  readonly index: Float64Array;
}

export interface Block {
  readonly spool: Spool;
  /** A partition or a morsel, as the writer chose. */
  readonly tag: number;
  readonly offset: number;
  readonly size: number;
  readonly rows: number;
}

const INDEX_FIELDS = 4;

export function blockCount(spool: Spool): number {
  return spool.index.length / INDEX_FIELDS;
}

export function blockAt(spool: Spool, position: number): Block {
  const { index } = spool;
  const at = position * INDEX_FIELDS;
  return {
    spool,
    tag: index[at]!,
    offset: index[at + 1]!,
    size: index[at + 2]!,
    rows: index[at + 3]!,
  };
}

/** The blocks of spools in the order written, or only those with a tag. */
export function blocksOf(spools: readonly Spool[], tag?: number): Block[] {
  const blocks: Block[] = [];
  for (const spool of spools) {
    for (let position = 0; position < blockCount(spool); position++) {
      if (tag === undefined || spool.index[position * INDEX_FIELDS] === tag)
        blocks.push(blockAt(spool, position));
    }
  }
  return blocks;
}

/** The bytes that each tag has in some spools, in order of tag. */
export function sizesByTag(spools: readonly Spool[]): Map<number, number> {
  const sizes = new Map<number, number>();
  for (const { index } of spools) {
    for (let at = 0; at < index.length; at += INDEX_FIELDS) {
      sizes.set(index[at]!, (sizes.get(index[at]!) ?? 0) + index[at + 2]!);
    }
  }
  return new Map([...sizes].sort(([left], [right]) => left - right));
}

export function sizeOf(parts: readonly (Block | Spool)[]): number {
  return parts.reduce((sum, part) => sum + part.size, 0);
}

export function rowsOf(parts: readonly (Block | Spool)[]): number {
  return parts.reduce((sum, part) => sum + part.rows, 0);
}

/** The bytes of a spool that are in its file. */
export function diskBytes(spool: Spool): number {
  return Math.max(0, spool.size - spool.pages.length * PAGE_SIZE);
}

export interface SpoolPlace {
  readonly shared: SharedPages;
  /** Marks the pages, so that they can be freed even if the writer dies. */
  readonly owner: number;
  readonly file: string;
  /** The pages that this spool and others may still take between them, in shared memory. */
  readonly quota?: Int32Array | undefined;
}

export class SpoolWriter {
  bytesSpilled = 0;
  private size = 0;
  private rows = 0;
  private descriptor: number | undefined;
  private readonly pages: number[] = [];
  private readonly index: number[] = [];
  private readonly scratch: Arena;

  constructor(
    private readonly place: SpoolPlace,
    scope: Scope,
  ) {
    this.scratch = new Arena(scope);
  }

  write(batch: Batch, tag: number = 0): void {
    if (batch.length === 0) return;
    this.scratch.reset();
    const { address, size } = encodeBlock(batch, this.scratch);
    this.index.push(tag, this.size, size, batch.length);
    this.rows += batch.length;
    const inPages = this.appendToPages(address, size);
    if (inPages < size) this.appendToFile(bytesAt(address + inPages, size - inPages));
    this.size += size;
  }

  /** Ends the writing. It may be called again. */
  finish(): Spool {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
    this.scratch.release();
    const { size, rows, place } = this;
    const index = Float64Array.from(this.index);
    return { pages: Int32Array.from(this.pages), file: place.file, size, rows, index };
  }

  /** Frees the spool's pages and file now. Nothing may read it afterwards. */
  discard(): void {
    const spool = this.finish();
    for (const page of this.pages.splice(0)) Atomics.store(this.place.shared.owners, page, 0);
    if (diskBytes(spool) > 0) rmSync(spool.file, { force: true });
  }

  /** Returns how many of the bytes found a page. */
  private appendToPages(address: Address, size: number): number {
    const { shared, owner, quota } = this.place;
    if (this.descriptor !== undefined) return 0;
    let done = 0;
    while (done < size) {
      const offset = (this.size + done) % PAGE_SIZE;
      if (offset === 0) {
        if (quota && Atomics.sub(quota, 0, 1) <= 0) break;
        const from = (this.pages.at(-1) ?? -1) + 1;
        const page = claimPage(shared, owner, from) ?? claimPage(shared, owner, 0);
        if (page === undefined) break;
        this.pages.push(page);
      }
      const count = Math.min(size - done, PAGE_SIZE - offset);
      pageBytes(shared, this.pages.at(-1)!, offset, count).set(bytesAt(address + done, count));
      done += count;
    }
    return done;
  }

  private appendToFile(bytes: Uint8Array): void {
    const { file } = this.place;
    try {
      if (this.descriptor === undefined) {
        mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
        this.descriptor = openSync(file, 'wx', 0o600);
      }
      for (let done = 0; done < bytes.length;) done += writeSync(this.descriptor, bytes, done);
      this.bytesSpilled += bytes.length;
    } catch (cause) {
      throw spillFailure(file, cause as NodeJS.ErrnoException);
    }
  }
}

function spillFailure(file: string, cause: NodeJS.ErrnoException): ResourceError {
  const full = cause.code === 'ENOSPC' || cause.code === 'EDQUOT' || cause.code === 'EFBIG';
  return new ResourceError(
    full ? 'DISK_FULL' : 'STORE_UNAVAILABLE',
    `Rows that do not fit the memory budget could not be written to ${dirname(file)}: ` +
      `${full ? 'the disk is full' : cause.message}. ` +
      'Raise the memory budget, or choose another temporary directory.',
    { file, cause },
  );
}

/** Loads a block's `wanted` columns, or all of them, into `arena`. */
export function readBlock(
  shared: SharedPages,
  { spool, offset: start, size: blockSize }: Block,
  types: readonly DataType[],
  arena: Arena,
  wanted?: readonly number[],
): Batch {
  const pagedSize = spool.pages.length * PAGE_SIZE;
  const descriptor = start + blockSize > pagedSize ? openSync(spool.file, 'r') : undefined;
  const read: BlockReader = (offset, size, target) => {
    const bytes = bytesAt(target, size);
    for (let done = 0; done < size;) {
      const position = start + offset + done;
      if (position < pagedSize) {
        const page = spool.pages[Math.floor(position / PAGE_SIZE)]!;
        const count = Math.min(size - done, PAGE_SIZE - (position % PAGE_SIZE));
        bytes.set(pageBytes(shared, page, position % PAGE_SIZE, count), done);
        done += count;
      } else {
        const count = readSync(descriptor!, bytes, done, size - done, position - pagedSize);
        if (count === 0) throw cutShort(spool.file);
        done += count;
      }
    }
  };
  try {
    return decodeBlock(read, blockSize, types, arena, wanted);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function cutShort(file: string): ResourceError {
  const message = `The temporary file ${file} was cut short while the query was using it.`;
  return new ResourceError('STORE_UNAVAILABLE', message, { file });
}
