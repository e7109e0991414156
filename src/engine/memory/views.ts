// Typed arrays over Wasm memory. A view stays valid when the memory grows.
//
// The memory is a SharedArrayBuffer, and V8 copies into or out of those quickly only when both
// sides are aligned alike to 8 bytes. Within the memory, use the `copyBytes` kernel.
import { kernels } from '../kernels/kernels.js';
import type { Address } from './heap.js';

export function bytesAt(address: Address, count: number): Buffer {
  return Buffer.from(kernels.memory.buffer, address, count);
}

export function int32sAt(address: Address, count: number): Int32Array {
  return new Int32Array(kernels.memory.buffer, address, count);
}

export function uint32sAt(address: Address, count: number): Uint32Array {
  return new Uint32Array(kernels.memory.buffer, address, count);
}

export function int64sAt(address: Address, count: number): BigInt64Array {
  return new BigInt64Array(kernels.memory.buffer, address, count);
}

export function float64sAt(address: Address, count: number): Float64Array {
  return new Float64Array(kernels.memory.buffer, address, count);
}

/** All of the memory as it is now, indexed by address. It does not cover later allocations. */
export function wholeMemory(): Buffer {
  return Buffer.from(kernels.memory.buffer);
}
