// Quoting the fields that are written to CSV.
import { isValid, lengthOf, setSpan, startOf } from '../inline/access';
import { COMMA, MINUS, PLUS, QUOTE, SPACE, lanesOf } from '../json/inline/characters';

const APOSTROPHE = 0x27;
const SEMICOLON = 0x3b;
const EQUALS = 0x3d;
const AT_SIGN = 0x40;
const PIPE = 0x7c;
/** Two quotes and an apostrophe. */
const MOST_ADDED = 3;

// Three bytes of UTF-8, as a little-endian integer.
const BYTE_ORDER_MARK: u32 = 0xbfbbef;
const WIDE_PLUS: u32 = 0x8bbcef;
const WIDE_MINUS: u32 = 0x8dbcef;
const WIDE_EQUALS: u32 = 0x9dbcef;
const WIDE_AT_SIGN: u32 = 0xa0bcef;

/** @inline */
function firstThreeBytes(start: usize, end: usize): u32 {
  return end - start >= 3 ? load<u32>(start) & 0xffffff : 0;
}

/** Whether a spreadsheet might run the text. Some pass over blanks, and some take wide signs. */
function isFormula(start: usize, end: usize): bool {
  if (start < end && <i32>load<u8>(start) < SPACE) return true;
  while (start < end && <i32>load<u8>(start) <= SPACE) start++;
  if (start == end) return false;
  const first = <i32>load<u8>(start);
  if (first == EQUALS || first == PLUS || first == MINUS || first == AT_SIGN) return true;
  const wide = firstThreeBytes(start, end);
  return wide == WIDE_EQUALS || wide == WIDE_PLUS || wide == WIDE_MINUS || wide == WIDE_AT_SIGN;
}

/** Every usual delimiter is quoted, so that no reader mistakes which one the file has. @inline */
function needsQuotes(start: usize, end: usize, delimiter: i32): bool {
  if (start == end || firstThreeBytes(start, end) == BYTE_ORDER_MARK) return true;
  if (<i32>load<u8>(start) == SPACE || <i32>load<u8>(end - 1) == SPACE) return true;
  for (let at = start; at < end; at += 16) {
    const bytes = v128.load(at);
    let special = i8x16.lt_u(bytes, i8x16.splat(<i8>SPACE));
    special = v128.or(special, v128.or(lanesOf(bytes, QUOTE), lanesOf(bytes, delimiter)));
    special = v128.or(special, v128.or(lanesOf(bytes, COMMA), lanesOf(bytes, SEMICOLON)));
    const marks = i8x16.bitmask(v128.or(special, lanesOf(bytes, PIPE)));
    if (marks != 0) return at + ctz(marks) < end;
  }
  return false;
}

/** The room that `quoteCsvFields` needs, which is 0 if no field would change. */
export function roomForCsvQuotes(
  delimiter: i32,
  escapesFormulas: bool,
  validity: usize,
  slices: usize,
  count: i32,
): f64 {
  let room: u64 = 0;
  for (let row = 0; row < count; row++) {
    if (!isValid(validity, row)) continue;
    const start = startOf(slices, row);
    const end = start + lengthOf(slices, row);
    if (needsQuotes(start, end, delimiter) || (escapesFormulas && isFormula(start, end))) {
      room += <u64>lengthOf(slices, row) * 2 + MOST_ADDED;
    }
  }
  return <f64>room;
}

/** Writes new slices to `results`, and the bytes of the fields that change to `target`. */
export function quoteCsvFields(
  delimiter: i32,
  escapesFormulas: bool,
  validity: usize,
  slices: usize,
  count: i32,
  target: usize,
  results: usize,
): void {
  for (let row = 0; row < count; row++) {
    const start = startOf(slices, row);
    const end = start + lengthOf(slices, row);
    const needsApostrophe = escapesFormulas && isFormula(start, end);
    if (!isValid(validity, row) || !(needsApostrophe || needsQuotes(start, end, delimiter))) {
      setSpan(results, row, start, <u32>(end - start));
      continue;
    }
    const quoted = target;
    store<u8>(target++, QUOTE);
    if (needsApostrophe) store<u8>(target++, APOSTROPHE);
    target = copyDoublingQuotes(target, start, end);
    store<u8>(target++, QUOTE);
    setSpan(results, row, quoted, <u32>(target - quoted));
  }
}

/** @inline */
function copyDoublingQuotes(target: usize, at: usize, end: usize): usize {
  while (at < end) {
    const bytes = v128.load(at);
    const untilQuote = <usize>ctz(i8x16.bitmask(lanesOf(bytes, QUOTE)) | 0x10000);
    const run = min(untilQuote, end - at);
    v128.store(target, bytes);
    at += run;
    target += run;
    if (run == 16 || at == end) continue;
    store<u16>(target, QUOTE | (QUOTE << 8));
    at++;
    target += 2;
  }
  return target;
}
