import { kernels } from '../../../engine/kernels/kernels.js';
import type { Address } from '../../../engine/memory/heap.js';
import { Region } from '../../../engine/memory/region.js';
import type { Scope } from '../../../engine/memory/scope.js';
import { bytesAt } from '../../../engine/memory/views.js';

/** Bytes in Wasm memory that grow at the end. Growing may move them. */
export class ByteBuffer {
  size = 0;
  private readonly region: Region;

  constructor(scope: Scope) {
    this.region = new Region(scope);
  }

  get address(): Address {
    return this.region.ensure(0);
  }

  /** Adds bytes with undefined contents, and returns where they start. */
  extend(bytes: number): Address {
    const start = this.region.ensure(this.size + bytes, this.size) + this.size;
    this.size += bytes;
    return start;
  }

  append(source: Address, bytes: number): void {
    kernels.copyUnaligned(this.extend(bytes), source, bytes);
  }

  appendBytes(bytes: Uint8Array): void {
    const isInWasm = bytes.buffer instanceof SharedArrayBuffer;
    if (isInWasm) this.append(bytes.byteOffset, bytes.length);
    else bytesAt(this.extend(bytes.length), bytes.length).set(bytes);
  }

  view(): Uint8Array {
    return bytesAt(this.address, this.size);
  }
}
