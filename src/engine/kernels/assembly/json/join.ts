// Joining the texts of values into objects, arrays and lines. The results lie end to end from
// `target`, and each kernel writes a slice for each and returns the address after the last.
import { PartWord, Punctuation } from '../../json-layout';
import { copyPadded, isValid, lengthOf, setSpan, startOf } from '../inline/access';
import { QUOTE } from './inline/characters';
import { wordOf } from './inline/nodes';

/** @inline */
function appendSlice(target: usize, slices: usize, index: i32): usize {
  const length = lengthOf(slices, index);
  copyPadded(target, startOf(slices, index), length);
  return target + length;
}

/** @inline */
function appendValue(target: usize, part: usize, index: i32, punctuation: usize): usize {
  if (!isValid(wordOf(part, PartWord.Validity), index)) {
    return appendSlice(target, punctuation, Punctuation.Null);
  }
  // A quote that is not wanted is overwritten by what comes next.
  const quoteLength = wordOf(part, PartWord.IsQuoted);
  store<u8>(target, QUOTE);
  target = appendSlice(target + quoteLength, wordOf(part, PartWord.Slices), index);
  store<u8>(target, QUOTE);
  return target + quoteLength;
}

/** Joins each row of several parts. */
export function joinFieldTexts(
  parts: usize,
  partCount: i32,
  count: i32,
  punctuation: usize,
  omitsNulls: bool,
  target: usize,
  slices: usize,
): usize {
  const separator = load<u8>(startOf(punctuation, Punctuation.Separator));
  for (let row = 0; row < count; row++) {
    const start = target;
    const inside = appendSlice(target, punctuation, Punctuation.Opening);
    target = inside;
    for (let index = 0; index < partCount; index++) {
      const part = parts + <usize>(index * PartWord.Size);
      if (omitsNulls && !isValid(wordOf(part, PartWord.Validity), row)) continue;
      target = appendSlice(target, punctuation, Punctuation.FirstLabel + index);
      target = appendValue(target, part, row, punctuation);
      store<u8>(target++, separator);
    }
    // The closing takes the place of the last separator.
    target = appendSlice(max(inside, target - 1), punctuation, Punctuation.Closing);
    setSpan(slices, row, start, <u32>(target - start));
  }
  return target;
}

/** Joins the items of each range. `part` has the items of all ranges, in order. */
export function joinItemTexts(
  part: usize,
  ranges: usize,
  count: i32,
  punctuation: usize,
  target: usize,
  slices: usize,
): usize {
  let item = 0;
  for (let row = 0; row < count; row++) {
    const start = target;
    target = appendSlice(target, punctuation, Punctuation.Opening);
    for (let index: u32 = 0; index < lengthOf(ranges, row); index++) {
      if (index > 0) target = appendSlice(target, punctuation, Punctuation.Separator);
      target = appendValue(target, part, item++, punctuation);
    }
    target = appendSlice(target, punctuation, Punctuation.Closing);
    setSpan(slices, row, start, <u32>(target - start));
  }
  return target;
}
