export const TAB = 0x09;
export const LINE_FEED = 0x0a;
export const RETURN = 0x0d;
export const SPACE = 0x20;
export const QUOTE = 0x22;
export const PLUS = 0x2b;
export const COMMA = 0x2c;
export const MINUS = 0x2d;
export const POINT = 0x2e;
export const ZERO = 0x30;
export const COLON = 0x3a;
export const OPEN_BRACKET = 0x5b;
export const BACKSLASH = 0x5c;
export const CLOSE_BRACKET = 0x5d;
export const LETTER_A = 0x61;
export const LETTER_E = 0x65;
export const LETTER_U = 0x75;
export const OPEN_BRACE = 0x7b;
export const CLOSE_BRACE = 0x7d;

/** The bit by which a capital differs from its small letter, and a bracket from its brace. */
export const CASE_BIT = 0x20;

/** The letters that may follow a backslash, and at the same places the bytes they stand for. */
export const ESCAPE_LETTERS = memory.data<u8>([0x22, 0x5c, 0x62, 0x66, 0x6e, 0x72, 0x74, 0x2f], 16);
export const ESCAPED_BYTES = memory.data<u8>([0x22, 0x5c, 0x08, 0x0c, 0x0a, 0x0d, 0x09, 0x2f], 16);
export const ESCAPE_COUNT = 8;

/** The lanes of `bytes` that hold `byte`. @inline */
export function lanesOf(bytes: v128, byte: i32): v128 {
  return i8x16.eq(bytes, i8x16.splat(<i8>byte));
}

/** The place of a byte in one of the two tables of escapes, or `ESCAPE_COUNT`. @inline */
export function placeInEscapes(table: usize, byte: i32): i32 {
  return ctz(i8x16.bitmask(lanesOf(v128.load(table), byte)) | (1 << ESCAPE_COUNT));
}

/** @inline */
export function isBlank(byte: i32): bool {
  return byte == SPACE || byte == LINE_FEED || byte == RETURN || byte == TAB;
}

/** The byte at `at`, or 0 past the end. @inline */
export function peek(at: usize, end: usize): i32 {
  return select<i32>(load<u8>(at), 0, at < end);
}

/** @inline */
export function skipBlanks(at: usize, end: usize): usize {
  while (load<u8>(at) <= <u8>SPACE && isBlank(peek(at, end))) at++;
  return at;
}
