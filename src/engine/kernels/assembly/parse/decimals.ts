// Text to decimals. `integers.ts` describes what is done with other forms.
import { ParseMode } from '../../text-rules';
import { isValid, lengthOf, set, startOf } from '../inline/access';
import { MOST_DIGITS, powerOfTen } from './inline/digits';
import { exponent, scanNumber, signLength, significand, withSign } from './inline/scan-number';

/** The upper 64 bits of a 128-bit product. */
function upperProduct(left: u64, right: u64): u64 {
  const leftLow = left & 0xffffffff;
  const rightLow = right & 0xffffffff;
  const first = (left >> 32) * rightLow + ((leftLow * rightLow) >> 32);
  const second = leftLow * (right >> 32) + (first & 0xffffffff);
  return (left >> 32) * (right >> 32) + (first >> 32) + (second >> 32);
}

/**
 * Writes unscaled decimals in slots of `width` bytes. In a cast, further places round half away
 * from zero. In a file they must be zeros, or the row is left unread.
 */
export function parseDecimals(
  slices: usize,
  validity: usize,
  count: i32,
  mode: i32,
  mark: u32,
  precision: i32,
  scale: i32,
  width: i32,
  target: usize,
  unread: usize,
): i32 {
  let unreadCount = 0;
  for (let row = 0; row < count; row++) {
    const start = startOf(slices, row);
    const length = lengthOf(slices, row);
    const sign = signLength(start, length);
    const isNumber = scanNumber(start + sign, length - sign, mark, mode);
    let digits = significand;
    let shift = scale + exponent;
    const hasMorePlaces = shift < 0 && shift >= -MOST_DIGITS;
    if (hasMorePlaces && (mode == ParseMode.Cast || digits % powerOfTen(-shift) == 0)) {
      digits = (digits / powerOfTen(-shift - 1) + 5) / 10;
      shift = 0;
    }
    const room = precision - shift;
    let low: u64 = 0;
    let high: u64 = 0;
    const isInRange = <u32>shift <= <u32>MOST_DIGITS && room >= 0;
    if (isNumber && isInRange && digits < powerOfTen(min(room, MOST_DIGITS))) {
      low = digits * powerOfTen(shift);
      if (width == 16) high = upperProduct(digits, powerOfTen(shift));
    } else if (isValid(validity, row)) set<i32>(unread, unreadCount++, row);
    const slot = target + <usize>row * width;
    store<i64>(slot, withSign(low, sign));
    if (width == 16) store<u64>(slot, sign ? ~high + u64(low == 0) : high, 8);
  }
  return unreadCount;
}
