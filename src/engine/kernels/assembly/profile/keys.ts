// Values to keys, which `inline/key.ts` describes. A fingerprint here decides whether two values
// count as equal, with no comparison after it, so every word is scrambled in full.
import { Slot } from '../../slots';
import { get, isValid, lengthOf, set, setSpan, startOf } from '../inline/access';
import { orderedBits } from '../inline/floats';
import { scramble } from '../inline/hashing';
import { INFINITE, digest, highOf, lowOf, setKey } from './inline/key';

const SEED: u64 = 0x2545f4914f6cdd1d;
const HIGH_BITS: u64 = 0x8080808080808080;

export function keysOfNumbers(slot: Slot, values: usize, count: i32, keys: usize): void {
  if (slot == Slot.Int64) {
    for (let row = 0; row < count; row++) setKey(keys, row, 0, get<i64>(values, row));
  } else if (slot == Slot.Int32) {
    for (let row = 0; row < count; row++) setKey(keys, row, 0, get<i32>(values, row));
  } else if (slot == Slot.Float64) {
    for (let row = 0; row < count; row++) setKey(keys, row, 0, orderedBits(get<f64>(values, row)));
  } else if (slot == Slot.Byte) {
    for (let row = 0; row < count; row++) setKey(keys, row, 0, get<u8>(values, row));
  } else {
    memory.copy(keys, values, <usize>count * 16);
  }
}

/** How many of eight bytes are 10xxxxxx, and so begin no character. @inline */
function continuations(word: u64): u64 {
  return popcnt<u64>(word & ~(word << 1) & HIGH_BITS);
}

/** The length of text is in characters, and otherwise in bytes. */
export function keysOfSlices(slices: usize, count: i32, isText: bool, keys: usize): void {
  for (let row = 0; row < count; row++) {
    const bytes = lengthOf(slices, row);
    const tail = startOf(slices, row) + (bytes & ~7);
    let hash = SEED * (<u64>bytes + 1);
    let continued: u64 = 0;
    for (let at = startOf(slices, row); at < tail; at += 8) {
      hash = scramble(hash ^ load<u64>(at));
      continued += continuations(load<u64>(at));
    }
    const last = load<u64>(tail) & ((u64(1) << u64((bytes & 7) * 8)) - 1);
    continued += continuations(last);
    setKey(keys, row, scramble(hash ^ last), <i64>bytes - <i64>select<u64>(continued, 0, isText));
  }
}

/** @inline */
function addKey(fingerprint: u64, keys: usize, row: i32): u64 {
  return scramble(fingerprint + SEED + digest(lowOf(keys, row), highOf(keys, row)));
}

/** Adds each row's key to its fingerprint. Those start as zeros, and lie `stride` bytes apart. */
export function foldKeys(keys: usize, count: i32, fingerprints: usize, stride: usize): void {
  for (let row = 0; row < count; row++) {
    const at = fingerprints + <usize>row * stride;
    store<u64>(at, addKey(load<u64>(at), keys, row));
  }
}

/** Copies the ranges of lists, with no items under a null. */
export function emptyNullRanges(ranges: usize, validity: usize, count: i32, copies: usize): void {
  for (let row = 0; row < count; row++)
    setSpan(copies, row, startOf(ranges, row), isValid(validity, row) ? lengthOf(ranges, row) : 0);
}

/** `itemKeys` holds the keys of every list's items, end to end. */
export function keysOfLists(ranges: usize, count: i32, itemKeys: usize, keys: usize): void {
  let item = 0;
  for (let row = 0; row < count; row++) {
    const length = <i32>lengthOf(ranges, row);
    let fingerprint: u64 = 0;
    for (const end = item + length; item < end; item++)
      fingerprint = addKey(fingerprint, itemKeys, item);
    setKey(keys, row, fingerprint, length);
  }
}

/** Gives nulls a key that no value has, and copies the other keys to `present`. Returns how many. */
export function separateNullKeys(keys: usize, validity: usize, count: i32, present: usize): i32 {
  const nullKey = i64x2(<i64>SEED, i64.MAX_VALUE);
  let kept = 0;
  for (let row = 0; row < count; row++) {
    const key = get<v128>(keys, row);
    const isPresent = <i32>get<u8>(validity, row);
    set<v128>(present, kept, key);
    set<v128>(keys, row, v128.bitselect(key, nullKey, i32x4.splat(-isPresent)));
    kept += isPresent;
  }
  return kept;
}

/**
 * Removes the counted keys of floats that are not finite, and returns how many keys are left. The
 * counts of -infinity, infinity and NaN are added to the three f64 at `removed`.
 */
export function keepFiniteKeys(keys: usize, counts: usize, length: i32, removed: usize): i32 {
  let kept = 0;
  for (let row = 0; row < length; row++) {
    const high = highOf(keys, row);
    if (high > ~INFINITE && high < INFINITE) {
      setKey(keys, kept, 0, high);
      set<f64>(counts, kept++, get<f64>(counts, row));
    } else {
      const which = high < 0 ? 0 : high == INFINITE ? 1 : 2;
      set<f64>(removed, which, get<f64>(removed, which) + get<f64>(counts, row));
    }
  }
  return kept;
}
