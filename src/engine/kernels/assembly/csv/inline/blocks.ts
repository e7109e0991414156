// Text is searched 64 bytes at a time. A search gives a 64-bit mask, with the first byte lowest.

export const BLOCK = 64;
export const LINE_FEED: u32 = 0x0a;
export const CARRIAGE_RETURN: u32 = 0x0d;
export const SPACE: u32 = 0x20;

/** @inline */
export function isLineBreak(byte: u32): bool {
  return byte == LINE_FEED || byte == CARRIAGE_RETURN;
}

/** The first address from `at` that holds no line break, or `end`. @inline */
export function afterLineBreaks(at: usize, end: usize): usize {
  while (at < end && isLineBreak(load<u8>(at))) at++;
  return at;
}
