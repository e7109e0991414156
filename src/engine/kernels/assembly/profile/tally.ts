// A tally counts keys. It has room for a power of two of them, which lie in order of arrival:
//
//   | size: i32 | unused | keys: 16 bytes each | counts: f64 each | buckets: 4 x i32 each |
//   0           4        16
//
// A bucket holds a key's place plus 1, or 0 if it is empty. Buckets are probed linearly.
import { get, set } from '../inline/access';
import { finishHash } from '../inline/hashing';
import { digest, highOf, lowOf, setKey } from './inline/key';

const UNUSED = 4;
const KEYS = 16;
const BUCKETS_PER_KEY = 4;
/** A tally with this much room outgrows the nearest caches. */
const LARGE_ROOM = 4096;
const ROWS_TO_WARM = 128;

/** @inline */
function countsOf(tally: usize, room: i32): usize {
  return tally + KEYS + <usize>room * 16;
}

/** @inline */
function bucketsOf(tally: usize, room: i32): usize {
  return countsOf(tally, room) + <usize>room * 8;
}

/** @inline */
function firstBucket(room: i32, low: u64, high: i64): i32 {
  const hash = finishHash(finishHash(digest(low, high)));
  return <i32>(hash >> (32 + <u64>clz(room * BUCKETS_PER_KEY - 1)));
}

/** The address of the bucket that has a key, or of the empty one where it belongs. @inline */
function seek(tally: usize, room: i32, low: u64, high: i64): usize {
  const buckets = bucketsOf(tally, room);
  const mask = room * BUCKETS_PER_KEY - 1;
  let index = firstBucket(room, low, high);
  let place = get<i32>(buckets, index) - 1;
  while (place >= 0) {
    if (((lowOf(tally + KEYS, place) ^ low) | (highOf(tally + KEYS, place) ^ high)) == 0) break;
    index = (index + 1) & mask;
    place = get<i32>(buckets, index) - 1;
  }
  return buckets + <usize>index * 4;
}

/** Loads what looking up some keys will need. With no branch in the way, the cache misses overlap. */
function warm(tally: usize, room: i32, keys: usize, from: i32, to: i32, mask: v128): void {
  let sum: i64 = 0;
  for (let row = from; row < to; row++) {
    const low = lowOf(keys, row) & i64x2.extract_lane(mask, 0);
    const high = highOf(keys, row) & i64x2.extract_lane(mask, 1);
    const place = get<i32>(bucketsOf(tally, room), firstBucket(room, low, high)) - 1;
    // An empty bucket gives the place -1, which still lies within the tally.
    sum += highOf(tally + KEYS, place) + get<i64>(countsOf(tally, room), place);
  }
  // A load whose result goes nowhere would be compiled away.
  store<i32>(tally, <i32>sum, UNUSED);
}

export function tallyBytes(room: i32): i32 {
  return <i32>bucketsOf(0, room) + room * BUCKETS_PER_KEY * 4;
}

/** Empties a tally. Its keys and counts stay where they lie, and may be added to it again. */
export function clearTally(tally: usize, room: i32): void {
  store<i32>(tally, 0);
  memory.fill(bucketsOf(tally, room), 0, <usize>room * BUCKETS_PER_KEY * 4);
}

/**
 * Counts keys from the row `first`, with their lowest `shift` bits cleared. `counts` is 0 if each
 * counts once. Returns `length`, or the first row whose key found no room.
 */
export function addToTally(
  tally: usize,
  room: i32,
  shift: i32,
  keys: usize,
  counts: usize,
  first: i32,
  length: i32,
): i32 {
  const lowMask: u64 = shift < 64 ? u64.MAX_VALUE << (<u64>shift) : 0;
  const highMask: i64 = (<i64>-1) << (<i64>max(shift - 64, 0));
  const totals = countsOf(tally, room);
  let size = load<i32>(tally);
  let row = first;
  let warmed = room < LARGE_ROOM ? length : first;
  for (; row < length; row++) {
    if (row == warmed) {
      warmed = min(row + ROWS_TO_WARM, length);
      const mask = i64x2.replace_lane(i64x2.splat(lowMask), 1, highMask);
      warm(tally, room, keys, row, warmed, mask);
    }
    const low = lowOf(keys, row) & lowMask;
    const high = highOf(keys, row) & highMask;
    const count = counts == 0 ? 1.0 : get<f64>(counts, row);
    const bucket = seek(tally, room, low, high);
    const place = load<i32>(bucket) - 1;
    if (place >= 0) {
      set<f64>(totals, place, get<f64>(totals, place) + count);
      continue;
    }
    if (size == room) break;
    setKey(tally + KEYS, size, low, high);
    set<f64>(totals, size, count);
    store<i32>(bucket, ++size);
  }
  store<i32>(tally, size);
  return row;
}

/**
 * Counts only the keys that a tally has, in `found`, which has an f64 for each. Lists the row and
 * the place of each key that this finds for the first time, and returns how many there are.
 */
export function recountTally(
  tally: usize,
  room: i32,
  keys: usize,
  length: i32,
  found: usize,
  firstRows: usize,
  firstPlaces: usize,
): i32 {
  let listed = 0;
  for (let row = 0; row < length; row++) {
    const place = load<i32>(seek(tally, room, lowOf(keys, row), highOf(keys, row))) - 1;
    if (place < 0) continue;
    if (get<f64>(found, place) == 0) {
      set<i32>(firstRows, listed, row);
      set<i32>(firstPlaces, listed++, place);
    }
    set<f64>(found, place, get<f64>(found, place) + 1);
  }
  return listed;
}

function coversHalf(counts: usize, length: i32, most: f64): bool {
  let covered = 0;
  for (let row = 0; row < length; row++) covered += i32(get<f64>(counts, row) <= most);
  return covered * 2 >= length;
}

/** The least whole number that half of the counts do not exceed. It is nearly always small. */
export function medianCount(counts: usize, length: i32): f64 {
  let enough: f64 = 1;
  while (!coversHalf(counts, length, enough)) enough *= 2;
  for (let step = enough / 4; step >= 1; step /= 2) {
    if (coversHalf(counts, length, enough - step)) enough -= step;
  }
  return enough;
}

/**
 * Takes up to `amount` from each count, and writes what it took to `taken`. Keys with nothing left
 * are removed. Returns how many remain.
 */
export function lowerCounts(
  keys: usize,
  counts: usize,
  length: i32,
  amount: f64,
  taken: usize,
): i32 {
  let kept = 0;
  for (let row = 0; row < length; row++) {
    const count = get<f64>(counts, row);
    set<f64>(taken, row, count < amount ? count : amount);
    set<v128>(keys, kept, get<v128>(keys, row));
    set<f64>(counts, kept, count - amount);
    kept += i32(count > amount);
  }
  return kept;
}
