// Each partition has a board of the best rows seen so far, as ascending scores:
//
//   board   | how many: u64 | score: u64 | score: u64 | ... |
//
// A score is the start of a row's sort key. A lower score means an earlier row; equal scores say nothing.
import { get, lengthOf, set, startOf } from '../inline/access';

const SCORE: usize = 8;

export function leaderBoardSize(places: i32): i32 {
  return (places + 1) * <i32>SCORE;
}

/** The eight bytes after a key's first flag, or an extreme for a null. @inline */
function scoreOf(keys: usize, row: i32): u64 {
  const start = startOf(keys, row);
  const flag = load<u8>(start);
  if (flag != 1) return flag == 0 ? 0 : u64.MAX_VALUE;
  const left = lengthOf(keys, row) - 1;
  const mask = left >= 8 ? u64.MAX_VALUE : ((<u64>1) << (<u64>left * 8)) - 1;
  return bswap<u64>(load<u64>(start, 1) & mask);
}

/** Puts a score in its place. On a full board the last one falls off. */
function enter(board: usize, places: i32, distinct: bool, score: u64): void {
  const scores = board + SCORE;
  const held = load<i32>(board);
  let place = held;
  while (place > 0 && get<u64>(scores, place - 1) > score) place--;
  if (distinct && place > 0 && get<u64>(scores, place - 1) == score) return;
  for (let index = min(held, places - 1); index > place; index--) {
    set<u64>(scores, index, get<u64>(scores, index - 1));
  }
  set<u64>(scores, place, score);
  store<i32>(board, min(held + 1, places));
}

/**
 * Lists the rows that do not have `places` rows before them already, or with `distinct` that many
 * different values. Returns how many it listed.
 */
export function selectLeaders(
  keys: usize,
  partitions: usize,
  count: i32,
  boards: usize,
  places: i32,
  distinct: bool,
  rows: usize,
): i32 {
  const boardSize = <usize>leaderBoardSize(places);
  let listed = 0;
  for (let row = 0; row < count; row++) {
    const board = boards + <usize>get<i32>(partitions, row) * boardSize;
    const score = scoreOf(keys, row);
    const isFull = load<i32>(board) == places;
    const last = get<u64>(board, places);
    if (isFull && score > last) continue;
    set<i32>(rows, listed++, row);
    if (!isFull || score < last) enter(board, places, distinct, score);
  }
  return listed;
}
