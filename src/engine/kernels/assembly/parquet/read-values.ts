// Parquet's own ways of storing values. Kernels that check something return false if it fails.
import { get, lengthOf, set, setSpan, startOf } from '../inline/access';

/**
 * Makes slices of `count` byte arrays, each a u32 length and then its bytes. Returns how many bytes
 * they take, or -1 if that is more than `size`.
 */
export function sliceByteArrays(start: usize, size: u32, count: i32, slices: usize): i32 {
  const end = start + size;
  let position = start;
  for (let row = 0; row < count; row++) {
    if (end - position < 4) return -1;
    const length = load<u32>(position);
    position += 4;
    if (length > <u32>(end - position)) return -1;
    setSpan(slices, row, position, length);
    position += length;
  }
  return <i32>(position - start);
}

/** Whether every int32 lies from `least` to `most`. */
export function int32sWithin(values: usize, count: i32, least: i32, most: i32): bool {
  for (let row = 0; row < count; row++) {
    if (<u32>(get<i32>(values, row) - least) > <u32>(most - least)) return false;
  }
  return true;
}

const JULIAN_DAY_OF_1970: i64 = 2_440_588;
const MICROSECONDS_A_DAY: i64 = 86_400_000_000;

/**
 * Turns slices of INT96 (nanoseconds of the day: i64 | Julian day: i32) into microseconds, and
 * returns whether that was exact. The sum wraps, which undoes how Spark writes the largest times.
 */
export function int96sToMicroseconds(slices: usize, count: i32, target: usize): bool {
  let exact = true;
  for (let row = 0; row < count; row++) {
    const value = startOf(slices, row);
    const nanoseconds = load<i64>(value);
    const rest = nanoseconds % 1000;
    const days = <i64>load<i32>(value, 8) - JULIAN_DAY_OF_1970;
    set<i64>(target, row, days * MICROSECONDS_A_DAY + nanoseconds / 1000 - <i64>(rest < 0));
    if (rest != 0) exact = false;
  }
  return exact;
}

/** Turns slices of big-endian signed integers into slots of 8 or 16 bytes, if they all fit. */
export function bigEndianToSlots(slices: usize, count: i32, width: u32, target: usize): bool {
  for (let row = 0; row < count; row++) {
    let start = startOf(slices, row);
    let length = lengthOf(slices, row);
    for (; length > width; length--) {
      // A leading byte may go only if it repeats the sign of the next.
      if (load<i8>(start) != load<i8>(start, 1) >> 7) return false;
      start++;
    }
    const leading = bswap<i64>(load<i64>(start));
    let low: i64 = 0;
    let high: i64 = 0;
    if (length > 8) {
      low = bswap<i64>(load<i64>(start + length - 8));
      high = leading >> (128 - length * 8);
    } else if (length > 0) {
      low = leading >> (64 - length * 8);
      high = low >> 63;
    }
    store<i64>(target, low);
    if (width == 16) store<i64>(target, high, 8);
    target += width;
  }
  return true;
}

const UUID_LENGTH = 36;
/** A bit for each byte of a UUID that a hyphen comes before. */
const HYPHENS = (1 << 4) | (1 << 6) | (1 << 8) | (1 << 10);

/** @inline */
function hexDigit(value: u32): u8 {
  return <u8>(value + (value < 10 ? 0x30 : 0x57));
}

/** Spells slices of 16 bytes as UUIDs, 36 bytes each at `text`, and writes slices of those. */
export function spellUuids(slices: usize, count: i32, text: usize, target: usize): void {
  for (let row = 0; row < count; row++) {
    const start = startOf(slices, row);
    setSpan(target, row, text, UUID_LENGTH);
    for (let index = 0; index < 16; index++) {
      if ((HYPHENS >> index) & 1) store<u8>(text++, 0x2d);
      const byte = <u32>get<u8>(start, index);
      store<u8>(text++, hexDigit(byte >> 4));
      store<u8>(text++, hexDigit(byte & 15));
    }
  }
}
