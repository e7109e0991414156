// Text to integers.
//
// Each kernel in this folder converts the forms that it is sure of. It lists every other row that is
// not null in `unread`, for JavaScript to convert or refuse, and returns how many it listed. The
// commonest form has a first pass of its own, because a loop with no calls keeps its registers.
import { ParseMode } from '../../text-rules';
import { get, isValid, lengthOf, set, startOf } from '../inline/access';
import { MINUS, MOST_DIGITS, ZERO, digitsBefore, nonDigits, valueOfDigits } from './inline/digits';
import { signLength, withSign } from './inline/scan-number';

const NOT_AN_INTEGER: u64 = u64.MAX_VALUE;

/** @inline */
function integerBefore(end: usize, length: u32): u64 {
  if (length - 1 < 16) {
    const digits = digitsBefore(end, length);
    return nonDigits(digits) == 0 ? valueOfDigits(digits) : NOT_AN_INTEGER;
  }
  if (length - 1 >= <u32>MOST_DIGITS) return NOT_AN_INTEGER;
  const low = digitsBefore(end, 16);
  const high = digitsBefore(end - 16, length - 16);
  if ((nonDigits(low) | nonDigits(high)) != 0) return NOT_AN_INTEGER;
  return valueOfDigits(high) * 10000000000000000 + valueOfDigits(low);
}

/** Reads 12.0, which is how pandas saves a column of integers that has nulls. */
function integerWithZeroAt(start: usize, length: u32, mark: u32): u64 {
  if (length < 3 || load<u16>(start + length - 2) != (mark | (ZERO << 8))) return NOT_AN_INTEGER;
  return integerBefore(start + length - 2, length - 2);
}

/** Reads plain digits. The caller passes constants for `isWide` and `isInferred`. @inline */
function parsePlainIntegers(
  slices: usize,
  count: i32,
  largest: u64,
  isWide: bool,
  isInferred: bool,
  target: usize,
  unread: usize,
): i32 {
  let unreadCount = 0;
  for (let row = 0; row < count; row++) {
    // An empty text that seems to have a sign gets a length that nothing accepts.
    const sign = u32(load<u8>(startOf(slices, row)) == MINUS);
    const start = startOf(slices, row) + sign;
    const length = lengthOf(slices, row) - sign;
    let magnitude = integerBefore(startOf(slices, row) + lengthOf(slices, row), length);
    if (isInferred && load<u8>(start) == ZERO && length > 1) magnitude = NOT_AN_INTEGER;
    if (isWide) set<i64>(target, row, withSign(magnitude, sign));
    else set<i32>(target, row, <i32>withSign(magnitude, sign));
    if (magnitude > largest) set<i32>(unread, unreadCount++, row);
  }
  return unreadCount;
}

/** Writes integers of `bits` bits, in slots of 8 bytes if that is 64 and otherwise of 4. */
export function parseIntegers(
  slices: usize,
  validity: usize,
  count: i32,
  mode: i32,
  mark: u32,
  bits: i32,
  target: usize,
  unread: usize,
): i32 {
  const largest: u64 = u64.MAX_VALUE >> (65 - bits);
  const isInferred = mode == ParseMode.Inferred;
  let left: i32;
  if (bits < 64)
    left = parsePlainIntegers(slices, count, largest, false, isInferred, target, unread);
  else if (isInferred)
    left = parsePlainIntegers(slices, count, i64.MAX_VALUE, true, true, target, unread);
  else left = parsePlainIntegers(slices, count, i64.MAX_VALUE, true, false, target, unread);

  let unreadCount = 0;
  for (let index = 0; index < left; index++) {
    const row = get<i32>(unread, index);
    const sign = signLength(startOf(slices, row), lengthOf(slices, row));
    const start = startOf(slices, row) + sign;
    const length = lengthOf(slices, row) - sign;
    let magnitude = integerWithZeroAt(start, length, mark);
    if (magnitude > largest || mode != ParseMode.Declared) {
      magnitude = 0;
      if (isValid(validity, row)) set<i32>(unread, unreadCount++, row);
    }
    if (bits == 64) set<i64>(target, row, withSign(magnitude, sign));
    else set<i32>(target, row, <i32>withSign(magnitude, sign));
  }
  return unreadCount;
}
