/** Writes seven bits a byte, the lowest first, and returns the new end. @inline */
export function appendVarint(end: usize, value: u32): usize {
  while (value >= 0x80) {
    store<u8>(end++, <u8>(value | 0x80));
    value >>= 7;
  }
  store<u8>(end, <u8>value);
  return end + 1;
}
