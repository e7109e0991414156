import { readFileSync } from 'node:fs';
import { locateBuiltFile } from '../installation.js';
import type { Kernels } from './exports.generated.js';

interface SharedMemory {
  readonly buffer: SharedArrayBuffer;
  grow(pages: number): number;
}

// V8 keeps one compiled copy of equal bytes for the whole process, so threads share the code.
const module = new WebAssembly.Module(readFileSync(locateBuiltFile('#kernels')));

/**
 * This thread's kernels and the memory that they work in. A kernel never allocates. It returns
 * 32-bit integers as signed, so an address that it returns needs `>>> 0`.
 */
export const kernels = new WebAssembly.Instance(module).exports as Kernels & {
  readonly memory: SharedMemory;
};
