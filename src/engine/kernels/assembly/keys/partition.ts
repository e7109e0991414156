// Hashing rows by value, so that equal keys agree on every thread, and grouping rows by number.
import { Slot } from '../../slots';
import { get, isValid, lengthOf, set, startOf } from '../inline/access';
import { canonicalBits } from '../inline/floats';
import { addBytes, addWord, scramble } from '../inline/hashing';

const NULL_WORD: u64 = 0x5851f42d4c957f2d;

export function seedHashes(seed: i32, count: i32, hashes: usize): void {
  const start = scramble(<u64>seed + 1);
  for (let row = 0; row < count; row++) set<u64>(hashes, row, start);
}

/** @inline */
function addValue(hash: u64, slot: Slot, values: usize, row: i32): u64 {
  if (slot == Slot.Int64) return addWord(hash, get<u64>(values, row));
  if (slot == Slot.Int32) return addWord(hash, get<u32>(values, row));
  if (slot == Slot.Slice) return addBytes(hash, startOf(values, row), lengthOf(values, row));
  if (slot == Slot.Float64) return addWord(hash, canonicalBits(get<f64>(values, row)));
  if (slot == Slot.Byte) return addWord(hash, get<u8>(values, row));
  return addWord(addWord(hash, get<u64>(values, row * 2)), get<u64>(values, row * 2 + 1));
}

/** Adds a column to each row's running hash. */
export function hashColumn(
  slot: Slot,
  values: usize,
  validity: usize,
  count: i32,
  hashes: usize,
): void {
  for (let row = 0; row < count; row++) {
    const hash = get<u64>(hashes, row);
    const next = isValid(validity, row)
      ? addValue(hash, slot, values, row)
      : addWord(hash, NULL_WORD);
    set<u64>(hashes, row, next);
  }
}

/** Maps hashes evenly onto the numbers below `partitions`. */
export function partitionHashes(hashes: usize, count: i32, partitions: i32, ids: usize): void {
  for (let row = 0; row < count; row++) {
    const fraction = scramble(get<u64>(hashes, row)) >> 32;
    set<i32>(ids, row, <i32>((fraction * <u64>partitions) >> 32));
  }
}

/**
 * A stable counting sort. Afterwards the rows with id `g` are `rows[starts[g]]` up to but not
 * including `rows[starts[g + 1]]`. Rows with a negative id are left out. `starts` needs room for
 * `groups + 2` numbers.
 */
export function groupRowsById(
  ids: usize,
  count: i32,
  groups: i32,
  starts: usize,
  rows: usize,
): void {
  memory.fill(starts, 0, <usize>(groups + 2) * 4);
  // Counting two places ahead and filling one place ahead leaves the starts in their own places.
  for (let row = 0; row < count; row++) {
    const id = get<i32>(ids, row);
    if (id >= 0) set<i32>(starts, id + 2, get<i32>(starts, id + 2) + 1);
  }
  for (let group = 2; group < groups + 2; group++) {
    set<i32>(starts, group, get<i32>(starts, group) + get<i32>(starts, group - 1));
  }
  for (let row = 0; row < count; row++) {
    const id = get<i32>(ids, row);
    if (id < 0) continue;
    const place = get<i32>(starts, id + 1);
    set<i32>(rows, place, row);
    set<i32>(starts, id + 1, place + 1);
  }
}

/** Keeps each row with probability `fraction`, decided by the seed and the row's number alone. */
export function sampleRows(seed: f64, firstRow: f64, count: i32, fraction: f64, mask: usize): void {
  const start = addWord(scramble(reinterpret<u64>(seed)), 1) + <u64>firstRow;
  const threshold = <u64>(fraction * <f64>((<u64>1) << 53));
  for (let row = 0; row < count; row++) {
    set<u8>(mask, row, <u8>(scramble(addWord(0, start + row)) >> 11 < threshold));
  }
}
