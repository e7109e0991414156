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
// 16 bytes, from a place that is chosen without a branch.
import { copyPadded } from '../inline/access';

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
  let input = source;
  let output = target;

  let declared: u32 = 0;
  for (let shift: u32 = 0; ; shift += 7) {
    if (input >= inputEnd || shift > 28) return false;
    const byte = <u32>load<u8>(input++);
    declared |= (byte & 0x7f) << shift;
    if (byte < 0x80) break;
  }
  if (declared != targetLength) return false;

  while (input < inputEnd && output < outputEnd) {
    const tag = <u32>load<u8>(input);
    const kind = tag & 3;
    const entry = <usize>tag * 16;
    const following = load<u32>(input, 1);
    const offset =
      (following & load<u32>(entry, TAGS + OFFSET_MASK)) + load<u32>(entry, TAGS + OFFSET_BASE);
    let length = load<u32>(entry, TAGS + LENGTH);
    if (offset > <u32>(output - target)) return false;

    if (offset >= load<u32>(entry, TAGS + LEAST_OFFSET)) {
      v128.store(output, v128.load(select<usize>(output - offset, input + 1, kind)));
      input += select<u32>(kind + 1, (tag >> 2) + 2, kind);
    } else if (kind == LITERAL) {
      input++;
      if (length > LONGEST_INLINE_LITERAL) {
        const lengthBytes = length - LONGEST_INLINE_LITERAL;
        length = (following & (u32.MAX_VALUE >> (32 - lengthBytes * 8))) + 1;
        input += lengthBytes;
      }
      if (input > inputEnd || length - 1 >= <u32>(inputEnd - input)) return false;
      if (length > <u32>(outputEnd - output)) return false;
      copyPadded(output, input, length);
      input += length;
    } else {
      if (offset == 0 || length > <u32>(outputEnd - output)) return false;
      repeatOutput(output, offset, length);
      input += kind > COPY ? 5 : kind + 1;
    }
    output += length;
  }
  return input == inputEnd && output == outputEnd;
}
