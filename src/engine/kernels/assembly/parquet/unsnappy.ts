// Snappy decompression. A stream is its decompressed length as a varint, and then elements, each of
// which starts with a tag byte:
//
//   literal   length-1 : 6 | 00                      bytes     60 to 63: 1 to 4 bytes hold length-1
//   copy      offset high : 3 | length-4 : 3 | 01    offset low : 8
//   copy      length-1 : 6 | 10                      offset : 16
//   copy      length-1 : 6 | 11                      offset : 32
//
// A copy repeats earlier output, from `offset` bytes back, and may overlap what it writes.
//
// Columns of numbers compress to millions of elements of a few bytes, in an order that no branch
// predictor can learn. So a short literal and a short copy take the same instructions: one move of
// 16 bytes, from a place that is chosen without a branch. What is left is the wait for each element
// to say where the next starts, and `measureElements` cuts that to one load and one addition.
import { copyPadded } from '../inline/access';
import { isCutOff, nextVarint, position, startReading } from './inline/varints';

const LITERAL: u32 = 0;
const NEAR_COPY: u32 = 1;
const COPY: u32 = 2;
const LONGEST_INLINE_LITERAL: u32 = 60;
const REGISTER: u32 = 16;

// What each tag means, as four u32. A copy's offset is `(next bytes & OFFSET_MASK) + OFFSET_BASE`.
const TAGS = memory.data(256 * 16, 16);
const LENGTH = 0;
const OFFSET_MASK = 4;
const OFFSET_BASE = 8;
/** The least offset at which one move does the element's work. */
const LEAST_OFFSET = 12;

/** For each period below 16, the shuffle that repeats that many bytes across a register. */
const PERIODS = memory.data(16 * 16, 16);

/** How much input is measured at a time. */
const STRETCH: u32 = 1024;
const ELEMENT_SIZES = memory.data(STRETCH, 16);

/** Notes for every byte how long a short element would be, if that byte were its tag. @inline */
function measureElements(input: usize, size: u32): void {
  const one = i8x16.splat(1);
  for (let at: u32 = 0; at < size; at += REGISTER) {
    const tags = v128.load(input + at);
    const kinds = v128.and(tags, i8x16.splat(3));
    const literalLengths = i8x16.add(v128.and(i16x8.shr_u(tags, 2), i8x16.splat(63)), one);
    const afterTags = v128.bitselect(literalLengths, kinds, i8x16.eq(kinds, i8x16.splat(0)));
    v128.store(at, i8x16.add(afterTags, one), ELEMENT_SIZES);
  }
}

function fillTables(): void {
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
  for (let period: u32 = 1; period < REGISTER; period++) {
    for (let lane: u32 = 0; lane < REGISTER; lane++) {
      store<u8>(PERIODS + period * 16 + lane, <u8>(lane % period));
    }
  }
}

/** A literal's offset is 0. @inline */
function offsetOf(element: usize, tag: u32): u32 {
  const low = load<u32>(element, 1) & load<u32>(tag * 16, TAGS + OFFSET_MASK);
  return low + load<u32>(tag * 16, TAGS + OFFSET_BASE);
}

/** Copies `length` bytes from `offset` back, and may write up to 16 more. @inline */
function repeatOutput(output: usize, offset: u32, length: u32): void {
  if (offset >= REGISTER) {
    copyPadded(output, output - offset, length);
    return;
  }
  const pattern = i8x16.swizzle(v128.load(output - offset), v128.load(PERIODS + offset * 16));
  // Whole periods only, so that every store starts the pattern afresh.
  const step = REGISTER - 1 - <u32>load<u8>(PERIODS + offset * 16, 15);
  const stride = step + offset == REGISTER ? REGISTER : step;
  for (let done: u32 = 0; done < length; done += stride) v128.store(output + done, pattern);
}

/**
 * Returns false unless the stream is sound and gives exactly `targetLength` bytes. An element that
 * starts within bounds may run into the padding of either side before that is found out.
 */
export function decompressSnappy(
  source: usize,
  sourceLength: u32,
  target: usize,
  targetLength: u32,
): bool {
  if (load<u32>(TAGS, LENGTH) == 0) fillTables();
  const inputEnd = source + sourceLength;
  const outputEnd = target + targetLength;
  startReading(source, sourceLength);
  if (nextVarint() != u64(targetLength) || isCutOff()) return false;
  let input = position;
  let output = target;

  while (input < inputEnd && output < outputEnd) {
    const available = u32(inputEnd - input);
    const stretch = min(available, STRETCH);
    measureElements(input, stretch);
    let at: u32 = 0;
    while (true) {
      // Short elements have a loop to themselves, so that all that it uses stays in registers.
      while (true) {
        if (at >= stretch) break;
        if (output >= outputEnd) break;
        const element = input + at;
        const tag = u32(load<u8>(element));
        const offset = offsetOf(element, tag);
        if (offset < load<u32>(tag * 16, TAGS + LEAST_OFFSET)) break;
        if (offset > u32(output - target)) break;
        v128.store(output, v128.load(select<usize>(output - offset, element + 1, tag & 3)));
        output += load<u32>(tag * 16, TAGS + LENGTH);
        at += load<u8>(at, ELEMENT_SIZES);
      }
      if (at >= stretch || output >= outputEnd) break;

      const tag = u32(load<u8>(input + at));
      const kind = tag & 3;
      let length = load<u32>(tag * 16, TAGS + LENGTH);
      if (kind == LITERAL) {
        at++;
        if (length > LONGEST_INLINE_LITERAL) {
          const lengthBytes = length - LONGEST_INLINE_LITERAL;
          length = (load<u32>(input + at) & (u32.MAX_VALUE >> (32 - lengthBytes * 8))) + 1;
          at += lengthBytes;
        }
        if (at > available || length - 1 >= available - at) return false;
        if (length > u32(outputEnd - output)) return false;
        copyPadded(output, input + at, length);
        at += length;
      } else {
        const offset = offsetOf(input + at, tag);
        if (offset - 1 >= u32(output - target) || length > u32(outputEnd - output)) return false;
        repeatOutput(output, offset, length);
        at += kind > COPY ? 5 : kind + 1;
      }
      output += length;
    }
    input += at;
  }
  return input == inputEnd && output == outputEnd;
}
