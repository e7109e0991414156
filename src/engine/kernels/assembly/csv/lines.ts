import { CARRIAGE_RETURN, LINE_FEED, afterLineBreaks } from './inline/blocks';

/**
 * Counts LF, CRLF and lone CR in `length` bytes. A CRLF counts at its LF, which is looked for within
 * the first `readable` bytes.
 */
export function countLineBreaks(start: usize, length: u32, readable: u32): i32 {
  const feed = i8x16.splat(<i8>LINE_FEED);
  const carriageReturn = i8x16.splat(<i8>CARRIAGE_RETURN);
  let count = 0;
  let offset: u32 = 0;
  for (; offset + 16 < length; offset += 16) {
    const bytes = v128.load(start + offset);
    const beforeFeed = i8x16.eq(v128.load(start + offset, 1), feed);
    const lone = v128.andnot(i8x16.eq(bytes, carriageReturn), beforeFeed);
    count += popcnt(i8x16.bitmask(v128.or(i8x16.eq(bytes, feed), lone)));
  }
  for (; offset < length; offset++) {
    const byte = <u32>load<u8>(start + offset);
    const isBeforeFeed = offset + 1 < readable && load<u8>(start + offset, 1) == LINE_FEED;
    count += i32(byte == LINE_FEED || (byte == CARRIAGE_RETURN && !isBeforeFeed));
  }
  return count;
}

export function skipLineBreaks(start: usize, end: usize): usize {
  return afterLineBreaks(start, end);
}
