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
  RETURN,
  SPACE,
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

/** The address of the next CR or LF, or `end`. @inline */
function lineEnd(at: usize, end: usize): usize {
  for (; at < end; at += 16) {
    const bytes = v128.load(at);
    const breaks = i8x16.bitmask(v128.or(lanesOf(bytes, LINE_FEED), lanesOf(bytes, RETURN)));
    if (breaks != 0) return min(at + ctz(breaks), end);
  }
  return end;
}

/** Every line that is not blank is a record. The text must end with a whole line. */
export function splitJsonLines(state: usize, end: usize, records: usize, capacity: i32): i32 {
  let at = skipFiller(wordOf(state, SplitWord.Next), end);
  let count = 0;
  while (at < end && count < capacity) {
    const after = lineEnd(at, end);
    setSpan(records, count++, at, <u32>(after - at));
    at = skipFiller(after, end);
  }
  setWord(state, SplitWord.Next, at);
  return count;
}

/**
 * Every value is a record, but an outermost array stands for its items. Commas between records
 * are not checked. `isLast` says that no text follows `end`.
 */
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
    const endsText = byte == COMMA || byte < SPACE || byte == CLOSE_BRACKET;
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
