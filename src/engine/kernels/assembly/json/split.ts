// Finding the records in JSON text, without checking them. Each splitter starts at the state's
// `Next`, writes a slice for each whole record, moves `Next` past them and returns their number.
import { SplitWord } from '../../json-layout';
import { setSpan } from '../inline/access';
import {
  BACKSLASH,
  CASE_BIT,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  LINE_FEED,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  isBlank,
  lanesOf,
} from './inline/characters';
import { setWord, wordOf } from './inline/nodes';

/** It starts each record of a JSON text sequence, as `jq --seq` writes them. */
const RECORD_SEPARATOR = 0x1e;
/** Files that were joined end to end have one at the start of each. */
const BYTE_ORDER_MARK: u32 = 0xbfbbef;

/** Skips what may stand before a record and means nothing. @inline */
function skipFiller(at: usize, end: usize): usize {
  while (at < end) {
    const byte = <i32>load<u8>(at);
    if (isBlank(byte) || byte == RECORD_SEPARATOR) at++;
    else if ((load<u32>(at) & 0xffffff) == BYTE_ORDER_MARK && at + 3 <= end) at += 3;
    else break;
  }
  return at;
}

/** The address of the next line feed, or `end`. @inline */
function lineEnd(at: usize, end: usize): usize {
  for (; at < end; at += 32) {
    const low = i8x16.bitmask(lanesOf(v128.load(at), LINE_FEED));
    const high = i8x16.bitmask(lanesOf(v128.load(at, 16), LINE_FEED));
    if ((low | high) != 0) return min(at + ctz(low | (high << 16)), end);
  }
  return end;
}

/**
 * Every line that is not blank is a record. Lines that start at or after `stop` are left.
 * `isLast` says that no text follows `end`.
 */
export function splitJsonLines(
  state: usize,
  stop: usize,
  end: usize,
  isLast: bool,
  records: usize,
  capacity: i32,
): i32 {
  let at = wordOf(state, SplitWord.Next);
  let count = 0;
  while (at < stop && count < capacity) {
    const feed = lineEnd(at, end);
    if (feed == end && !isLast) break;
    const first = skipFiller(at, feed);
    let last = feed;
    while (last > first && isBlank(load<u8>(last - 1))) last--;
    if (first < last) setSpan(records, count++, first, <u32>(last - first));
    at = min(feed + 1, end);
  }
  setWord(state, SplitWord.Next, at);
  return count;
}

/** Every value is a record, but an outermost array stands for its items. Commas may be left out. */
export function splitJsonValues(
  state: usize,
  end: usize,
  isLast: bool,
  records: usize,
  capacity: i32,
): i32 {
  let at = wordOf(state, SplitWord.Next);
  let isInArray = <bool>wordOf(state, SplitWord.IsInArray);
  let count = 0;
  while (count < capacity) {
    at = skipFiller(at, end);
    if (at == end) break;
    const first = <i32>load<u8>(at);
    if (first == COMMA) {
      at++;
    } else if (first == (isInArray ? CLOSE_BRACKET : OPEN_BRACKET)) {
      isInArray = !isInArray;
      at++;
    } else {
      const isEnclosed = first == OPEN_BRACE || first == OPEN_BRACKET || first == QUOTE;
      const after = isEnclosed ? enclosedEnd(at, end) : bareEnd(at, end);
      if (after > end && !isLast) break;
      setSpan(records, count++, at, <u32>(min(after, end) - at));
      at = min(after, end);
    }
  }
  setWord(state, SplitWord.Next, at);
  setWord(state, SplitWord.IsInArray, <usize>isInArray);
  return count;
}

/** The address after a number, a word or stray text; past `end` if more of it may follow. */
function bareEnd(at: usize, end: usize): usize {
  for (at++; at < end; at++) {
    const byte = <i32>load<u8>(at);
    const endsText = byte == COMMA || byte == LINE_FEED || byte == CLOSE_BRACKET;
    if (endsText || (byte | CASE_BIT) == OPEN_BRACE) return at;
  }
  return end + 1;
}

/** The address after an object, array or string; past `end` if it is not closed by then. */
function enclosedEnd(start: usize, end: usize): usize {
  let depth = 0;
  let isInString = false;
  let escaped: usize = 0;
  for (let block = start; block < end; block += 16) {
    const bytes = v128.load(block);
    const folded = v128.or(bytes, i8x16.splat(<i8>CASE_BIT));
    const brackets = v128.or(lanesOf(folded, OPEN_BRACE), lanesOf(folded, CLOSE_BRACE));
    const quoting = v128.or(lanesOf(bytes, QUOTE), lanesOf(bytes, BACKSLASH));
    for (let marks = i8x16.bitmask(v128.or(brackets, quoting)); marks != 0; marks &= marks - 1) {
      const at = block + ctz(marks);
      if (at == escaped) continue;
      const byte = <i32>load<u8>(at);
      if (byte == QUOTE) isInString = !isInString;
      else if (byte == BACKSLASH) escaped = at + 1;
      else if (!isInString) depth += (byte | CASE_BIT) == OPEN_BRACE ? 1 : -1;
      if (depth == 0 && !isInString) return at + 1;
    }
  }
  return end + 1;
}
