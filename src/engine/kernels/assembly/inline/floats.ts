const SIGN: u64 = 0x8000000000000000;
const CANONICAL_NAN: u64 = 0x7ff8000000000000;

/** The bits of a float, with all NaNs made one and -0 made 0. @inline */
export function canonicalBits(value: f64): u64 {
  return select<u64>(reinterpret<u64>(value + 0.0), CANONICAL_NAN, value == value);
}

/** An integer that orders as the float does, with NaN above every number. @inline */
export function orderedBits(value: f64): i64 {
  const bits = <i64>canonicalBits(value);
  return bits ^ ((bits >> 63) & (<i64>~SIGN));
}
