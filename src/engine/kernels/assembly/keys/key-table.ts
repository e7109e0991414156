// A table from packed keys to dense ids. A batch's keys are `words` arrays, `pitch` bytes apart. The
// table keeps the words of one key together, so that checking it is one cache miss.
//
//   batch   | word 0 of every row | word 1 of every row |
//   table   | id 0: word 0, word 1 | id 1: word 0, word 1 | ...
//
// Keys of few bits need no hashing: they index an array of ids. Others go through `inline/buckets`.
import { get, set } from '../inline/access';
import { MISSING, enter, firstBucket, idIn, maskOf, seekTag, tagOf } from '../inline/buckets';
import { addWord, finishHash } from '../inline/hashing';

/** Finds keys in an array that holds each one's id plus 1. Returns whether all were there. */
export function findDirectly(keys: usize, count: i32, index: usize, ids: usize): bool {
  let signs = 0;
  for (let row = 0; row < count; row++) {
    const id = get<i32>(index, load<i32>(keys + <usize>row * 8)) - 1;
    set<i32>(ids, row, id);
    signs |= id;
  }
  return signs >= 0;
}

/** Adds the keys that `findDirectly` missed. Returns the table's new size. */
export function insertDirectly(
  keys: usize,
  count: i32,
  index: usize,
  ids: usize,
  table: usize,
  size: i32,
): i32 {
  for (let row = 0; row < count; row++) {
    if (get<i32>(ids, row) != MISSING) continue;
    const key = get<u64>(keys, row);
    if (get<i32>(index, <i32>key) == 0) {
      set<u64>(table, size, key);
      set<i32>(index, <i32>key, ++size);
    }
    set<i32>(ids, row, get<i32>(index, <i32>key) - 1);
  }
  return size;
}

export function reindexDirectly(table: usize, size: i32, index: usize): void {
  for (let id = 0; id < size; id++) set<i32>(index, <i32>get<u64>(table, id), id + 1);
}

/** Hashes a key whose words are `pitch` bytes apart. A loop would cost more than the first two do. @inline */
function hashKey(key: usize, pitch: usize, words: i32): u64 {
  let hash = addWord(0, load<u64>(key));
  if (words > 1) {
    hash = addWord(hash, load<u64>(key + pitch));
    for (let word = 2; word < words; word++)
      hash = addWord(hash, load<u64>(key + <usize>word * pitch));
  }
  return finishHash(hash);
}

/** The bits in which a batch's key and a stored one differ. @inline */
function difference(key: usize, pitch: usize, stored: usize, words: i32): u64 {
  let bits = load<u64>(key) ^ load<u64>(stored);
  if (words > 1) {
    bits |= load<u64>(key + pitch) ^ load<u64>(stored, 8);
    for (let word = 2; word < words; word++) {
      bits |= load<u64>(key + <usize>word * pitch) ^ get<u64>(stored, word);
    }
  }
  return bits;
}

export function hashPackedKeys(
  keys: usize,
  pitch: usize,
  words: i32,
  count: i32,
  hashes: usize,
): void {
  for (let row = 0; row < count; row++)
    set<u64>(hashes, row, hashKey(keys + <usize>row * 8, pitch, words));
}

/** A guess for a key whose first bucket holds another, so that it may lie further on. */
const DISPLACED: i32 = -2;

/**
 * Guesses each key's id from its first bucket alone. Wasm has no prefetch, so the buckets are loaded
 * in a loop of their own, which is short enough to keep many cache misses in flight.
 */
export function guessIds(hashes: usize, count: i32, buckets: usize, bits: i32, ids: usize): void {
  for (let row = 0; row < count; row++) {
    set<u32>(ids, row, get<u32>(buckets, firstBucket(get<u64>(hashes, row), bits)));
  }
  const masks = i32x4.splat(maskOf(bits));
  for (let row = 0; row < count; row += 4) {
    const at = hashes + <usize>row * 8;
    const tags = v128.shuffle<u32>(
      i64x2.shr_u(v128.load(at), 8),
      i64x2.shr_u(v128.load(at, 16), 8),
      0,
      2,
      4,
      6,
    );
    const found = v128.load(ids + <usize>row * 4);
    const sameTag = i32x4.eq(v128.andnot(v128.xor(found, tags), masks), i32x4.splat(0));
    const settled = v128.or(sameTag, i32x4.eq(found, i32x4.splat(0)));
    const guesses = i32x4.sub(v128.and(found, masks), i32x4.splat(1));
    v128.store(ids + <usize>row * 4, v128.bitselect(guesses, i32x4.splat(DISPLACED), settled));
  }
}

/** @inline */
function checkGuessesOf(
  keys: usize,
  pitch: usize,
  words: i32,
  count: i32,
  ids: usize,
  table: usize,
  firstSettled: i32,
  unsettled: usize,
): i32 {
  let listed = 0;
  for (let row = 0; row < count; row++) {
    const id = get<i32>(ids, row);
    const isGuess = ~(id >> 31);
    const stored = table + <usize>(id & isGuess) * <usize>words * 8;
    const differs = i32(difference(keys + <usize>row * 8, pitch, stored, words) != 0);
    set<i32>(unsettled, listed, row);
    listed += (differs & isGuess) | i32(id < firstSettled);
  }
  return listed;
}

/**
 * Checks the guesses against the table, with no branch on the outcome. Lists the rows that need a
 * full lookup, which with `insert` includes missing keys, and returns how many there are.
 */
export function checkGuesses(
  keys: usize,
  pitch: usize,
  words: i32,
  count: i32,
  ids: usize,
  table: usize,
  insert: bool,
  unsettled: usize,
): i32 {
  const firstSettled = insert ? 0 : MISSING;
  if (words == 1) return checkGuessesOf(keys, pitch, 1, count, ids, table, firstSettled, unsettled);
  if (words == 2) return checkGuessesOf(keys, pitch, 2, count, ids, table, firstSettled, unsettled);
  return checkGuessesOf(keys, pitch, words, count, ids, table, firstSettled, unsettled);
}

/**
 * Looks up the listed keys in full. With `insert` a new key gets the next id, for which the caller
 * has made room. Returns the table's new size.
 */
export function settleKeys(
  keys: usize,
  pitch: usize,
  words: i32,
  hashes: usize,
  unsettled: usize,
  count: i32,
  ids: usize,
  buckets: usize,
  bits: i32,
  table: usize,
  size: i32,
  insert: bool,
): i32 {
  const mask = maskOf(bits);
  const stride = <usize>words * 8;
  for (let listed = 0; listed < count; listed++) {
    const row = get<i32>(unsettled, listed);
    const key = keys + <usize>row * 8;
    const hash = get<u64>(hashes, row);
    const tag = tagOf(hash, mask);
    let index = seekTag(buckets, mask, firstBucket(hash, bits), tag);
    let id = idIn(get<u32>(buckets, index), mask);
    while (id != MISSING && difference(key, pitch, table + <usize>id * stride, words) != 0) {
      index = seekTag(buckets, mask, (index + 1) & mask, tag);
      id = idIn(get<u32>(buckets, index), mask);
    }
    if (id == MISSING && insert) {
      id = size++;
      set<u32>(buckets, index, tag | (id + 1));
      for (let word = 0; word < words; word++) {
        set<u64>(table + <usize>id * stride, word, load<u64>(key + <usize>word * pitch));
      }
    }
    set<i32>(ids, row, id);
  }
  return size;
}

/** Enters every key of a table into empty buckets. */
export function reindexKeys(table: usize, words: i32, size: i32, buckets: usize, bits: i32): void {
  for (let id = 0; id < size; id++) {
    enter(buckets, bits, hashKey(table + <usize>id * <usize>words * 8, 8, words), id);
  }
}
