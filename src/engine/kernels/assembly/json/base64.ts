// Base64, in which JSON and CSV carry binary values. Six bits make a digit: A-Z, a-z, 0-9, + and /.
import { isValid, lengthOf, set, setSpan, startOf } from '../inline/access';
import { LETTER_A, MINUS, PLUS, ZERO } from './inline/characters';

const CAPITAL_A = 0x41;
const SLASH = 0x2f;
const UNDERSCORE = 0x5f;
const EQUALS = 0x3d;

/** @inline */
function digitOf(value: i32): i32 {
  if (value < 26) return CAPITAL_A + value;
  if (value < 52) return LETTER_A + value - 26;
  if (value < 62) return ZERO + value - 52;
  return value == 62 ? PLUS : SLASH;
}

/** Takes the digits of the alphabet for URLs too. -1 for any other byte. @inline */
function valueOf(digit: i32): i32 {
  if (<u32>(digit - CAPITAL_A) < 26) return digit - CAPITAL_A;
  if (<u32>(digit - LETTER_A) < 26) return digit - LETTER_A + 26;
  if (<u32>(digit - ZERO) < 10) return digit - ZERO + 52;
  if (digit == PLUS || digit == MINUS) return 62;
  return digit == SLASH || digit == UNDERSCORE ? 63 : -1;
}

export function encodeBase64(slices: usize, count: i32, target: usize, results: usize): void {
  for (let row = 0; row < count; row++) {
    const start = target;
    const end = startOf(slices, row) + lengthOf(slices, row);
    let bits = 0;
    let bitCount = 0;
    for (let at = startOf(slices, row); at < end; at++) {
      bits = (bits << 8) | load<u8>(at);
      for (bitCount += 8; bitCount >= 6; bitCount -= 6) {
        store<u8>(target++, digitOf((bits >> (bitCount - 6)) & 63));
      }
    }
    if (bitCount > 0) store<u8>(target++, digitOf((bits << (6 - bitCount)) & 63));
    while ((target - start) % 4 != 0) store<u8>(target++, EQUALS);
    setSpan(results, row, start, <u32>(target - start));
  }
}

/** Lists in `failed` the rows that are not base64, and returns how many those are. */
export function decodeBase64(
  slices: usize,
  validity: usize,
  count: i32,
  target: usize,
  results: usize,
  failed: usize,
): i32 {
  let failedCount = 0;
  for (let row = 0; row < count; row++) {
    const start = target;
    let at = startOf(slices, row);
    let end = isValid(validity, row) ? at + lengthOf(slices, row) : at;
    while (end > at && <i32>load<u8>(end - 1) == EQUALS) end--;
    let bits = 0;
    let bitCount = 0;
    for (; at < end; at++) {
      const value = valueOf(load<u8>(at));
      if (value < 0) break;
      bits = (bits << 6) | value;
      bitCount += 6;
      if (bitCount < 8) continue;
      bitCount -= 8;
      store<u8>(target++, bits >> bitCount);
    }
    if (at < end || bitCount == 6) set<i32>(failed, failedCount++, row);
    setSpan(results, row, start, <u32>(target - start));
  }
  return failedCount;
}
