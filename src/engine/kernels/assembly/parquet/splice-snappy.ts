// Changing how a Snappy stream starts, without decompressing the rest of it.
//
//   before   length | elements that give the old start | other elements
//   after    length | a literal of the new start       | other elements
//
// A copy counts back from where it stands, so the other elements stay as they are. The exception is
// a copy that reaches into the old start, which becomes a literal.
import { copyPadded } from '../inline/access';
import { appendVarint } from '../parquet-write/inline/varint';
import {
  COPY,
  ELEMENT_SIZES,
  LENGTH,
  LITERAL,
  LONGEST_INLINE_LITERAL,
  STRETCH,
  TAGS,
  measureElements,
  offsetOf,
  prepareTags,
} from './inline/snappy-elements';
import { isCutOff, nextVarint, position, startReading } from './inline/varints';

const LITERAL_WITH_FOUR_LENGTH_BYTES: u8 = 63 << 2;
/** The bits that are set in the tag of every literal whose length follows it, and its kind's. */
const LONG_LITERAL: u32 = 0xf0;
const KIND: u32 = 3;

// The element that `readElement` saw last. Its offset is 0 if it is a literal.
let length: u32 = 0;
let offset: u32 = 0;

/** Returns where the element ends, or 0 if it is malformed. `produced` bytes come before its own. */
function readElement(element: usize, inputEnd: usize, produced: u32): usize {
  if (element >= inputEnd) return 0;
  const available = u32(inputEnd - element);
  const tag = u32(load<u8>(element));
  const kind = tag & KIND;
  length = load<u32>(tag * 16, TAGS + LENGTH);
  offset = offsetOf(element, tag);
  if (kind != LITERAL) {
    const size: u32 = kind > COPY ? 5 : kind + 1;
    return size <= available && offset - 1 < produced ? element + size : 0;
  }
  let header: u32 = 1;
  if (length > LONGEST_INLINE_LITERAL) {
    const lengthBytes = length - LONGEST_INLINE_LITERAL;
    length = (load<u32>(element, 1) & (u32.MAX_VALUE >> (32 - lengthBytes * 8))) + 1;
    header += lengthBytes;
  }
  return header <= available && length - 1 < available - header ? element + header + length : 0;
}

/** Returns where the elements start, or 0 unless the stream says that it gives `total` bytes. */
function firstElement(source: usize, size: u32, total: u32): usize {
  prepareTags();
  startReading(source, size);
  return nextVarint() == u64(total) && !isCutOff() ? position : 0;
}

function appendLiteralOfAnyLength(end: usize, bytes: usize, count: u32): usize {
  if (count == 0) return end;
  const isShort = count <= LONGEST_INLINE_LITERAL;
  store<u8>(end, isShort ? u8((count - 1) << 2) : LITERAL_WITH_FOUR_LENGTH_BYTES);
  store<u32>(end, count - 1, 1);
  end += isShort ? 1 : 5;
  copyPadded(end, bytes, count);
  return end + count;
}

/** Decompresses the first `wanted` of a stream's `total` bytes. False if it is malformed. */
export function decompressSnappyStart(
  source: usize,
  size: u32,
  total: u32,
  wanted: u32,
  target: usize,
): bool {
  let input = firstElement(source, size, total);
  let produced: u32 = 0;
  while (input != 0 && produced < wanted) {
    input = readElement(input, source + size, produced);
    if (input == 0) break;
    const from = offset == 0 ? input - length : target + produced - offset;
    const count = min(length, wanted - produced);
    // A byte at a time, since a copy may overlap what it writes.
    for (let at: u32 = 0; at < count; at++) store<u8>(target + produced + at, load<u8>(from + at));
    produced += count;
  }
  return input != 0;
}

/**
 * Writes a stream that gives `newStart` in place of the first `oldSize` bytes, and returns its size,
 * or 0 if any element is malformed. `oldStart` holds those bytes and the 64 after them, if there are
 * so many. `target` needs room for `size + total + newSize + 32` bytes.
 */
export function replaceSnappyStart(
  source: usize,
  size: u32,
  total: u32,
  oldStart: usize,
  oldSize: u32,
  newStart: usize,
  newSize: u32,
  target: usize,
): u32 {
  const inputEnd = source + size;
  let input = firstElement(source, size, total);
  if (input == 0) return 0;
  let end = appendVarint(target, total - oldSize + newSize);
  end = appendLiteralOfAnyLength(end, newStart, newSize);
  let unwritten = input;
  let produced: u32 = 0;

  while (input < inputEnd) {
    const next = readElement(input, inputEnd, produced);
    if (next == 0 || produced > total || length > total - produced) return 0;
    if (produced - offset < oldSize) {
      copyPadded(end, unwritten, u32(input - unwritten));
      end += input - unwritten;
      const bytes = offset == 0 ? next - length : oldStart + produced - offset;
      const dropped = produced < oldSize ? min(oldSize - produced, length) : 0;
      end = appendLiteralOfAnyLength(end, bytes + dropped, length - dropped);
      unwritten = next;
    }
    produced += length;
    input = next;
    if (produced > oldSize) {
      input = passUsualElements(input, inputEnd, produced - oldSize);
      produced += length;
    }
  }
  if (input != inputEnd || produced != total) return 0;
  copyPadded(end, unwritten, u32(inputEnd - unwritten));
  return u32(end + (inputEnd - unwritten) - target);
}

/**
 * Passes a stretch of short elements that stay as they are, with no branch on their kind. Returns
 * where it stopped, and leaves in `length` how much they give. A copy may reach back `kept` bytes.
 */
function passUsualElements(input: usize, inputEnd: usize, kept: u32): usize {
  const stretch = min(u32(inputEnd - input), STRETCH);
  measureElements(input, stretch);
  let reach = kept;
  let at: u32 = 0;
  while (at < stretch) {
    const tag = u32(load<u8>(input + at));
    const kind = tag & KIND;
    if (kind > COPY) break;
    if ((tag & (LONG_LITERAL | KIND)) == LONG_LITERAL) break;
    if (offsetOf(input + at, tag) - u32(kind != LITERAL) >= reach) break;
    reach += load<u32>(tag * 16, TAGS + LENGTH);
    at += load<u8>(at, ELEMENT_SIZES);
  }
  length = reach - kept;
  return input + at;
}
