// The index of a hash table: 2^bits buckets of 32 bits, at most half full, probed linearly.
//
//   bucket   | tag: 32 - bits | id + 1: bits |     0 is an empty bucket
//
// The top of a hash chooses the first bucket, and other bits of it are the tag. The tag turns away
// nearly every wrong entry with no look at its key, which would be a cache miss.
import { get, set } from './access';

export const MISSING: i32 = -1;

/** @inline */
export function maskOf(bits: i32): u32 {
  return ((<u32>1) << bits) - 1;
}

/** @inline */
export function firstBucket(hash: u64, bits: i32): i32 {
  return <i32>(hash >> (<u64>(64 - bits)));
}

/** @inline */
export function tagOf(hash: u64, mask: u32): u32 {
  return (<u32>(hash >> 8)) & ~mask;
}

/** @inline */
export function idIn(bucket: u32, mask: u32): i32 {
  return <i32>(bucket & mask) - 1;
}

/** The first bucket from `index` on that is empty or has the tag. @inline */
export function seekTag(buckets: usize, mask: u32, index: i32, tag: u32): i32 {
  let bucket = get<u32>(buckets, index);
  while ((bucket & ~mask) != tag && bucket != 0) {
    index = (index + 1) & mask;
    bucket = get<u32>(buckets, index);
  }
  return index;
}

/** Enters an id whose key is known to be new. @inline */
export function enter(buckets: usize, bits: i32, hash: u64, id: i32): void {
  const mask = maskOf(bits);
  let index = firstBucket(hash, bits);
  while (get<u32>(buckets, index) != 0) index = (index + 1) & mask;
  set<u32>(buckets, index, tagOf(hash, mask) | (id + 1));
}
