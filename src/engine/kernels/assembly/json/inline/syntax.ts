// The grammar of JSON, with NaN and the infinities as Python writes them. Every function here
// starts at a byte that is not blank, and reads at most 17 bytes past `end`.
//
// Those who walk an object or an array share one loop:
//
//   at = enter(at, end, depth, CLOSE_BRACE);
//   while (at != 0 && !isClosed) {
//     ...read one member...
//     at = skipSeparator(at, end, CLOSE_BRACE);
//   }
import { JsonFault, MAX_JSON_DEPTH, Token } from '../../../json-layout';
import {
  CASE_BIT,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  LETTER_E,
  MINUS,
  OPEN_BRACE,
  OPEN_BRACKET,
  PLUS,
  POINT,
  QUOTE,
  ZERO,
  peek,
  skipBlanks,
} from './characters';
import { fail } from './faults';
import { readString, skipString } from './strings';

// Words as the little-endian integers that their letters make.
const NULL_WORD: u32 = 0x6c6c756e;
const TRUE_WORD: u32 = 0x65757274;
const FALSE_WORD: u64 = 0x65736c6166;
const NAN_WORD: u32 = 0x4e614e;
const INFINITY_WORD: u64 = 0x7974696e69666e49;

/** A float64 needs 17 digits, and programs that print a fixed number of places give one more. */
const MOST_FLOAT_DIGITS = 18;

/** Whether `enter` or `skipSeparator` has just passed the closing bracket or brace. */
export let isClosed = false;

/** Passes the opening bracket or brace at `at`. @inline */
export function enter(at: usize, end: usize, depth: i32, closer: i32): usize {
  if (depth >= MAX_JSON_DEPTH) return fail(JsonFault.TooDeep, at);
  at = skipBlanks(at + 1, end);
  isClosed = peek(at, end) == closer;
  return at + <usize>isClosed;
}

/** Passes the comma or the closer after a member. `at` may be blank, or 0 for a fault. @inline */
export function skipSeparator(at: usize, end: usize, closer: i32): usize {
  if (at == 0) return 0;
  at = skipBlanks(at, end);
  const byte = peek(at, end);
  isClosed = byte == closer;
  if (byte == COMMA) return skipBlanks(at + 1, end);
  if (byte == closer) return at + 1;
  return fail(closer == CLOSE_BRACE ? JsonFault.ExpectedObjectEnd : JsonFault.ExpectedArrayEnd, at);
}

/** Passes the colon after a key. `at` may be blank, or 0 for a fault. @inline */
export function skipColon(at: usize, end: usize): usize {
  if (at == 0) return 0;
  at = skipBlanks(at, end);
  return peek(at, end) == COLON ? skipBlanks(at + 1, end) : fail(JsonFault.ExpectedColon, at);
}

/** Reads a key as `readString` does, and passes its colon. */
export function readKey(at: usize, end: usize): usize {
  if (peek(at, end) != QUOTE) return fail(JsonFault.ExpectedKey, at);
  return skipColon(readString(at + 1, end), end);
}

/** @inline */
export function isNull(at: usize, end: usize): bool {
  return load<u32>(at) == NULL_WORD && at + 4 <= end;
}

/** Checks a value of any kind, and returns the address after it. */
export function skipValue(at: usize, end: usize, depth: i32): usize {
  return skipValueInline(at, end, depth);
}

/** As `skipValue`, for the hottest loops: short strings and integers take no call. @inline */
export function skipValueInline(at: usize, end: usize, depth: i32): usize {
  const first = <i32>load<u8>(at);
  if (first == QUOTE && at < end) return skipString(at + 1, end);
  const digits = digitRun(at);
  const next = <i32>load<u8>(at + digits);
  const isInteger = digits > 0 && first != ZERO && (next == COMMA || next == CLOSE_BRACE);
  return isInteger && at + digits <= end ? at + digits : skipOtherValue(at, end, depth);
}

function skipOtherValue(at: usize, end: usize, depth: i32): usize {
  const first = peek(at, end);
  if (<u32>(first - ZERO) < 10) return skipNumber(at, end);
  if (first == OPEN_BRACE) return skipObject(at, end, depth);
  if (first == OPEN_BRACKET) return skipArray(at, end, depth);
  return skipWordOrNegative(at, end);
}

/** Whether a whole text, which may start and end with blanks, is one JSON value. */
export function isWholeValue(start: usize, end: usize): bool {
  const after = skipValue(skipBlanks(start, end), end, 0);
  return after != 0 && skipBlanks(after, end) == end;
}

function skipObject(at: usize, end: usize, depth: i32): usize {
  at = enter(at, end, depth, CLOSE_BRACE);
  while (at != 0 && !isClosed) {
    if (peek(at, end) != QUOTE) return fail(JsonFault.ExpectedKey, at);
    at = skipColon(skipString(at + 1, end), end);
    if (at == 0) return 0;
    at = skipSeparator(skipValue(at, end, depth + 1), end, CLOSE_BRACE);
  }
  return at;
}

function skipArray(at: usize, end: usize, depth: i32): usize {
  at = enter(at, end, depth, CLOSE_BRACKET);
  while (at != 0 && !isClosed) {
    at = skipSeparator(skipValue(at, end, depth + 1), end, CLOSE_BRACKET);
  }
  return at;
}

function skipWordOrNegative(at: usize, end: usize): usize {
  const room = end - at;
  const word = load<u64>(at);
  if (room >= 4 && (<u32>word == NULL_WORD || <u32>word == TRUE_WORD)) return at + 4;
  if (room >= 5 && (word & 0xffffffffff) == FALSE_WORD) return at + 5;
  if (room >= 3 && ((<u32>word) & 0xffffff) == NAN_WORD) return at + 3;
  if (room >= 8 && word == INFINITY_WORD) return at + 8;
  if (peek(at, end) != MINUS) return fail(JsonFault.ExpectedValue, at);
  return room >= 9 && load<u64>(at + 1) == INFINITY_WORD ? at + 9 : skipNumber(at + 1, end);
}

/** How many of the next 16 bytes are digits. @inline */
function digitRun(at: usize): usize {
  const values = i8x16.sub(v128.load(at), i8x16.splat(<i8>ZERO));
  return ctz(i8x16.bitmask(i8x16.gt_u(values, i8x16.splat(9))) | 0x10000);
}

/** @inline */
function skipDigits(at: usize, end: usize): usize {
  let run: usize;
  do {
    run = digitRun(at);
    at += run;
  } while (run == 16 && at < end);
  return min(at, end);
}

/** Skips a number from after its sign. */
function skipNumber(at: usize, end: usize): usize {
  let digits = at;
  at = peek(at, end) == ZERO ? at + 1 : skipDigits(at, end);
  if (at > digits && peek(at, end) == POINT) {
    digits = at + 1;
    at = skipDigits(digits, end);
  }
  if (at > digits && (peek(at, end) | CASE_BIT) == LETTER_E) {
    const sign = peek(at + 1, end);
    digits = at + 1 + <usize>(sign == PLUS || sign == MINUS);
    at = skipDigits(digits, end);
  }
  return at > digits ? at : fail(JsonFault.ExpectedDigit, at);
}

/** The kind of a value that is not null and has been checked, with every bit for a number. @inline */
export function roughToken(at: usize): Token {
  const first = <i32>load<u8>(at);
  if (first == QUOTE) return Token.String;
  if (first < OPEN_BRACKET) return Token.Number;
  if (first == OPEN_BRACKET) return Token.Array;
  return first == OPEN_BRACE ? Token.Object : Token.Boolean;
}

/** The exact bits of a number that has been checked. */
export function numberToken(start: usize, end: usize): Token {
  const isNegative = <i32>load<u8>(start) == MINUS;
  const first = start + <usize>isNegative;
  const wholeEnd = skipDigits(first, end);
  const fraction = wholeEnd < end ? Token.Fraction : 0;
  const digits = wholeEnd - first;
  if (fraction && isTooPrecise(first, end)) return fraction | Token.LongNumber;
  if (digits < 16) return fraction | Token.Integer;
  if (digits > 19) return fraction | (digits > 38 ? Token.LongNumber : Token.DecimalInteger);
  let whole: u64 = 0;
  for (let at = first; at < wholeEnd; at++) whole = whole * 10 + <u64>(<i32>load<u8>(at) - ZERO);
  if (whole <= (<u64>1) << 53) return fraction | Token.Integer;
  const fitsInt64 = whole <= <u64>i64.MAX_VALUE + <u64>isNegative;
  return fraction | (fitsInt64 ? Token.LongInteger : Token.DecimalInteger);
}

function isTooPrecise(start: usize, end: usize): bool {
  if (end - start <= <usize>MOST_FLOAT_DIGITS) return false;
  let significant = 0;
  for (let at = start; at < end && ((<i32>load<u8>(at)) | CASE_BIT) != LETTER_E; at++) {
    const byte = <i32>load<u8>(at);
    if (byte > ZERO || (byte == ZERO && significant > 0)) significant++;
    if (byte > ZERO && significant > MOST_FLOAT_DIGITS) return true;
  }
  return false;
}
