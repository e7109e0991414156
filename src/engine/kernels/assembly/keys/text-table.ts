// A hash table from runs of bytes to dense ids. Entry `id` is `slices[id]`.
import { get, isValid, lengthOf, set, startOf } from '../inline/access';
import { MISSING, enter, firstBucket, idIn, maskOf, seekTag, tagOf } from '../inline/buckets';
import { equalBytes } from '../inline/bytes';
import { addBytes, finishHash } from '../inline/hashing';

/** @inline */
function hashText(slices: usize, row: i32): u64 {
  return finishHash(addBytes(0, startOf(slices, row), lengthOf(slices, row)));
}

export function hashTexts(texts: usize, count: i32, hashes: usize): void {
  for (let row = 0; row < count; row++) set<u64>(hashes, row, hashText(texts, row));
}

/** @inline */
function sameText(texts: usize, row: i32, slices: usize, id: i32): bool {
  return equalBytes(
    startOf(texts, row),
    lengthOf(texts, row),
    startOf(slices, id),
    lengthOf(slices, id),
  );
}

/**
 * Turns the guesses in `ids` into true ids; a null gets 0. If `firstRows` is given, new texts are
 * added and their rows listed there. They still point at the caller's bytes. Returns the new size.
 */
export function settleTexts(
  texts: usize,
  validity: usize,
  hashes: usize,
  count: i32,
  ids: usize,
  buckets: usize,
  bits: i32,
  slices: usize,
  size: i32,
  firstRows: usize,
): i32 {
  const mask = maskOf(bits);
  let added = 0;
  for (let row = 0; row < count; row++) {
    if (!isValid(validity, row)) {
      set<i32>(ids, row, 0);
      continue;
    }
    const guess = get<i32>(ids, row);
    if (guess >= 0 && sameText(texts, row, slices, guess)) continue;
    const hash = get<u64>(hashes, row);
    const tag = tagOf(hash, mask);
    let index = seekTag(buckets, mask, firstBucket(hash, bits), tag);
    let id = idIn(get<u32>(buckets, index), mask);
    while (id != MISSING && !sameText(texts, row, slices, id)) {
      index = seekTag(buckets, mask, (index + 1) & mask, tag);
      id = idIn(get<u32>(buckets, index), mask);
    }
    if (id == MISSING && firstRows != 0) {
      id = size + added;
      set<i32>(firstRows, added++, row);
      set<u32>(buckets, index, tag | (id + 1));
      set<u64>(slices, id, get<u64>(texts, row));
    }
    set<i32>(ids, row, id);
  }
  return size + added;
}

/** Enters every text of a table into empty buckets. */
export function reindexTexts(slices: usize, size: i32, buckets: usize, bits: i32): void {
  for (let id = 0; id < size; id++) enter(buckets, bits, hashText(slices, id), id);
}

/**
 * Lists, once each, the dictionary entries that rows use and that `seen` does not yet mark, and
 * marks them. Returns how many there are.
 */
export function listUnseenEntries(indices: usize, count: i32, seen: usize, entries: usize): i32 {
  let listed = 0;
  for (let row = 0; row < count; row++) {
    const entry = get<i32>(indices, row);
    if (get<u8>(seen, entry) != 0) continue;
    set<u8>(seen, entry, 1);
    set<i32>(entries, listed++, entry);
  }
  return listed;
}
