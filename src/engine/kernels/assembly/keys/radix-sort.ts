// A stable most-significant-digit radix sort of rows by their sort keys. It looks at eight bytes of
// each key at a time, which it keeps beside the row so that a pass reads memory in order:
//
//   entry   | eight bytes of the key, as a number: u64 | row: u32 | unused |
//
// Each pass splits on the highest eight bits in which a range's entries differ, so the bytes that
// keys share cost nothing.
import { get, lengthOf, set, startOf } from '../inline/access';

const ENTRY: usize = 16;
const ROW = 8;
const BUCKETS = 256;
const COUNTS_SIZE: usize = BUCKETS * 4;
/** Below this many entries, counting costs more than inserting. */
const SMALL = 40;
/** The largest bucket is a loop and the others are calls, so each call at least halves its range. */
const MOST_DEPTH = 34;

// The arguments of the sort in progress, which every level of the recursion shares.
let sortKeys: usize = 0;
let entries: usize = 0;
let spare: usize = 0;
let sortMarks: usize = 0;
let sortLevel: u8 = 0;

/** The scratch space that `sortTies` needs. */
export function sortScratchSize(count: i32): f64 {
  return <f64>count * <f64>ENTRY * 2 + <f64>(COUNTS_SIZE * MOST_DEPTH);
}

/** @inline */
function entryAt(index: i32): usize {
  return entries + <usize>index * ENTRY;
}

/**
 * Loads eight bytes from `depth` of each key. Returns false if the keys end before that: they agree
 * so far and none is the start of another, so they all end together, and are equal.
 */
function loadDigits(from: i32, to: i32, depth: u32): bool {
  if (lengthOf(sortKeys, load<i32>(entryAt(from), ROW)) <= depth) return false;
  for (let index = from; index < to; index++) {
    const row = load<i32>(entryAt(index), ROW);
    const left = lengthOf(sortKeys, row) - depth;
    const mask = left >= 8 ? u64.MAX_VALUE : ((<u64>1) << (<u64>left * 8)) - 1;
    store<u64>(entryAt(index), bswap<u64>(load<u64>(startOf(sortKeys, row) + depth) & mask));
  }
  return true;
}

/** The bits in which any two entries differ. */
function differingBits(from: i32, to: i32): u64 {
  const first = load<u64>(entryAt(from));
  let bits: u64 = 0;
  for (let index = from + 1; index < to; index++) bits |= first ^ load<u64>(entryAt(index));
  return bits;
}

function insertionSort(from: i32, to: i32, depth: u32, counts: usize): void {
  const first = entryAt(from);
  for (let next = first + ENTRY; next < entryAt(to); next += ENTRY) {
    const entry = v128.load(next);
    const digit = load<u64>(next);
    let hole = next;
    while (hole > first && load<u64>(hole - ENTRY) > digit) {
      v128.store(hole, v128.load(hole - ENTRY));
      hole -= ENTRY;
    }
    v128.store(hole, entry);
  }
  for (let start = from; start < to;) {
    let end = start + 1;
    while (end < to && load<u64>(entryAt(end)) == load<u64>(entryAt(start))) end++;
    if (start > from) set<u8>(sortMarks, start, sortLevel);
    if (end - start > 1) sortRange(start, end, depth, counts);
    start = end;
  }
}

/** @inline */
function bucketOf(index: i32, shift: u64): i32 {
  return (<i32>(load<u64>(entryAt(index)) >> shift)) & (BUCKETS - 1);
}

/** Orders entries by one bucket number. Afterwards `counts` holds where each bucket ends. */
function distribute(from: i32, to: i32, shift: u64, counts: usize): void {
  memory.fill(counts, 0, COUNTS_SIZE);
  for (let index = from; index < to; index++) {
    const bucket = bucketOf(index, shift);
    set<i32>(counts, bucket, get<i32>(counts, bucket) + 1);
  }
  let start = from;
  for (let bucket = 0; bucket < BUCKETS; bucket++) {
    const count = get<i32>(counts, bucket);
    set<i32>(counts, bucket, start);
    start += count;
  }
  for (let index = from; index < to; index++) {
    const bucket = bucketOf(index, shift);
    const place = get<i32>(counts, bucket);
    set<v128>(spare, place, v128.load(entryAt(index)));
    set<i32>(counts, bucket, place + 1);
  }
  memory.copy(entryAt(from), spare + <usize>from * ENTRY, <usize>(to - from) * ENTRY);
}

/** Sorts entries that hold the bytes from `depth`, and whose keys agree before that. */
function sortRange(from: i32, to: i32, depth: u32, counts: usize): void {
  while (to - from > 1) {
    const bits = differingBits(from, to);
    if (bits == 0) {
      depth += 8;
      if (!loadDigits(from, to, depth)) return;
      continue;
    }
    if (to - from <= SMALL) {
      insertionSort(from, to, depth, counts);
      return;
    }
    distribute(from, to, <u64>max(56 - <i32>clz(bits), 0), counts);

    const first = from;
    const half = (to - from) / 2;
    let start = from;
    to = from;
    for (let bucket = 0; bucket < BUCKETS; bucket++) {
      const end = get<i32>(counts, bucket);
      if (end == start) continue;
      if (start > first) set<u8>(sortMarks, start, sortLevel);
      if (end - start > half) {
        from = start;
        to = end;
      } else if (end - start > 1) {
        sortRange(start, end, depth, counts + COUNTS_SIZE);
      }
      start = end;
    }
  }
}

/**
 * Sorts each run of tied rows in `order` by `keys`. A mark of 0 means that a position ties with the
 * one before it; wherever these keys break a tie, the mark becomes `level`. All keys agree in their
 * first `depth` bytes. Returns the ties left.
 */
export function sortTies(
  keys: usize,
  depth: u32,
  order: usize,
  marks: usize,
  count: i32,
  level: i32,
  scratch: usize,
): i32 {
  sortKeys = keys;
  entries = scratch;
  spare = entryAt(count);
  sortMarks = marks;
  sortLevel = <u8>level;
  const counts = spare + <usize>count * ENTRY;

  for (let from = 0; from < count;) {
    let to = from + 1;
    while (to < count && get<u8>(marks, to) == 0) to++;
    if (to - from > 1) {
      for (let index = from; index < to; index++) {
        store<i32>(entryAt(index), get<i32>(order, index), ROW);
      }
      if (loadDigits(from, to, depth)) sortRange(from, to, depth, counts);
      for (let index = from; index < to; index++) {
        set<i32>(order, index, load<i32>(entryAt(index), ROW));
      }
    }
    from = to;
  }

  let ties = 0;
  for (let index = 1; index < count; index++) ties += <i32>(get<u8>(marks, index) == 0);
  return ties;
}
