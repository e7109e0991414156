// Each value of a leaf has two levels. Its definition level counts the optional and repeated fields
// on its path that are present, and its repetition level names the list that it continues, or is 0
// at the start of a row.
import type { Bytes } from '../../../engine/columns/block.js';
import { kernels } from '../../../engine/kernels/kernels.js';
import type { Arena } from '../../../engine/memory/arena.js';
import type { Address } from '../../../engine/memory/heap.js';
import { bytesAt } from '../../../engine/memory/views.js';

/** The bits that levels up to `most` take. */
export function levelWidth(most: number): number {
  return 32 - Math.clz32(most);
}

export function newRunCursor(arena: Arena): Address {
  return arena.allocate(kernels.runCursorSize());
}

const LEVELS_AT_A_TIME = 4096;

/** What a page's repetition levels say of its rows, or nothing if they are malformed. */
export function countRowStarts(
  runs: Bytes,
  count: number,
  most: number,
  arena: Arena,
): { rows: number; startsRow: boolean } | undefined {
  if (most === 0) return { rows: count, startsRow: true };
  const cursor = newRunCursor(arena);
  const levels = arena.allocate(LEVELS_AT_A_TIME * 4);
  const continues = arena.allocate(LEVELS_AT_A_TIME);
  kernels.openRuns(cursor, runs.address, runs.size, levelWidth(most));
  let rows = count;
  let startsRow = true;
  for (let done = 0; done < count; done += LEVELS_AT_A_TIME) {
    const some = Math.min(count - done, LEVELS_AT_A_TIME);
    if (!kernels.readRuns(cursor, some, most + 1, levels)) return undefined;
    kernels.levelsReaching(levels, some, 1, continues);
    rows -= kernels.countMask(continues, some);
    if (done === 0) startsRow = kernels.countMask(continues, 1) === 0;
  }
  return { rows, startsRow };
}

const RUN_HEADER_SIZE = 5;

/** Rewrites levels in the format's first encoding, which has high bits first, as one packed run. */
export function repackLevels(old: Bytes, count: number, width: number, arena: Arena): Bytes {
  const groups = Math.ceil(count / 8);
  const size = RUN_HEADER_SIZE + groups * width;
  const address = arena.filled(size, 0);
  const source = bytesAt(old.address, old.size);
  const run = bytesAt(address, size);
  for (let index = 0; index < RUN_HEADER_SIZE; index++) {
    const more = index < RUN_HEADER_SIZE - 1 ? 0x80 : 0;
    run[index] = (((groups * 2 + 1) >>> (index * 7)) & 0x7f) | more;
  }
  for (let from = 0; from < count * width; from++) {
    const to = from + (width - 1) - 2 * (from % width);
    const bit = (source[from >>> 3]! >> (7 - (from & 7))) & 1;
    run[RUN_HEADER_SIZE + (to >>> 3)]! |= bit << (to & 7);
  }
  return { address, size };
}
