// The row loops of `operators/window/frame-aggregator.ts`, which describes segments and their tree.
import { get, set } from '../inline/access';

/**
 * Merges the frames' ascending starts and ends into distinct cuts, and restates each frame as the
 * indices of its two cuts. Returns the number of cuts.
 */
export function cutSegments(
  starts: usize,
  ends: usize,
  count: i32,
  cuts: usize,
  lows: usize,
  highs: usize,
): i32 {
  let last = -1;
  for (let low = 0, high = 0; low < count || high < count;) {
    const takesLow =
      high == count || (low < count && get<i32>(starts, low) <= get<i32>(ends, high));
    const position = takesLow ? get<i32>(starts, low) : get<i32>(ends, high);
    if (last < 0 || get<i32>(cuts, last) != position) set<i32>(cuts, ++last, position);
    if (takesLow) set<i32>(lows, low++, last);
    else set<i32>(highs, high++, last);
  }
  return last + 1;
}

/** Writes the segment of each of `count` rows from `position`, which lies in `segment`. */
export function findSegments(
  cuts: usize,
  segment: i32,
  position: i32,
  count: i32,
  target: usize,
): void {
  for (let row = 0; row < count; row++) {
    segment += <i32>(get<i32>(cuts, segment + 1) == position + row);
    set<i32>(target, row, segment);
  }
}

/**
 * Lists the nodes of one level that frames must take, each beside its taker, and restates what is
 * left of the frames in the level above. Returns how many it listed.
 */
export function climbSegmentTree(
  lows: usize,
  highs: usize,
  count: i32,
  takers: usize,
  taken: usize,
): i32 {
  let listed = 0;
  for (let row = 0; row < count; row++) {
    let low = get<i32>(lows, row);
    let high = get<i32>(highs, row);
    if (low < high && ((low & 1) == 1 || high - low == 1)) {
      set<i32>(takers, listed, row);
      set<i32>(taken, listed++, low++);
    }
    if (low < high && (high & 1) == 1) {
      set<i32>(takers, listed, row);
      set<i32>(taken, listed++, --high);
    }
    set<i32>(lows, row, low >> 1);
    set<i32>(highs, row, low < high ? high >> 1 : 0);
  }
  return listed;
}

export function hasOpenFrames(lows: usize, highs: usize, count: i32): bool {
  for (let row = 0; row < count; row++) {
    if (get<i32>(lows, row) < get<i32>(highs, row)) return true;
  }
  return false;
}

export function findParentNodes(count: i32, parents: usize): void {
  for (let node = 0; node < count; node++) set<i32>(parents, node, node >> 1);
}
