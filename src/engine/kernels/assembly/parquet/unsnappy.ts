// Snappy decompression.
//
// Columns of numbers compress to millions of elements of a few bytes, in an order that no branch
// predictor can learn. So a short literal and a short copy take the same instructions: one move of
// 16 bytes, from a place that is chosen without a branch. What is left is the wait for each element
// to say where the next starts, and `measureElements` cuts that to one load and one addition.
import { copyPadded } from '../inline/access';
import {
  COPY,
  ELEMENT_SIZES,
  LEAST_OFFSET,
  LENGTH,
  LITERAL,
  LONGEST_INLINE_LITERAL,
  REGISTER,
  STRETCH,
  TAGS,
  measureElements,
  offsetOf,
  prepareTags,
} from './inline/snappy-elements';
import { isCutOff, nextVarint, position, startReading } from './inline/varints';

/** For each period below 16, the shuffle that repeats that many bytes across a register. */
const PERIODS = memory.data(16 * 16, 16);

function fillPeriods(): void {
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
  prepareTags();
  if (load<u8>(PERIODS, 2 * 16 + 1) == 0) fillPeriods();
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
