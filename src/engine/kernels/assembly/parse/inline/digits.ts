// Turning up to sixteen digits into a number at once.
//
// A number is loaded by its end, so that its units always fall in the last lane, and the lanes
// before its start are cleared:
//
//   bytes    v i e w , 4 4 6 0 0 0 6 2
//   digits   0 0 0 0 0 4 4 6 0 0 0 6 2   ->  pairs  ->  fours  ->  eights  ->  44600062
//
// So these read up to 17 bytes before a text. No allocation starts that low in memory.

export const ZERO: u32 = 0x30;
export const PLUS: u32 = 0x2b;
export const MINUS: u32 = 0x2d;
/** Set in a letter, it makes the letter lower case. */
export const LOWER_CASE: u32 = 0x20;

const CLEAR_THEN_SET = memory.data<i64>([0, 0, -1, -1], 32);

// V8 builds a vector literal anew, in three steps, each time round a loop. A load is one step.
const ZEROS = memory.data<i64>([0x3030303030303030, 0x3030303030303030], 16);
/** Adding this sets the top bit of a byte above 9. */
const HEADROOM = memory.data<i64>([0x7676767676767676, 0x7676767676767676], 16);
const BY_10 = memory.data<i16>([0xa01, 0xa01, 0xa01, 0xa01, 0xa01, 0xa01, 0xa01, 0xa01], 16);
const BY_100 = memory.data<i16>([100, 1, 100, 1, 100, 1, 100, 1], 16);
const BY_10000 = memory.data<i16>([10000, 1, 10000, 1, 10000, 1, 10000, 1], 16);

const POWERS_OF_TEN = memory.data<u64>([
  1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000, 10000000000,
  100000000000, 1000000000000, 10000000000000, 100000000000000, 1000000000000000, 10000000000000000,
  100000000000000000, 1000000000000000000, 10000000000000000000,
]);

/** The most digits that always fit in 64 unsigned bits. */
export const MOST_DIGITS = 19;

/** For an exponent from 0 to `MOST_DIGITS`. @inline */
export function powerOfTen(exponent: i32): u64 {
  return load<u64>(<usize>exponent * 8, POWERS_OF_TEN);
}

/** A mask of the last `count` lanes, from 0 to 16. @inline */
export function lastLanes(count: u32): v128 {
  return v128.load(<usize>count, CLEAR_THEN_SET);
}

/** Digits become 0 to 9, and every other byte something higher. @inline */
export function asDigits(bytes: v128): v128 {
  return v128.xor(bytes, v128.load(ZEROS));
}

/** The `count` bytes before `end`, as digits. @inline */
export function digitsBefore(end: usize, count: u32): v128 {
  return v128.and(asDigits(v128.load(end - 16)), lastLanes(count));
}

/** A bit for each lane that is above 9. @inline */
export function nonDigits(digits: v128): i32 {
  return i8x16.bitmask(i8x16.add_sat_u(digits, v128.load(HEADROOM)));
}

/** Each two digits as one 16-bit number. @inline */
function pairsOf(digits: v128): v128 {
  return i16x8.shr_u(i16x8.mul(digits, v128.load(BY_10)), 8);
}

/** @inline */
export function valueOfDigits(digits: v128): u64 {
  const fours = i32x4.dot_i16x8_s(pairsOf(digits), v128.load(BY_100));
  const packed = i16x8.narrow_i32x4_u(fours, fours);
  const eights = i64x2.extract_lane(i32x4.dot_i16x8_s(packed, v128.load(BY_10000)), 0);
  return <u64>(<u32>eights) * 100000000 + ((<u64>eights) >> 32);
}

/** The same for eight digits in a general register, the first of them lowest. @inline */
export function valueOfEight(digits: u64): i32 {
  const pairs = ((digits * 0xa01) >> 8) & 0x00ff00ff00ff00ff;
  const fours = ((pairs * ((100 << 16) + 1)) >> 16) & 0x0000ffff0000ffff;
  return i32((fours * ((u64(10000) << 32) + 1)) >> 32);
}

/** How many digits follow in a row from `at`, counting at most 16 and stopping at `end`. @inline */
export function countDigits(at: usize, end: usize): u32 {
  const run = ctz(nonDigits(asDigits(v128.load(at))) | (1 << 16));
  return min<u32>(run, <u32>(end - at));
}

/** @inline */
export function isDigit(byte: u32): bool {
  return byte - ZERO < 10;
}
