// Comparing runs of bytes. These read up to 16 bytes past the end of each.

/** The index of the first byte that differs, or at least `length` if none does. @inline */
function firstDifference(left: usize, right: usize, length: u32): u32 {
  let offset: u32 = 0;
  while (offset < length) {
    const different = i8x16.bitmask(i8x16.ne(v128.load(left + offset), v128.load(right + offset)));
    if (different != 0) return offset + ctz(different);
    offset += 16;
  }
  return offset;
}

/** @inline */
export function equalBytes(left: usize, leftLength: u32, right: usize, rightLength: u32): bool {
  return leftLength == rightLength && firstDifference(left, right, leftLength) >= leftLength;
}

/** Negative, zero or positive, by unsigned bytes and then by length. @inline */
export function compareBytes(left: usize, leftLength: u32, right: usize, rightLength: u32): i32 {
  const shared = min(leftLength, rightLength);
  const at = firstDifference(left, right, shared);
  if (at >= shared) return <i32>leftLength - <i32>rightLength;
  return <i32>load<u8>(left + at) - <i32>load<u8>(right + at);
}
