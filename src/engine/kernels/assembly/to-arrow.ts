// From our layout to Arrow's, which has bitmaps for masks and offsets for slices and ranges.
import { isValid, lengthOf, set, setSpan, startOf } from './inline/access';

/** Packs a mask into bits, the first row lowest. The spare bits of the last byte are 0. */
export function maskToBitmap(mask: usize, count: i32, bitmap: usize): void {
  for (let row = 0; row < count; row += 16) {
    const bits = i8x16.bitmask(i8x16.shl(v128.load(mask + row), 7));
    const wanted = (1 << min(count - row, 16)) - 1;
    store<u16>(bitmap + (row >> 3), <u16>(bits & wanted));
  }
}

/**
 * Copies slices or ranges with those under nulls made empty, and writes the `count + 1` offsets
 * that their contents have when laid end to end.
 */
export function spansToOffsets(
  spans: usize,
  validity: usize,
  count: i32,
  presentSpans: usize,
  offsets: usize,
): void {
  let end: u32 = 0;
  set<u32>(offsets, 0, 0);
  for (let row = 0; row < count; row++) {
    const length = isValid(validity, row) ? lengthOf(spans, row) : 0;
    setSpan(presentSpans, row, startOf(spans, row), length);
    end += length;
    set<u32>(offsets, row + 1, end);
  }
}
