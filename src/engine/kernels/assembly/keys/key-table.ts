// A hash table from keys of any columns to dense ids. The columns are first packed side by side
// into whole 64-bit words, so that one lookup kernel serves every mix of types.
//
//   row   | values              | a null flag for each | zeros | payload           |
//         |<----------------- `words` 64-bit words ------------>|                   |
//         |<------------------------------ `stride` bytes ------------------------->|
//
// The value under a null is zero. An aggregate keeps its running states in the payload, where the
// lookup has just brought them into cache.
import { Slot } from '../../slots';
import { get, set } from '../inline/access';
import { MISSING, enter, firstBucket, idIn, maskOf, seekTag, tagOf } from '../inline/buckets';
import { canonicalBits } from '../inline/floats';
import { addWord, finishHash } from '../inline/hashing';

function spreadAs<T>(values: usize, count: i32, target: usize, stride: usize): void {
  for (let row = 0; row < count; row++) {
    store<T>(target, get<T>(values, row));
    target += stride;
  }
}

/** Writes a column's values into packed keys, `stride` bytes apart. */
export function packKeyValues(
  slot: Slot,
  values: usize,
  count: i32,
  target: usize,
  stride: usize,
): void {
  if (slot == Slot.Byte) spreadAs<u8>(values, count, target, stride);
  else if (slot == Slot.Int32) spreadAs<u32>(values, count, target, stride);
  else if (slot == Slot.Int64) spreadAs<u64>(values, count, target, stride);
  else if (slot == Slot.Int128) spreadAs<v128>(values, count, target, stride);
  else {
    for (let row = 0; row < count; row++) {
      store<u64>(target + <usize>row * stride, canonicalBits(get<f64>(values, row)));
    }
  }
}

/** Flags a column's nulls in packed keys, and zeroes their values. Returns whether it had any. */
export function packKeyNulls(
  validity: usize,
  count: i32,
  values: usize,
  width: usize,
  flags: usize,
  stride: usize,
): bool {
  let found = false;
  for (let first = 0; first < count; first += 16) {
    let nulls = i8x16.bitmask(i8x16.eq(v128.load(validity + first), i8x16.splat(0)));
    for (; nulls != 0; nulls &= nulls - 1) {
      const row = first + ctz(nulls);
      if (row >= count) break;
      const offset = <usize>row * stride;
      store<u8>(flags + offset, 1);
      for (let byte: usize = 0; byte < width; byte++) store<u8>(values + offset + byte, 0);
      found = true;
    }
  }
  return found;
}

function collectAs<T>(source: usize, stride: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    set<T>(target, row, load<T>(source));
    source += stride;
  }
}

/** Copies a field of `width` bytes out of rows that are `stride` bytes apart, into a column. */
export function unpackField(
  width: i32,
  source: usize,
  stride: usize,
  count: i32,
  target: usize,
): void {
  if (width == 1) collectAs<u8>(source, stride, count, target);
  else if (width == 4) collectAs<u32>(source, stride, count, target);
  else if (width == 8) collectAs<u64>(source, stride, count, target);
  else collectAs<v128>(source, stride, count, target);
}

/** The first four words are spelt out, since a loop costs more than they do. @inline */
function hashKey(key: usize, words: i32): u64 {
  let hash = addWord(0, load<u64>(key));
  if (words > 1) hash = addWord(hash, load<u64>(key, 8));
  if (words > 2) hash = addWord(hash, load<u64>(key, 16));
  if (words > 3) {
    hash = addWord(hash, load<u64>(key, 24));
    for (let word = 4; word < words; word++) hash = addWord(hash, get<u64>(key, word));
  }
  return finishHash(hash);
}

/** @inline */
function sameKey(left: usize, right: usize, words: i32): bool {
  let difference = load<u64>(left) ^ load<u64>(right);
  if (words > 1) difference |= load<u64>(left, 8) ^ load<u64>(right, 8);
  if (words > 2) difference |= load<u64>(left, 16) ^ load<u64>(right, 16);
  if (words > 3) {
    difference |= load<u64>(left, 24) ^ load<u64>(right, 24);
    for (let word = 4; word < words; word++) {
      difference |= get<u64>(left, word) ^ get<u64>(right, word);
    }
  }
  return difference == 0;
}

export function hashPackedKeys(keys: usize, words: i32, count: i32, hashes: usize): void {
  for (let row = 0; row < count; row++) {
    set<u64>(hashes, row, hashKey(keys, words));
    keys += <usize>words * 8;
  }
}

/**
 * Guesses each key's id from its tag alone. No row waits for the one before it, so the cache
 * misses overlap. A guess of `MISSING` is certain.
 */
export function guessIds(hashes: usize, count: i32, buckets: usize, bits: i32, ids: usize): void {
  const mask = maskOf(bits);
  for (let row = 0; row < count; row++) {
    set<u32>(ids, row, get<u32>(buckets, firstBucket(get<u64>(hashes, row), bits)));
  }
  for (let row = 0; row < count; row++) {
    const hash = get<u64>(hashes, row);
    const tag = tagOf(hash, mask);
    let bucket = get<u32>(ids, row);
    if ((bucket & ~mask) != tag && bucket != 0) {
      bucket = get<u32>(buckets, seekTag(buckets, mask, firstBucket(hash, bits), tag));
    }
    set<i32>(ids, row, idIn(bucket, mask));
  }
}

/**
 * Checks guessed ids against the table's rows, with no branch on the outcome. Lists the rows whose
 * guess is wrong, or missing if `listMissing` is set, and returns how many there are.
 */
export function checkGuesses(
  keys: usize,
  words: i32,
  count: i32,
  ids: usize,
  rows: usize,
  stride: usize,
  listMissing: bool,
  unsettled: usize,
): i32 {
  let listed = 0;
  for (let row = 0; row < count; row++) {
    const id = get<i32>(ids, row);
    const same = sameKey(keys, rows + <usize>max(id, 0) * stride, words);
    set<i32>(unsettled, listed, row);
    listed += select<i32>(<i32>listMissing, <i32>!same, id == MISSING);
    keys += <usize>words * 8;
  }
  return listed;
}

/**
 * Looks up the listed keys in full. With `insert`, a new key gets the next id and a zeroed payload,
 * for which the caller has made room. Returns the table's new size.
 */
export function settleKeys(
  keys: usize,
  words: i32,
  hashes: usize,
  unsettled: usize,
  count: i32,
  ids: usize,
  buckets: usize,
  bits: i32,
  rows: usize,
  stride: usize,
  size: i32,
  insert: bool,
): i32 {
  const mask = maskOf(bits);
  for (let listed = 0; listed < count; listed++) {
    const row = get<i32>(unsettled, listed);
    const key = keys + <usize>row * <usize>words * 8;
    const hash = get<u64>(hashes, row);
    const tag = tagOf(hash, mask);
    let index = seekTag(buckets, mask, firstBucket(hash, bits), tag);
    let id = idIn(get<u32>(buckets, index), mask);
    while (id != MISSING && !sameKey(key, rows + <usize>id * stride, words)) {
      index = seekTag(buckets, mask, (index + 1) & mask, tag);
      id = idIn(get<u32>(buckets, index), mask);
    }
    if (id == MISSING && insert) {
      id = size++;
      set<u32>(buckets, index, tag | (id + 1));
      const target = rows + <usize>id * stride;
      for (let word = 0; word < words; word++) set<u64>(target, word, get<u64>(key, word));
      for (let at = <usize>words * 8; at < stride; at += 16)
        v128.store(target + at, i64x2.splat(0));
    }
    set<i32>(ids, row, id);
  }
  return size;
}

/** Enters every row of a table into empty buckets. */
export function reindexKeys(
  rows: usize,
  stride: usize,
  words: i32,
  size: i32,
  buckets: usize,
  bits: i32,
): void {
  for (let id = 0; id < size; id++) {
    enter(buckets, bits, hashKey(rows + <usize>id * stride, words), id);
  }
}
