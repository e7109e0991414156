// Picking values out of JSON texts by a path.
import { EVERY_INDEX } from '../../json-layout';
import { copyPadded, isValid, lengthOf, set, setSpan, startOf } from '../inline/access';
import { equalBytes } from '../inline/bytes';
import {
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  peek,
  skipBlanks,
} from './inline/characters';
import { decodeStringsTo, readString, stringLength, stringStart } from './inline/strings';
import { enter, isClosed, isNull, readKey, skipSeparator, skipValue } from './inline/syntax';

let pathSteps: usize = 0;
let pathLength = 0;
/** The last value that the path led to, or 0. */
let matchStart: usize = 0;
let matchEnd: usize = 0;
/** Where a path with a wildcard writes its next match, after a comma. Otherwise 0. */
let collected: usize = 0;

/**
 * Gives the contents of the string, or the JSON text of any other value, that a path leads to. It
 * gives null where there is no such value or the text is not JSON. If `arrays` is not 0, each
 * result is an array of all matches, written there. `decoded` needs as many bytes as the texts
 * have, and `arrays` two more for each row.
 */
export function extractJsonPath(
  steps: usize,
  stepCount: i32,
  texts: usize,
  validity: usize,
  count: i32,
  decoded: usize,
  arrays: usize,
  results: usize,
  resultValidity: usize,
): void {
  pathSteps = steps;
  pathLength = stepCount;
  decodeStringsTo(decoded);
  for (let row = 0; row < count; row++) {
    setSpan(results, row, 0, 0);
    set<u8>(resultValidity, row, 0);
    if (!isValid(validity, row)) continue;
    matchStart = 0;
    collected = arrays;
    const end = startOf(texts, row) + lengthOf(texts, row);
    const after = followPath(0, skipBlanks(startOf(texts, row), end), end);
    if (after == 0 || skipBlanks(after, end) != end || matchStart == 0) continue;

    if (arrays != 0) {
      store<u8>(arrays, OPEN_BRACKET);
      store<u8>(collected++, CLOSE_BRACKET);
      setSpan(results, row, arrays, <u32>(collected - arrays));
      arrays = collected;
    } else if (isNull(matchStart, matchEnd)) {
      continue;
    } else if (peek(matchStart, matchEnd) == QUOTE) {
      readString(matchStart + 1, matchEnd);
      setSpan(results, row, stringStart, stringLength);
    } else {
      setSpan(results, row, matchStart, <u32>(matchEnd - matchStart));
    }
    set<u8>(resultValidity, row, 1);
  }
}

/** Checks the value at `at`, which the first `step` steps have led to. */
function followPath(step: i32, at: usize, end: usize): usize {
  if (step == pathLength) return noteMatch(at, skipValue(at, end, step));
  const key = startOf(pathSteps, step);
  const lengthOrIndex = <i32>lengthOf(pathSteps, step);
  if (peek(at, end) != (key != 0 ? OPEN_BRACE : OPEN_BRACKET)) return skipValue(at, end, step);

  const closer = key != 0 ? CLOSE_BRACE : CLOSE_BRACKET;
  at = enter(at, end, step, closer);
  for (let index = 0; at != 0 && !isClosed; index++) {
    let matches = lengthOrIndex == index || lengthOrIndex == EVERY_INDEX;
    if (key != 0) {
      at = readKey(at, end);
      if (at == 0) break;
      matches = equalBytes(key, lengthOrIndex, stringStart, stringLength);
    }
    at = matches ? followPath(step + 1, at, end) : skipValue(at, end, step + 1);
    at = skipSeparator(at, end, closer);
  }
  return at;
}

function noteMatch(start: usize, after: usize): usize {
  if (after == 0) return 0;
  matchStart = start;
  matchEnd = after;
  if (collected != 0) {
    store<u8>(collected++, COMMA);
    copyPadded(collected, start, <u32>(after - start));
    collected += after - start;
  }
  return after;
}
