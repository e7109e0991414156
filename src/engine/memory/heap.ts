import { ResourceError } from '../errors.js';
import { kernels } from '../kernels/kernels.js';

/** A place in this thread's Wasm memory. 0 is never allocated, and stands for "none". */
export type Address = number;

/**
 * Bytes after every allocation that may be read and overwritten, so that kernels can work in whole
 * SIMD registers with no loop for the remainder.
 */
export const PADDING = 64;

/** A cache line. */
const ALIGNMENT = 64;
const WASM_PAGE = 65536;
const LEAST_GROWTH = 16 << 20;
/** The last page stays unused, so that an address plus a length never wraps at 32 bits. */
const HEAP_END = 2 ** 32 - WASM_PAGE;

interface Gap {
  start: Address;
  end: Address;
}

/** Free space, in order of address. Taking the first gap that fits keeps touched memory low. */
const gaps: Gap[] = [{ start: roundUp(kernels.heapBase() + 1, ALIGNMENT), end: HEAP_END }];
let usableEnd = kernels.memory.buffer.byteLength;

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

/** Takes a block, with undefined contents. Use a `Scope`, which remembers to give it back. */
export function takeBlock(bytes: number): Address {
  const size = roundUp(bytes + PADDING, ALIGNMENT);
  const index = gaps.findIndex((gap) => gap.end - gap.start >= size);
  const gap = gaps[index];
  if (!gap) throw outOfMemory(bytes);
  const address = gap.start;
  if (address + size > usableEnd) growTo(address + size);
  gap.start += size;
  if (gap.start === gap.end) gaps.splice(index, 1);
  return address;
}

export function returnBlock(start: Address, bytes: number): void {
  const end = start + roundUp(bytes + PADDING, ALIGNMENT);
  const found = gaps.findIndex((gap) => gap.start >= end);
  const index = found < 0 ? gaps.length : found;
  const before = gaps[index - 1];
  const after = gaps[index];
  if (before?.end === start && after?.start === end) {
    before.end = after.end;
    gaps.splice(index, 1);
  } else if (before?.end === start) before.end = end;
  else if (after?.start === end) after.start = start;
  else gaps.splice(index, 0, { start, end });
}

/** How large this thread's Wasm memory has grown. It never shrinks. */
export function heapSize(): number {
  return usableEnd;
}

function growTo(end: Address): void {
  const target = Math.min(roundUp(end, LEAST_GROWTH), HEAP_END);
  try {
    kernels.memory.grow((target - usableEnd) / WASM_PAGE);
  } catch (cause) {
    throw outOfMemory(end - usableEnd, cause);
  }
  usableEnd = target;
}

function outOfMemory(bytes: number, cause?: unknown): ResourceError {
  return new ResourceError(
    'OUT_OF_MEMORY',
    `A thread could not get ${Math.ceil(bytes / 2 ** 20)} MiB more; each has at most 4 GiB. ` +
      'Lower the memory budget so that work spills sooner, or make single values and groups smaller.',
    { cause },
  );
}
