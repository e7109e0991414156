// Reading Parquet's DELTA_BINARY_PACKED. All but the widths and the packed bits are varints.
//
//   page    values a block | miniblocks a block | count | first value, zigzag | block ...
//   block   least delta, zigzag | a width for each miniblock: u8 ... | miniblock ...
//
// A miniblock holds what each delta exceeds the least by, in `width` bits, low bits first.
import { isCutOff, nextVarint, nextZigzag, pass, position, startReading } from './inline/varints';

const LARGEST_BLOCK: u64 = 1 << 24;

/**
 * Writes a page's values as PLAIN integers of 4 or 8 bytes, and returns how many there are, or -1 if
 * it is malformed or has more than `most`. Sums have 64 bits even for int32, as some writers' do.
 */
export function expandDeltas(
  source: usize,
  size: u32,
  most: u32,
  valueWidth: u32,
  target: usize,
): i32 {
  startReading(source, size);
  const blockValues = nextVarint();
  const miniblocks = nextVarint();
  const count = nextVarint();
  let value = nextZigzag();
  if (isCutOff() || count > most) return -1;
  if (blockValues > LARGEST_BLOCK || miniblocks == 0 || miniblocks > blockValues) return -1;
  const miniblockValues = u32(blockValues / miniblocks);
  if (miniblockValues % 8 != 0) return -1;
  if (count == 0) return 0;

  // Storing 8 bytes serves both widths: the next value, or the padding, covers the rest.
  store<i64>(target, value);
  let left = u32(count) - 1;
  while (left > 0) {
    const leastDelta = nextZigzag();
    const widths = position;
    pass(miniblocks);
    if (isCutOff()) return -1;
    for (let miniblock: u32 = 0; miniblock < u32(miniblocks) && left > 0; miniblock++) {
      const width = u32(load<u8>(widths + miniblock));
      const taken = min(left, miniblockValues);
      const packed = position;
      pass((taken * width + 7) / 8);
      if (width > 64 || isCutOff()) return -1;
      const mask = width == 0 ? u64(0) : u64.MAX_VALUE >> (64 - width);
      for (let index: u32 = 0; index < taken; index++) {
        const bit = index * width;
        const from = packed + (bit >> 3);
        // A wide delta may reach into a ninth byte. Two shifts, because one of 64 would do nothing.
        const ninth = (u64(load<u8>(from, 8)) << 1) << (63 - (bit & 7));
        value += leastDelta + i64(((load<u64>(from) >> (bit & 7)) | ninth) & mask);
        target += valueWidth;
        store<i64>(target, value);
      }
      left -= taken;
    }
  }
  return i32(count);
}
