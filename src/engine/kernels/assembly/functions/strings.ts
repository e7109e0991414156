// Cutting and building text. A kernel that builds writes the rows' bytes end to end at `text`.
import { copyPadded, get, isValid, lengthOf, set, setSpan, startOf } from '../inline/access';
import { decline } from './inline/declined';
import { countCharacters, findBytes, isAscii, nextCharacter } from './inline/utf8';

const SPACE: u8 = 0x20;
const CASE_BIT: i8 = 0x20;

export function declineUnlessAscii(slices: usize, count: i32): void {
  for (let row = 0; row < count; row++) {
    if (!isAscii(startOf(slices, row), lengthOf(slices, row))) decline(row);
  }
}

export function characterCounts(slices: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    set<i32>(target, row, countCharacters(startOf(slices, row), lengthOf(slices, row)));
  }
}

/** Changes, in place, the case of the 26 ASCII letters from `firstLetter`. */
export function flipAsciiCase(text: usize, bytes: usize, firstLetter: i32): void {
  for (let at = text; at < text + bytes; at += 16) {
    const lanes = v128.load(at);
    const isLetter = i8x16.lt_u(i8x16.sub(lanes, i8x16.splat(<i8>firstLetter)), i8x16.splat(26));
    v128.store(at, v128.xor(lanes, v128.and(isLetter, i8x16.splat(CASE_BIT))));
  }
}

export function trimSpaces(
  slices: usize,
  fromStart: i32,
  fromEnd: i32,
  count: i32,
  target: usize,
): void {
  for (let row = 0; row < count; row++) {
    let start = startOf(slices, row);
    let end = start + lengthOf(slices, row);
    if (fromStart) while (start < end && load<u8>(start) == SPACE) start++;
    if (fromEnd) while (start < end && load<u8>(end - 1) == SPACE) end--;
    setSpan(target, row, start, <u32>(end - start));
  }
}

function skipCharacters(at: usize, end: usize, characters: i64): usize {
  for (; characters > 0 && at < end; characters--) at = nextCharacter(at, end);
  return at;
}

/** Positions count from 1, or back from -1. They count bytes if `byBytes`, and otherwise characters. */
export function substrings(
  slices: usize,
  positions: usize,
  lengths: usize,
  byBytes: i32,
  count: i32,
  target: usize,
): void {
  for (let row = 0; row < count; row++) {
    const start = startOf(slices, row);
    const bytes = lengthOf(slices, row);
    const units = byBytes ? <i32>bytes : countCharacters(start, bytes);
    const position = <i64>get<i32>(positions, row);
    const wanted = position < 0 ? position + units : max<i64>(position - 1, 0);
    const first = min<i64>(max<i64>(wanted, 0), units);
    const taken = max<i64>(min<i64>(wanted + get<i32>(lengths, row), units) - first, 0);
    if (units == <i32>bytes) {
      setSpan(target, row, start + <usize>first, <u32>taken);
    } else {
      const from = skipCharacters(start, start + bytes, first);
      setSpan(target, row, from, <u32>(skipCharacters(from, start + bytes, taken) - from));
    }
  }
}

/** The part after `parts[row] - 1` delimiters. It declines parts that are counted from the end. */
export function splitParts(
  slices: usize,
  delimiters: usize,
  parts: usize,
  count: i32,
  target: usize,
): void {
  for (let row = 0; row < count; row++) {
    const delimiter = startOf(delimiters, row);
    const length = lengthOf(delimiters, row);
    let start = startOf(slices, row);
    const end = start + lengthOf(slices, row);
    let part = get<i32>(parts, row);
    if (part <= 0 || length == 0) {
      decline(row);
      part = 1;
    }
    let found = findBytes(start, end, delimiter, length);
    for (; part > 1 && found != 0; part--) {
      start = found + length;
      found = findBytes(start, end, delimiter, length);
    }
    setSpan(target, row, start, part > 1 ? 0 : <u32>((found ? found : end) - start));
  }
}

/** @inline */
function append(text: usize, slices: usize, row: i32): usize {
  copyPadded(text, startOf(slices, row), lengthOf(slices, row));
  return text + lengthOf(slices, row);
}

/**
 * Joins each row of several vectors, passing over nulls. `separators` is 0 if there are none.
 *
 *   columns:   slices | validity | slices | validity | ...      each a 32-bit address
 */
export function joinSlices(
  columns: usize,
  columnCount: i32,
  separators: usize,
  count: i32,
  text: usize,
  target: usize,
): void {
  for (let row = 0; row < count; row++) {
    let end = text;
    let isFirst = true;
    for (let column = 0; column < columnCount; column++) {
      if (!isValid(get<usize>(columns, column * 2 + 1), row)) continue;
      if (separators && !isFirst) end = append(end, separators, row);
      end = append(end, get<usize>(columns, column * 2), row);
      isFirst = false;
    }
    setSpan(target, row, text, <u32>(end - text));
    text = end;
  }
}

/** Returns the bytes that the result takes. With `text` 0, it only measures them. */
export function replaceInSlices(
  slices: usize,
  searches: usize,
  replacements: usize,
  count: i32,
  text: usize,
  target: usize,
): f64 {
  let total: u64 = 0;
  for (let row = 0; row < count; row++) {
    const rowStart = total;
    const length = lengthOf(searches, row);
    let at = startOf(slices, row);
    const end = at + lengthOf(slices, row);
    while (true) {
      const found = length ? findBytes(at, end, startOf(searches, row), length) : 0;
      const kept = <u32>((found ? found : end) - at);
      if (text) copyPadded(text + <usize>total, at, kept);
      total += kept;
      if (!found) break;
      if (text) append(text + <usize>total, replacements, row);
      total += lengthOf(replacements, row);
      at = found + length;
    }
    if (text) setSpan(target, row, text + <usize>rowStart, <u32>(total - rowStart));
  }
  return <f64>total;
}
