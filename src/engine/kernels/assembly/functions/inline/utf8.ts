// Walking UTF-8 text. These read up to 16 bytes past the end.
import { equalBytes } from '../../inline/bytes';

/** A bit for each of the next 16 bytes that lies within `remaining`. @inline */
function bitsWithin(remaining: u32): i32 {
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

/** A byte of the form 10xxxxxx continues a character, and as a signed byte is below -64. */
const LEAST_LEADING_BYTE: i8 = -64;

export function countCharacters(start: usize, length: u32): i32 {
  let characters = 0;
  for (let offset: u32 = 0; offset < length; offset += 16) {
    const leading = i8x16.ge_s(v128.load(start + offset), i8x16.splat(LEAST_LEADING_BYTE));
    characters += popcnt(i8x16.bitmask(leading) & bitsWithin(length - offset));
  }
  return characters;
}

/** The start of the character after the one at `at`, which is before `end`. @inline */
export function nextCharacter(at: usize, end: usize): usize {
  do at++;
  while (at < end && load<i8>(at) < LEAST_LEADING_BYTE);
  return at;
}

/** Where `needle` first occurs from `at`, or 0 if it does not before `end`. */
export function findBytes(at: usize, end: usize, needle: usize, length: u32): usize {
  if (length == 0) return at;
  // Sixteen places are tested at once for the first and the last byte.
  const firstBytes = v128.load8_splat(needle);
  const lastBytes = v128.load8_splat(needle + length - 1);
  for (; at < end && end - at >= length; at += 16) {
    const starts = i8x16.eq(v128.load(at), firstBytes);
    const ends = i8x16.eq(v128.load(at + length - 1), lastBytes);
    let candidates =
      i8x16.bitmask(v128.and(starts, ends)) & bitsWithin(<u32>(end - at) - length + 1);
    for (; candidates != 0; candidates &= candidates - 1) {
      const found = at + ctz(candidates);
      if (equalBytes(found, length, needle, length)) return found;
    }
  }
  return 0;
}
