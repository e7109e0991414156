import { kernels } from '../kernels/kernels.js';
import type { Address } from './heap.js';
import { Scope } from './scope.js';

/** One block that can grow. Growing moves it, so read `address` again after `ensure`. */
export class Region {
  address: Address = 0;
  private readonly scope: Scope;

  constructor(parent: Scope) {
    this.scope = new Scope(parent);
  }

  get capacity(): number {
    return this.scope.bytes;
  }

  /** Makes room for `bytes`, keeping the first `keep` bytes, and returns the address. */
  ensure(bytes: number, keep: number = this.capacity): Address {
    const held = this.capacity;
    if (held > 0 && bytes <= held) return this.address;
    const previous = held > 0 ? this.address : 0;
    this.address = this.scope.allocate(Math.max(bytes, Math.ceil(held * 1.5), 64));
    kernels.copyBytes(this.address, previous, Math.min(keep, held));
    this.scope.free(previous);
    return this.address;
  }

  release(): void {
    this.scope.release();
  }
}
