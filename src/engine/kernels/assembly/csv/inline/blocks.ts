// Text is searched 64 bytes at a time. A search gives a 64-bit mask, with the first byte lowest.

export const BLOCK = 64;
export const LINE_FEED: u32 = 0x0a;
export const CARRIAGE_RETURN: u32 = 0x0d;
export const SPACE: u32 = 0x20;

/** @inline */
export function isLineBreak(byte: u32): bool {
  return byte == LINE_FEED || byte == CARRIAGE_RETURN;
}

/** @inline */
export function maskOf(first: v128, second: v128, third: v128, fourth: v128): u64 {
  const low = <u32>(i8x16.bitmask(first) | (i8x16.bitmask(second) << 16));
  const high = <u32>(i8x16.bitmask(third) | (i8x16.bitmask(fourth) << 16));
  return u64(low) | (u64(high) << 32);
}

/** The bytes of a block that equal `wanted`, which holds one byte in every lane. @inline */
export function matches(first: v128, second: v128, third: v128, fourth: v128, wanted: v128): u64 {
  return maskOf(
    i8x16.eq(first, wanted),
    i8x16.eq(second, wanted),
    i8x16.eq(third, wanted),
    i8x16.eq(fourth, wanted),
  );
}

/** The first address from `at` that holds no line break, or `end`. @inline */
export function afterLineBreaks(at: usize, end: usize): usize {
  while (at < end && isLineBreak(load<u8>(at))) at++;
  return at;
}
