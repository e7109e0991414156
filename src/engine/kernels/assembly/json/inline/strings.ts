// Checking and decoding JSON strings. `at` is the address after the opening quote.
import { JsonFault } from '../../../json-layout';
import { get } from '../../inline/access';
import {
  BACKSLASH,
  CASE_BIT,
  ESCAPED_BYTES,
  ESCAPE_COUNT,
  ESCAPE_LETTERS,
  LETTER_A,
  LETTER_U,
  QUOTE,
  SPACE,
  ZERO,
  lanesOf,
  peek,
  placeInEscapes,
} from './characters';
import { fail } from './faults';

const HIGH_SURROGATES = 0xd800;
const LOW_SURROGATES = 0xdc00;
const SURROGATE_BITS = 0x3ff;
/** The bytes in `\u0041`. */
const UNIT_ESCAPE_LENGTH: usize = 6;

/** Whether the string last skipped has an escape. */
export let hasEscapes = false;

/** The contents of the string last read. */
export let stringStart: usize = 0;
export let stringLength: u32 = 0;

/** Where the next string with escapes is decoded to. Decoding never makes a string longer. */
let decoded: usize = 0;

export function decodeStringsTo(address: usize): void {
  decoded = address;
}

/** How many of the next 16 bytes are ASCII that stands for itself. @inline */
function plainRun(at: usize): usize {
  const bytes = v128.load(at);
  // As signed bytes, those outside ASCII are below a space too.
  const unusual = i8x16.lt_s(bytes, i8x16.splat(<i8>SPACE));
  const special = v128.or(unusual, v128.or(lanesOf(bytes, QUOTE), lanesOf(bytes, BACKSLASH)));
  return ctz(i8x16.bitmask(special) | 0x10000);
}

/** @inline */
export function skipString(at: usize, end: usize): usize {
  hasEscapes = false;
  at += plainRun(at);
  return peek(at, end) == QUOTE ? at + 1 : skipRestOfString(at, end);
}

/** Skips a string, and sets `stringStart` and `stringLength`. @inline */
export function readString(at: usize, end: usize): usize {
  const after = skipString(at, end);
  stringStart = at;
  stringLength = <u32>(after - 1 - at);
  if (hasEscapes && after != 0) decodeString(at, after - 1);
  return after;
}

function skipRestOfString(at: usize, end: usize): usize {
  while (at < end) {
    const run = plainRun(at);
    at += run;
    if (run == 16) continue;
    const byte = peek(at, end);
    if (byte == QUOTE) return at + 1;
    if (byte < SPACE) break;
    at = byte == BACKSLASH ? skipEscape(at, end) : skipWideCharacters(at, end);
    if (at == 0) return 0;
  }
  return fail(JsonFault.ExpectedQuote, min(at, end));
}

function skipEscape(at: usize, end: usize): usize {
  hasEscapes = true;
  if (placeInEscapes(ESCAPE_LETTERS, peek(at + 1, end)) < ESCAPE_COUNT) return at + 2;
  const unit = escapedUnit(at, end);
  if (unit < 0) return fail(JsonFault.BadEscape, at);
  const after = at + UNIT_ESCAPE_LENGTH;
  const plane = unit & ~SURROGATE_BITS;
  if (plane != HIGH_SURROGATES && plane != LOW_SURROGATES) return after;
  const nextPlane = escapedUnit(after, end) & ~SURROGATE_BITS;
  if (plane == HIGH_SURROGATES && nextPlane == LOW_SURROGATES) return after + UNIT_ESCAPE_LENGTH;
  return fail(JsonFault.LoneSurrogate, at);
}

/** The UTF-16 unit that an escape such as `\u0041` stands for, or -1 if there is none at `at`. */
function escapedUnit(at: usize, end: usize): i32 {
  if (at + UNIT_ESCAPE_LENGTH > end) return -1;
  if (<i32>load<u16>(at) != (BACKSLASH | (LETTER_U << 8))) return -1;
  let unit = 0;
  for (let offset: usize = 2; offset < UNIT_ESCAPE_LENGTH; offset++) {
    const byte = <i32>load<u8>(at + offset);
    const digit = byte - ZERO;
    const letter = (byte | CASE_BIT) - LETTER_A;
    if (<u32>digit < 10) unit = unit * 16 + digit;
    else if (<u32>letter < 6) unit = unit * 16 + letter + 10;
    else return -1;
  }
  return unit;
}

/** Skips characters outside ASCII, refusing overlong forms, surrogates and those past U+10FFFF. */
function skipWideCharacters(at: usize, end: usize): usize {
  while (peek(at, end) >= 0x80) {
    const lead = <i32>load<u8>(at);
    const length = clz(~lead << 24);
    if (length < 2 || length > 4 || at + length > end) return fail(JsonFault.BadUtf8, at);
    let point = lead & (0x7f >> length);
    for (let index = 1; index < length; index++) {
      const byte = <i32>get<u8>(at, index);
      if ((byte & 0xc0) != 0x80) return fail(JsonFault.BadUtf8, at);
      point = (point << 6) | (byte & 0x3f);
    }
    const isSurrogate = (point & ~0x7ff) == HIGH_SURROGATES;
    if (utf8Length(point) != length || isSurrogate || point > 0x10ffff) {
      return fail(JsonFault.BadUtf8, at);
    }
    at += length;
  }
  return at;
}

/** @inline */
function utf8Length(point: i32): i32 {
  return 1 + <i32>(point >= 0x80) + <i32>(point >= 0x800) + <i32>(point >= 0x10000);
}

/** Decodes the contents of a string that has been checked. */
function decodeString(at: usize, end: usize): void {
  let target = decoded;
  while (at < end) {
    const bytes = v128.load(at);
    const untilEscape = <usize>ctz(i8x16.bitmask(lanesOf(bytes, BACKSLASH)) | 0x10000);
    const run = min(untilEscape, end - at);
    v128.store(target, bytes);
    at += run;
    target += run;
    if (run == 16 || at == end) continue;

    const place = placeInEscapes(ESCAPE_LETTERS, load<u8>(at + 1));
    if (place < ESCAPE_COUNT) {
      store<u8>(target++, get<u8>(ESCAPED_BYTES, place));
      at += 2;
      continue;
    }
    let point = escapedUnit(at, end);
    at += UNIT_ESCAPE_LENGTH;
    if ((point & ~SURROGATE_BITS) == HIGH_SURROGATES) {
      point = 0x10000 + ((point & SURROGATE_BITS) << 10) + (escapedUnit(at, end) & SURROGATE_BITS);
      at += UNIT_ESCAPE_LENGTH;
    }
    target = writeUtf8(target, point);
  }
  stringStart = decoded;
  stringLength = <u32>(target - decoded);
  decoded = target;
}

function writeUtf8(target: usize, point: i32): usize {
  const length = utf8Length(point);
  for (let index = length - 1; index > 0; index--) {
    store<u8>(target + index, 0x80 | (point & 0x3f));
    point >>= 6;
  }
  store<u8>(target, length == 1 ? point : point | (0xff00 >> length));
  return target + length;
}
