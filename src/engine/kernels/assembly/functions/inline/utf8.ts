// Walking UTF-8 text. These read up to 16 bytes past the end.

/** A bit for each of the next 16 bytes that lies within `remaining`. @inline */
export function bitsWithin(remaining: u32): i32 {
  return (1 << (<i32>min<u32>(remaining, 16))) - 1;
}

/** @inline */
export function isAscii(start: usize, length: u32): bool {
  let high = 0;
  for (let offset: u32 = 0; offset < length; offset += 16) {
    high |= i8x16.bitmask(v128.load(start + offset)) & bitsWithin(length - offset);
  }
  return high == 0;
}
