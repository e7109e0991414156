// Lines are counted only when a bad row needs its number. The count for each block of a file is
// shared among the threads, so that many bad rows cost one further pass over the file at most.
import { kernels } from '../../engine/kernels/kernels.js';
import { Scope } from '../../engine/memory/scope.js';
import { bytesAt } from '../../engine/memory/views.js';
import type { ReadableFile } from '../storage/store.js';

const BLOCK = 1 << 20;

/** For each block, one more than the line breaks in it, or 0 if nobody has counted them yet. */
export type LineIndex = Int32Array;

export function createLineIndex(fileSize: number): LineIndex {
  return new Int32Array(new SharedArrayBuffer(Math.floor(fileSize / BLOCK) * 4));
}

/** The line breaks before a position in a splittable file. It reads up to a block each time. */
export async function linesBefore(
  file: ReadableFile,
  position: number,
  index: LineIndex = createLineIndex(position),
): Promise<number> {
  if (position === 0) return 0;
  const scope = new Scope();
  try {
    const address = scope.allocate(BLOCK + 1);
    const count = async (from: number, length: number): Promise<number> => {
      // One byte more shows whether a final CR is half of a CRLF.
      const bytes = bytesAt(address, length + 1).fill(0, length);
      await file.read(bytes.subarray(0, file.size - from), from);
      return kernels.countLineBreaks(address, length, length + 1);
    };
    const blocks = Math.floor(position / BLOCK);
    let lines = 0;
    for (let block = 0; block < blocks; block++) {
      if (index[block] === 0) index[block] = 1 + (await count(block * BLOCK, BLOCK));
      lines += index[block]! - 1;
    }
    return lines + (await count(blocks * BLOCK, position % BLOCK));
  } finally {
    scope.release();
  }
}
