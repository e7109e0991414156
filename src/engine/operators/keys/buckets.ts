import { kernels } from '../../kernels/kernels.js';
import type { Address } from '../../memory/heap.js';
import { Region } from '../../memory/region.js';
import type { Scope } from '../../memory/scope.js';

/** Up to this size the buckets are at most a quarter full, and beyond it at most half. */
const ROOMY_BITS = 19;

/** The index of a hash table. `kernels/assembly/inline/buckets.ts` has the layout. */
export class Buckets {
  address: Address = 0;
  bits = 0;
  private readonly region: Region;

  constructor(scope: Scope) {
    this.region = new Region(scope);
  }

  /** Makes room for `entries`. Returns true if the buckets are now empty, and need filling again. */
  grow(entries: number): boolean {
    const bits = Math.max(
      33 - Math.clz32(entries | 1),
      Math.min(34 - Math.clz32(entries | 1), ROOMY_BITS),
    );
    if (this.region.capacity > 0 && bits <= this.bits) return false;
    this.bits = bits;
    const bytes = 4 * 2 ** this.bits;
    this.region.release();
    this.address = this.region.ensure(bytes);
    kernels.fillBytes(this.address, 0, bytes);
    return true;
  }

  release(): void {
    this.region.release();
  }
}
