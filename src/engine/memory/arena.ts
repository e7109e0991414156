import { kernels } from '../kernels/kernels.js';
import { type Address, PADDING, roundUp } from './heap.js';
import { Scope } from './scope.js';

const SMALLEST_CHUNK = 16 << 10;
const LARGEST_CHUNK = 4 << 20;

/**
 * Memory that is taken piece by piece and given back all at once. An operator resets its arena for
 * each batch, so batch after batch uses the same bytes and they stay in the processor's cache.
 */
export class Arena {
  private readonly scope: Scope;
  private chunk: Address = 0;
  private next: Address = 0;
  private end: Address = 0;
  private chunkSize = SMALLEST_CHUNK;

  constructor(parent?: Scope) {
    this.scope = new Scope(parent);
  }

  get bytes(): number {
    return this.scope.bytes;
  }

  /** Space with undefined contents, aligned to 16 bytes and followed by padding. */
  allocate(bytes: number): Address {
    const size = roundUp(bytes + PADDING, 16);
    // The scope is empty after a release, this arena's own or its parent's.
    if (this.next + size > this.end || this.scope.bytes === 0) this.addChunk(size);
    const address = this.next;
    this.next += size;
    return address;
  }

  /** Space in which every byte is `value`. */
  filled(bytes: number, value: number): Address {
    const address = this.allocate(bytes);
    kernels.fillBytes(address, value, bytes);
    return address;
  }

  copyOf(source: Address, bytes: number): Address {
    const address = this.allocate(bytes);
    kernels.copyBytes(address, source, bytes);
    return address;
  }

  /** Invalidates all that was allocated, and keeps the memory for what comes next. */
  reset(): void {
    const held = this.scope.bytes;
    if (held === this.end - this.chunk && held <= LARGEST_CHUNK) {
      this.next = this.chunk;
    } else {
      this.scope.release();
      this.chunkSize = Math.max(SMALLEST_CHUNK, Math.min(held, LARGEST_CHUNK));
    }
  }

  /** Invalidates all that was allocated, and gives the memory back. */
  release(): void {
    this.scope.release();
    this.chunkSize = SMALLEST_CHUNK;
  }

  private addChunk(atLeast: number): void {
    const grown = Math.min(this.scope.bytes / 2, LARGEST_CHUNK);
    const size = roundUp(Math.max(atLeast, this.chunkSize, grown), 16);
    this.chunk = this.next = this.scope.allocate(size);
    this.end = this.chunk + size;
  }
}

/** Runs synchronous work with an arena that lasts only as long. */
export function withArena<Result>(work: (arena: Arena) => Result): Result {
  const arena = new Arena();
  try {
    return work(arena);
  } finally {
    arena.release();
  }
}
