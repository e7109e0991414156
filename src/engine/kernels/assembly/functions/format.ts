// Values as text. Each kernel writes the rows' bytes end to end at `text`, and their slices.
import { get, setSpan } from '../inline/access';
import {
  MICROS_A_DAY,
  civilOf,
  dayOf,
  floorDivide,
  hasPlainYear,
  monthOf,
  yearOf,
} from './inline/calendar';
import { decline } from './inline/declined';
import { ZERO, countDigits, putByte, putDigits, putFraction } from './inline/digits';
import { divideToLow, highAt, lowAt, negatedHigh } from './inline/wide';

const MINUS: u8 = 0x2d;
const POINT: u8 = 0x2e;
const COLON: u8 = 0x3a;
const SPACE: u8 = 0x20;
const TEN_TO_19: u64 = 10_000_000_000_000_000_000;

/** Writes a magnitude with `scale` digits after a point, and at least one before it. */
function putScaled(at: usize, low: u64, high: u64, scale: i32): usize {
  if (high == 0) {
    at = putDigits(at, low, max(countDigits(low), scale + 1));
  } else {
    const leading = divideToLow(low, high, TEN_TO_19);
    at = putDigits(at, leading, max(countDigits(leading), scale + 1 - 19));
    at = putDigits(at, low - leading * TEN_TO_19, 19);
  }
  if (scale == 0) return at;
  for (let from = at; from > at - scale; from--) store<u8>(from, load<u8>(from - 1));
  store<u8>(at - scale, POINT);
  return at + 1;
}

/** Integers and decimals in slots of 8 or 16 bytes. A row takes at most 42 bytes. */
export function formatScaledIntegers(
  values: usize,
  width: usize,
  scale: i32,
  count: i32,
  text: usize,
  slices: usize,
): void {
  for (let row = 0; row < count; row++) {
    const low = lowAt(values, width, row);
    const high = highAt(values, width, row);
    const sign = high >> 63;
    const digits = sign ? putByte(text, MINUS) : text;
    const end = putScaled(digits, (low ^ sign) - sign, negatedHigh(low, high, sign), scale);
    setSpan(slices, row, text, <u32>(end - text));
    text = end;
  }
}

/**
 * Floats from 0.001 to 10 million with at most eight decimal places. Those have at most 15 digits,
 * so digits that read back as the float are its shortest form. A row takes at most 17 bytes.
 */
export function formatPlainFloats(values: usize, count: i32, text: usize, slices: usize): void {
  for (let row = 0; row < count; row++) {
    const value = get<f64>(values, row);
    const magnitude = abs(value);
    const units = nearest(magnitude * 1e8);
    let end = text;
    if (units / 1e8 == magnitude && magnitude < 1e7 && (magnitude >= 1e-3 || magnitude == 0)) {
      if (reinterpret<i64>(value) < 0) end = putByte(end, MINUS);
      const whole = <u32>(<i32>magnitude);
      end = putByte(putDigits(end, whole, countDigits(whole)), POINT);
      end = putFraction(end, <u32>(<i32>(units - <f64>whole * 1e8)));
    } else {
      decline(row);
    }
    setSpan(slices, row, text, <u32>(end - text));
    text = end;
  }
}

/** Writes a separator and two digits. @inline */
function putPair(at: usize, separator: u8, value: u32): usize {
  store<u8>(at, separator);
  store<u8>(at, ZERO + <u8>(value / 10), 1);
  store<u8>(at, ZERO + <u8>(value % 10), 2);
  return at + 3;
}

function putDate(at: usize, days: i32, row: i32): usize {
  if (!hasPlainYear(days)) decline(row);
  const civil = civilOf(days);
  at = putDigits(at, yearOf(civil), 4);
  at = putPair(at, MINUS, monthOf(civil));
  return putPair(at, MINUS, dayOf(civil));
}

/** `2019-10-01`, for the years 1 to 9999. */
export function formatDates(days: usize, count: i32, text: usize, slices: usize): void {
  for (let row = 0; row < count; row++) {
    const end = putDate(text, get<i32>(days, row), row);
    setSpan(slices, row, text, <u32>(end - text));
    text = end;
  }
}

/** `2019-10-01 08:30:00.25`, with no trailing zeros in the fraction. A row takes at most 26 bytes. */
export function formatTimestamps(values: usize, count: i32, text: usize, slices: usize): void {
  for (let row = 0; row < count; row++) {
    const micros = get<i64>(values, row);
    const days = floorDivide(micros, MICROS_A_DAY);
    const ofDay = <u64>(micros - days * MICROS_A_DAY);
    const seconds = <u32>(ofDay / 1_000_000);
    const fraction = ofDay - <u64>seconds * 1_000_000;
    let end = putDate(text, <i32>days, row);
    end = putPair(end, SPACE, seconds / 3600);
    end = putPair(end, COLON, (seconds / 60) % 60);
    end = putPair(end, COLON, seconds % 60);
    if (fraction != 0) end = putFraction(putByte(end, POINT), <u32>fraction * 100);
    setSpan(slices, row, text, <u32>(end - text));
    text = end;
  }
}
