// Writing ASCII. Each function returns the end of what it wrote, and may overwrite 7 bytes past it.
import { get } from '../../inline/access';
import { multiplyHigh } from './wide';

export const ZERO: u8 = 0x30;

const EIGHT_ZEROS: u64 = 0x3030303030303030;
const TEN_TO_8: u64 = 100_000_000;
/** 2^90 / 10^8, rounded up. V8 does not itself turn a 64-bit division into a multiplication. */
const RECIPROCAL_OF_TEN_TO_8: u64 = 0xabcc77118461cefd;

const POWERS_OF_TEN = memory.data<u64>(
  // prettier-ignore
  [
    1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000, 10000000000,
    100000000000, 1000000000000, 10000000000000, 100000000000000, 1000000000000000,
    10000000000000000, 100000000000000000, 1000000000000000000, 10000000000000000000,
  ],
  8,
);

/**
 * The eight digits of a number below 10^8, one a byte with the first in the lowest. Each step
 * splits every lane in two at once, dividing by a multiplication and a shift:
 *
 *   1234 | 5678   ->   12 | 34 | 56 | 78   ->   1 | 2 | 3 | 4 | 5 | 6 | 7 | 8
 * @inline
 */
function eightDigits(value: u32): u64 {
  const fours = (<u64>(value / 10000)) | ((<u64>(value % 10000)) << 32);
  const hundreds = ((fours * 10486) >> 20) & 0x0000007f0000007f;
  const twos = hundreds | ((fours - hundreds * 100) << 16);
  const tens = ((twos * 103) >> 10) & 0x000f000f000f000f;
  return tens | ((twos - tens * 10) << 8);
}

/** Writes exactly `digits` digits, at least one, which must be enough for the value. */
export function putDigits(at: usize, value: u64, digits: i32): usize {
  if (digits > 8) {
    const leading = multiplyHigh(value, RECIPROCAL_OF_TEN_TO_8) >> 26;
    at = putDigits(at, leading, digits - 8);
    value -= leading * TEN_TO_8;
    digits = 8;
  }
  store<u64>(at, (eightDigits(<u32>value) | EIGHT_ZEROS) >> (64 - digits * 8));
  return at + digits;
}

/** Writes eight places of a fraction without its trailing zeros, but at least one digit. */
export function putFraction(at: usize, hundredMillionths: u32): usize {
  const digits = eightDigits(hundredMillionths);
  store<u64>(at, digits | EIGHT_ZEROS);
  return at + 8 - <usize>(clz(digits | 1) >> 3);
}

/** @inline */
export function countDigits(value: u64): i32 {
  // 1233 / 4096 is just below the digits that a bit is worth.
  const estimate = (<i32>(64 - clz(value | 1)) * 1233) >> 12;
  return estimate + <i32>((value | 1) >= get<u64>(POWERS_OF_TEN, estimate));
}

/** @inline */
export function putByte(at: usize, byte: u8): usize {
  store<u8>(at, byte);
  return at + 1;
}
