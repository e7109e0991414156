// A hash table from runs of bytes to dense ids. Entry `id` is `slices[id]`.
import { get, isValid, lengthOf, set, startOf } from '../inline/access';
import { MISSING, enter, firstBucket, idIn, maskOf, seekTag, tagOf } from '../inline/buckets';
import { equalBytes } from '../inline/bytes';
import { addBytes, finishHash } from '../inline/hashing';

/** The bytes that one SIMD comparison covers. */
const HEAD: u32 = 16;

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
 * Checks the guesses in `ids`, and gives a null the id 0. Lists the rows that need a full lookup,
 * which with `insert` includes missing texts, and returns how many there are.
 */
export function checkTextGuesses(
  texts: usize,
  validity: usize,
  count: i32,
  ids: usize,
  slices: usize,
  insert: bool,
  guessed: usize,
  unsettled: usize,
): i32 {
  // An entry's bytes are two loads away. Each gets a loop with no branch, so that the misses overlap.
  for (let row = 0; row < count; row++) {
    const id = get<i32>(ids, row);
    set<u64>(guessed, row, get<u64>(slices, id & ~(id >> 31)) & (<u64>(<i64>~(id >> 31))));
  }
  for (let row = 0; row < count; row++) {
    const length = lengthOf(texts, row);
    const head = i8x16.ne(v128.load(startOf(texts, row)), v128.load(startOf(guessed, row)));
    const differing = i8x16.bitmask(head) & ((1 << min<u32>(length, HEAD)) - 1);
    set<u32>(unsettled, row, differing | (length ^ lengthOf(guessed, row)));
  }
  const firstSettled = insert ? 0 : MISSING;
  let listed = 0;
  for (let row = 0; row < count; row++) {
    const id = get<i32>(ids, row);
    const length = lengthOf(texts, row);
    let differs = i32(get<u32>(unsettled, row) != 0);
    if (length > HEAD && differs == 0) {
      differs = i32(!equalBytes(startOf(texts, row), length, startOf(guessed, row), length));
    }
    const present = i32(isValid(validity, row));
    set<i32>(ids, row, id & -present);
    set<i32>(unsettled, listed, row);
    listed += ((differs & i32(id >= 0)) | i32(id < firstSettled)) & present;
  }
  return listed;
}

/**
 * Looks up the listed texts in full. If `firstRows` is given, new texts are added and their rows
 * listed there. They still point at the caller's bytes. Returns the table's new size.
 */
export function settleTexts(
  texts: usize,
  hashes: usize,
  unsettled: usize,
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
  for (let listed = 0; listed < count; listed++) {
    const row = get<i32>(unsettled, listed);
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
