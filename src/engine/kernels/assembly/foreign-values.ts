// Values as Arrow and Parquet store them, brought to our slots. No source needs to be aligned.
import { copyPadded, get, isValid, lengthOf, set, setSpan, startOf } from './inline/access';

/** As `copyBytes`, but as fast at any alignment. The target must end in padding. */
export function copyUnaligned(target: usize, source: usize, length: u32): void {
  copyPadded(target, source, length);
}

/** Turns bits, low bits first and from bit `first`, into a mask. */
export function bitsToMask(bits: usize, first: u32, count: i32, mask: usize): void {
  const byteOfLane = i8x16(0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1);
  const bitOfLane = i64x2.splat(0x8040201008040201);
  for (let row = 0; row < count; row += 16) {
    const sixteen = load<u32>(bits + ((first + row) >> 3)) >> (first & 7);
    const spread = v128.and(i8x16.swizzle(i32x4.splat(sixteen), byteOfLane), bitOfLane);
    v128.store(mask + row, i8x16.min_u(spread, i8x16.splat(1)));
  }
}

/** Makes `count` slices or ranges of one length that lie end to end from `start`. */
export function evenSpans(start: usize, length: u32, count: i32, spans: usize): void {
  for (let row = 0; row < count; row++) setSpan(spans, row, start + length * row, length);
}

/** @inline */
function spreadAs<T>(dense: usize, validity: usize, count: i32, filler: T, target: usize): void {
  for (let row = 0; row < count; row++) {
    const valid = <usize>get<u8>(validity, row);
    set<T>(target, row, select<T>(load<T>(dense), filler, valid));
    dense += valid * sizeof<T>();
  }
}

/**
 * Gives each valid row the next of the `dense` slots, and each null row `filler` if slots have
 * 4 bytes, or else zero.
 */
export function spreadOverNulls(
  width: i32,
  dense: usize,
  validity: usize,
  count: i32,
  filler: u32,
  target: usize,
): void {
  if (width == 1) spreadAs<u8>(dense, validity, count, 0, target);
  else if (width == 4) spreadAs<u32>(dense, validity, count, filler, target);
  else if (width == 8) spreadAs<u64>(dense, validity, count, 0, target);
  else spreadAs<v128>(dense, validity, count, i64x2.splat(0), target);
}

/** Widens 32-bit integers to 64 bits. */
export function extendInt32s(source: usize, count: i32, signed: bool, target: usize): void {
  for (let row = 0; row < count; row += 2) {
    const from = source + <usize>row * 4;
    v128.store(target + <usize>row * 8, signed ? v128.load32x2_s(from) : v128.load32x2_u(from));
  }
}

/** Widens 64-bit integers to 128 bits. */
export function extendInt64s(source: usize, count: i32, signed: bool, target: usize): void {
  const signMask = i64x2.splat(signed ? -1 : 0);
  for (let row: usize = 0; row < <usize>count; row += 2) {
    const lows = v128.load(source + row * 8);
    const highs = v128.and(i64x2.shr_s(lows, 63), signMask);
    v128.store(target + row * 16, v128.shuffle<i64>(lows, highs, 0, 2));
    v128.store(target + row * 16, v128.shuffle<i64>(lows, highs, 1, 3), 16);
  }
}

/** Brings signed integers from one multiple of 4 bytes to another. False if a valid one is cut. */
export function resizeIntegers(
  source: usize,
  sourceWidth: i32,
  validity: usize,
  count: i32,
  targetWidth: i32,
  target: usize,
): bool {
  const shared = min(sourceWidth, targetWidth);
  for (let row = 0; row < count; row++) {
    const sign = load<i32>(source + shared - 4) >> 31;
    for (let at = 0; at < targetWidth; at += 4) {
      store<i32>(target + at, at < shared ? load<i32>(source + at) : sign);
    }
    for (let at = shared; at < sourceWidth; at += 4) {
      if (load<i32>(source + at) != sign && isValid(validity, row)) return false;
    }
    source += sourceWidth;
    target += targetWidth;
  }
  return true;
}

export function extendFloat32s(source: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row += 2) {
    const pair = v128.load64_zero(source + <usize>row * 4);
    v128.store(target + <usize>row * 8, f64x2.promote_low_f32x4(pair));
  }
}

/** 2^112, the difference between the exponent biases of 16-bit and 32-bit floats. */
const FLOAT16_RESCALE: f64 = 5.192296858534828e33;

/** Widens slices of 16-bit floats (sign : 1 | exponent : 5 | fraction : 10) to float64. */
export function extendFloat16s(slices: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    const bits = <u32>load<u16>(startOf(slices, row));
    const magnitude = bits & 0x7fff;
    let value = <f64>reinterpret<f32>(magnitude << 13) * FLOAT16_RESCALE;
    if (magnitude >= 0x7c00) value = magnitude == 0x7c00 ? Infinity : NaN;
    set<f64>(target, row, bits == magnitude ? value : -value);
  }
}

/** Multiplies int64 counts of a coarse unit by `factor`. False if one overflows. */
export function refineUnits(source: usize, count: i32, factor: i32, target: usize): bool {
  const most = i64.MAX_VALUE / factor;
  for (let row = 0; row < count; row++) {
    const value = get<i64>(source, row);
    if (value > most || value < -most) return false;
    set<i64>(target, row, value * factor);
  }
  return true;
}

/** Rounds nanoseconds down to microseconds, and returns whether that was exact. */
export function nanosecondsToMicroseconds(source: usize, count: i32, target: usize): bool {
  let rests: i64 = 0;
  for (let row = 0; row < count; row++) {
    const value = get<i64>(source, row);
    const quotient = value / 1000;
    const rest = value - quotient * 1000;
    set<i64>(target, row, quotient + (rest >> 63));
    rests |= rest;
  }
  return rests == 0;
}

/** Writes the last `digits` digits of a number so that they end at `end`. */
function writeDigitsBefore(end: usize, value: u64, digits: u32): void {
  for (let place: u32 = 1; place <= digits; place++) {
    store<u8>(end - place, <u8>(0x30 + (value % 10)));
    value /= 10;
  }
}

/**
 * Spells int64 times of day as `HH:MM:SS` with `digits` more after a point, at `text`, and writes
 * slices of those. False if one is not within a day.
 */
export function spellTimesOfDay(
  source: usize,
  count: i32,
  digits: u32,
  text: usize,
  target: usize,
): bool {
  const length = digits == 0 ? 8 : 9 + digits;
  let unitsASecond: u64 = 1;
  for (let place: u32 = 0; place < digits; place++) unitsASecond *= 10;
  for (let row = 0; row < count; row++) {
    const value = get<u64>(source, row);
    if (value > unitsASecond * 86_400) return false;
    const seconds = value / unitsASecond;
    writeDigitsBefore(text + 2, seconds / 3600, 2);
    store<u8>(text, 0x3a, 2);
    writeDigitsBefore(text + 5, (seconds / 60) % 60, 2);
    store<u8>(text, 0x3a, 5);
    writeDigitsBefore(text + 8, seconds % 60, 2);
    store<u8>(text, 0x2e, 8);
    writeDigitsBefore(text + length, value, digits);
    setSpan(target, row, text, length);
    text += length;
  }
  return true;
}

/** The length of the character of several bytes at `at`, or 0 if UTF-8 has no such. @inline */
function wideCharacterLength(at: usize): u32 {
  const bytes = bswap<u32>(load<u32>(at));
  if ((bytes & 0xe0c00000) == 0xc0800000) return bytes >= 0xc2000000 ? 2 : 0;
  if ((bytes & 0xf0c0c000) == 0xe0808000) {
    const isSurrogate = (bytes & 0xffe00000) == 0xeda00000;
    return bytes >= 0xe0a00000 && !isSurrogate ? 3 : 0;
  }
  if ((bytes & 0xf8c0c0c0) != 0xf0808080) return 0;
  return bytes >= 0xf0900000 && bytes < 0xf4900000 ? 4 : 0;
}

export function slicesAreUtf8(slices: usize, count: i32): bool {
  for (let row = 0; row < count; row++) {
    let position = startOf(slices, row);
    const end = position + lengthOf(slices, row);
    while (position < end) {
      const asciiBytes = ctz(i8x16.bitmask(v128.load(position)) | 0x10000);
      position += asciiBytes;
      if (position >= end || asciiBytes == 16) continue;
      const length = wideCharacterLength(position);
      position += length;
      if (length == 0 || position > end) return false;
    }
  }
  return true;
}
