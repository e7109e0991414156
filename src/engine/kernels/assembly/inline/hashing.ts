/** 2^64 divided by the golden ratio: odd, with well-spread bits. */
const MULTIPLIER: u64 = 0x9e3779b97f4a7c15;

/** Adds a word to a running hash. @inline */
export function addWord(hash: u64, word: u64): u64 {
  return (rotl<u64>(hash, 29) ^ word) * MULTIPLIER;
}

/** Makes the upper bits of a running hash depend on all that went into it. @inline */
export function finishHash(hash: u64): u64 {
  return (hash ^ (hash >> 32)) * MULTIPLIER;
}

/** Adds bytes to a running hash. Reads up to 8 bytes past their end. @inline */
export function addBytes(hash: u64, start: usize, length: u32): u64 {
  const tail = start + (length & ~7);
  for (let at = start; at < tail; at += 8) hash = addWord(hash, load<u64>(at));
  const tailMask = (u64(1) << u64((length & 7) * 8)) - 1;
  return addWord(hash, (load<u64>(tail) & tailMask) ^ ((<u64>length) << 56));
}

/** A hash in which every bit is fit to use, as sketches and sampling need. @inline */
export function scramble(hash: u64): u64 {
  hash = (hash ^ (hash >> 30)) * 0xbf58476d1ce4e5b9;
  hash = (hash ^ (hash >> 27)) * 0x94d049bb133111eb;
  return hash ^ (hash >> 31);
}
