// A Snappy stream is its decompressed length as a varint, and then elements, each of
// which starts with a tag byte:
//
//   literal   length-1 : 6 | 00                      bytes     60 to 63: 1 to 4 bytes hold length-1
//   copy      offset high : 3 | length-4 : 3 | 01    offset low : 8
//   copy      length-1 : 6 | 10                      offset : 16
//   copy      length-1 : 6 | 11                      offset : 32
//
// A copy repeats earlier output, from `offset` bytes back, and may overlap what it writes.

export const LITERAL: u32 = 0;
const NEAR_COPY: u32 = 1;
export const COPY: u32 = 2;
export const LONGEST_INLINE_LITERAL: u32 = 60;
export const REGISTER: u32 = 16;

// What each tag means, as four u32. A copy's offset is `(next bytes & OFFSET_MASK) + OFFSET_BASE`.
export const TAGS = memory.data(256 * 16, 16);
export const LENGTH = 0;
const OFFSET_MASK = 4;
const OFFSET_BASE = 8;
/** The least offset at which one move does the element's work. */
export const LEAST_OFFSET = 12;

/** How much input is measured at a time. */
export const STRETCH: u32 = 1024;
export const ELEMENT_SIZES = memory.data(STRETCH, 16);

/** Notes for every byte how long a short element would be, if that byte were its tag. @inline */
export function measureElements(input: usize, size: u32): void {
  const one = i8x16.splat(1);
  for (let at: u32 = 0; at < size; at += REGISTER) {
    const tags = v128.load(input + at);
    const kinds = v128.and(tags, i8x16.splat(3));
    const literalLengths = i8x16.add(v128.and(i16x8.shr_u(tags, 2), i8x16.splat(63)), one);
    const afterTags = v128.bitselect(literalLengths, kinds, i8x16.eq(kinds, i8x16.splat(0)));
    v128.store(at, i8x16.add(afterTags, one), ELEMENT_SIZES);
  }
}

/** Fills the table of tags, the first time that it is called. */
export function prepareTags(): void {
  if (load<u32>(TAGS, LENGTH) != 0) return;
  for (let tag: u32 = 0; tag < 256; tag++) {
    const entry = TAGS + tag * 16;
    const kind = tag & 3;
    const length = kind == NEAR_COPY ? ((tag >> 2) & 7) + 4 : (tag >> 2) + 1;
    const leastOffset = kind == LITERAL ? 0 : length;
    store<u32>(entry, length, LENGTH);
    store<u32>(entry, kind > COPY ? u32.MAX_VALUE : (1 << (kind * 8)) - 1, OFFSET_MASK);
    store<u32>(entry, kind == NEAR_COPY ? (tag >> 5) << 8 : 0, OFFSET_BASE);
    store<u32>(entry, length > REGISTER || kind > COPY ? u32.MAX_VALUE : leastOffset, LEAST_OFFSET);
  }
}

/** A literal's offset is 0. @inline */
export function offsetOf(element: usize, tag: u32): u32 {
  const low = load<u32>(element, 1) & load<u32>(tag * 16, TAGS + OFFSET_MASK);
  return low + load<u32>(tag * 16, TAGS + OFFSET_BASE);
}
