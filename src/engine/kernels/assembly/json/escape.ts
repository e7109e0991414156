// Making the texts of single values fit for JSON. Each kernel writes new slices to `results`, and
// the bytes of those that change to `target`.
import { copyPadded, get, lengthOf, setSpan, startOf } from '../inline/access';
import {
  BACKSLASH,
  ESCAPED_BYTES,
  ESCAPE_COUNT,
  ESCAPE_LETTERS,
  LETTER_A,
  LETTER_U,
  QUOTE,
  SPACE,
  ZERO,
  lanesOf,
  placeInEscapes,
} from './inline/characters';

const LETTER_T = 0x54;
const LETTER_Z = 0x5a;
/** `\u001f` is five bytes longer than what it stands for. */
const MOST_GROWTH = 5;

/** A bit for each of the next 16 bytes that is before `end` and needs an escape. @inline */
function bytesToEscape(at: usize, end: usize): i32 {
  const bytes = v128.load(at);
  const controls = i8x16.lt_u(bytes, i8x16.splat(<i8>SPACE));
  const special = v128.or(controls, v128.or(lanesOf(bytes, QUOTE), lanesOf(bytes, BACKSLASH)));
  return i8x16.bitmask(special) & ((1 << (<i32>min<usize>(end - at, 16))) - 1);
}

/** @inline */
function countEscapes(start: usize, end: usize): u32 {
  let count: u32 = 0;
  for (let at = start; at < end; at += 16) count += popcnt(bytesToEscape(at, end));
  return count;
}

/** The room that `escapeJsonStrings` needs, which is 0 if no string would change. */
export function roomForJsonEscapes(slices: usize, count: i32): f64 {
  let room: u64 = 0;
  for (let row = 0; row < count; row++) {
    const length = lengthOf(slices, row);
    const escapes = countEscapes(startOf(slices, row), startOf(slices, row) + length);
    if (escapes > 0) room += <u64>length + <u64>escapes * MOST_GROWTH;
  }
  return <f64>room;
}

export function escapeJsonStrings(slices: usize, count: i32, target: usize, results: usize): void {
  for (let row = 0; row < count; row++) {
    let at = startOf(slices, row);
    const end = at + lengthOf(slices, row);
    if (countEscapes(at, end) == 0) {
      setSpan(results, row, at, <u32>(end - at));
      continue;
    }
    const start = target;
    while (at < end) {
      const marks = bytesToEscape(at, end);
      const run = marks != 0 ? <usize>ctz(marks) : min<usize>(end - at, 16);
      v128.store(target, v128.load(at));
      at += run;
      target += run;
      if (marks != 0) target = writeEscape(target, load<u8>(at++));
    }
    setSpan(results, row, start, <u32>(target - start));
  }
}

function writeEscape(target: usize, byte: i32): usize {
  store<u8>(target, BACKSLASH);
  const place = placeInEscapes(ESCAPED_BYTES, byte);
  if (place < ESCAPE_COUNT) {
    store<u8>(target, get<u8>(ESCAPE_LETTERS, place), 1);
    return target + 2;
  }
  const low = byte & 15;
  store<u8>(target, LETTER_U, 1);
  store<u8>(target, ZERO, 2);
  store<u8>(target, ZERO, 3);
  store<u8>(target, ZERO + (byte >> 4), 4);
  store<u8>(target, low < 10 ? ZERO + low : LETTER_A + low - 10, 5);
  return target + 6;
}

/** Quotes the texts of NaN and the infinities, for which JSON has no numbers. Two bytes more each. */
export function quoteNonFiniteFloats(
  floats: usize,
  slices: usize,
  count: i32,
  target: usize,
  results: usize,
): void {
  for (let row = 0; row < count; row++) {
    const length = lengthOf(slices, row);
    if (isFinite(get<f64>(floats, row))) {
      setSpan(results, row, startOf(slices, row), length);
      continue;
    }
    store<u8>(target, QUOTE);
    copyPadded(target + 1, startOf(slices, row), length);
    store<u8>(target + 1 + length, QUOTE);
    setSpan(results, row, target, length + 2);
    target += length + 2;
  }
}

/** Turns `2024-03-15 14:30:00` into `2024-03-15T14:30:00Z`. One byte more each. */
export function markTimesAsUtc(slices: usize, count: i32, target: usize, results: usize): void {
  for (let row = 0; row < count; row++) {
    const start = startOf(slices, row);
    const length = lengthOf(slices, row);
    copyPadded(target, start, length);
    // Even a year of six digits and a sign leaves the space among the first 16 bytes.
    const head = v128.load(start);
    v128.store(target, v128.bitselect(i8x16.splat(<i8>LETTER_T), head, lanesOf(head, SPACE)));
    store<u8>(target + length, LETTER_Z);
    setSpan(results, row, target, length + 1);
    target += length + 1;
  }
}
