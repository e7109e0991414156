import { ResourceError } from '../errors.js';

/** Memory that every thread of an engine sees, as plain data that can be sent to a worker. */
export interface SharedPages {
  /** For each page, the owner that holds it, or 0 if it is free. */
  readonly owners: Int32Array;
  /** They reserve address space, and grow as pages are first used. */
  readonly segments: readonly SharedArrayBuffer[];
}

export const PAGE_SIZE = 64 << 10;
/** Node 20 limits a growable buffer to 4 GiB, so the pages lie in several. */
const PAGES_PER_SEGMENT = (1 << 30) / PAGE_SIZE;
const GROWTH = 16 << 20;

/**
 * A shared buffer is freed only when every thread that saw it has collected it, which may be never.
 * So an engine makes these once, and reuses their pages.
 */
export function createSharedPages(bytes: number): SharedPages {
  const count = Math.floor(bytes / PAGE_SIZE);
  const segments: SharedArrayBuffer[] = [];
  for (let first = 0; first < count; first += PAGES_PER_SEGMENT) {
    const maxByteLength = Math.min(count - first, PAGES_PER_SEGMENT) * PAGE_SIZE;
    segments.push(new SharedArrayBuffer(0, { maxByteLength }));
  }
  return { owners: new Int32Array(new SharedArrayBuffer(count * 4)), segments };
}

/** Takes the first free page at or after `from`, or returns undefined if there is none. */
export function claimPage(pages: SharedPages, owner: number, from: number): number | undefined {
  const { owners } = pages;
  for (let page = owners.indexOf(0, from); page >= 0; page = owners.indexOf(0, page + 1)) {
    if (Atomics.compareExchange(owners, page, 0, owner) !== 0) continue;
    const segment = pages.segments[Math.floor(page / PAGES_PER_SEGMENT)]!;
    growTo(segment, ((page % PAGES_PER_SEGMENT) + 1) * PAGE_SIZE);
    return page;
  }
  return undefined;
}

function growTo(segment: SharedArrayBuffer, bytes: number): void {
  if (segment.byteLength >= bytes) return;
  try {
    segment.grow(Math.min(bytes + GROWTH, segment.maxByteLength));
  } catch (cause) {
    // Growing fails harmlessly when another thread has just grown it further.
    if (segment.byteLength >= bytes) return;
    const message = 'The system refused more memory. Lower the memory budget.';
    throw new ResourceError('OUT_OF_MEMORY', message, { cause });
  }
}

export function pageBytes(
  pages: SharedPages,
  page: number,
  offset: number,
  size: number,
): Uint8Array {
  const segment = pages.segments[Math.floor(page / PAGES_PER_SEGMENT)]!;
  return new Uint8Array(segment, (page % PAGES_PER_SEGMENT) * PAGE_SIZE + offset, size);
}

/** Frees every page of an owner, even one whose thread died before it could say which it had. */
export function freePagesOf({ owners }: SharedPages, owner: number): void {
  for (let page = owners.indexOf(owner); page >= 0; page = owners.indexOf(owner, page + 1)) {
    Atomics.store(owners, page, 0);
  }
}
