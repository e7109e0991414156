// A profile works on keys: signed 128-bit integers that stand for values of any type.
//
//   type                          low 64 bits          high 64 bits
//   integer, time, short decimal  0                    the value
//   float                         0                    bits that order as the value does
//   long decimal                  the value, in both halves
//   text, list, map               a fingerprint        the length
//   struct                        a fingerprint        0
//
// So equal values have equal keys, and keys sort by the quantity whose distribution is wanted.
import { get, set } from '../../inline/access';
import { addWord } from '../../inline/hashing';

/** @inline */
export function lowOf(keys: usize, row: i32): u64 {
  return get<u64>(keys, row * 2);
}

/** @inline */
export function highOf(keys: usize, row: i32): i64 {
  return get<i64>(keys, row * 2 + 1);
}

/** @inline */
export function setKey(keys: usize, row: i32, low: u64, high: i64): void {
  set<u64>(keys, row * 2, low);
  set<i64>(keys, row * 2 + 1, high);
}

/** Both halves in one word, for hashing. @inline */
export function digest(low: u64, high: i64): u64 {
  return addWord(0, low) + <u64>high;
}

/** The high half of the key of infinity. That of NaN is greater, and that of -infinity is its complement. */
export const INFINITE: i64 = 0x7ff0000000000000;
