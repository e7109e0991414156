// Writing ASCII. Each function returns the end of what it wrote.
import { set } from '../../inline/access';

export const ZERO: u8 = 0x30;

/** Writes exactly `digits` digits, the lowest of the value's. */
export function putDigits(at: usize, value: u64, digits: i32): usize {
  for (let place = digits - 1; place >= 0; place--) {
    const rest = value / 10;
    set<u8>(at, place, ZERO + <u8>(value - rest * 10));
    value = rest;
  }
  return at + digits;
}

export function countDigits(value: u64): i32 {
  let digits = 1;
  for (let power: u64 = 10; digits < 20 && value >= power; power *= 10) digits++;
  return digits;
}

/** @inline */
export function putByte(at: usize, byte: u8): usize {
  store<u8>(at, byte);
  return at + 1;
}
