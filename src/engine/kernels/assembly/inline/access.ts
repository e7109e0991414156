// Reading and writing the elements of vectors. `columns/vector.ts` describes the layout.

/** @inline */
export function get<T>(array: usize, index: i32): T {
  return load<T>(array + <usize>index * sizeof<T>());
}

/** @inline */
export function set<T>(array: usize, index: i32, value: T): void {
  store<T>(array + <usize>index * sizeof<T>(), value);
}

/** A validity address of 0 means that no row is null. @inline */
export function isValid(validity: usize, row: i32): bool {
  return validity == 0 || get<u8>(validity, row) != 0;
}

/** The address of a slice, or the first item of a range. @inline */
export function startOf(slots: usize, row: i32): usize {
  return load<u32>(slots + <usize>row * 8);
}

/** The bytes in a slice, or the items in a range. @inline */
export function lengthOf(slots: usize, row: i32): u32 {
  return load<u32>(slots + <usize>row * 8, 4);
}

/** Writes a slice or a range. @inline */
export function setSpan(slots: usize, row: i32, start: usize, length: u32): void {
  set<u64>(slots, row, (<u64>start) | ((<u64>length) << 32));
}

/**
 * Copies bytes between places that do not overlap. It may read and write up to 16 bytes past the
 * end, which the padding after every allocation allows; `memory.copy` is slow for short text.
 * @inline
 */
export function copyPadded(target: usize, source: usize, length: u32): void {
  v128.store(target, v128.load(source));
  for (let offset: u32 = 16; offset < length; offset += 16) {
    v128.store(target + offset, v128.load(source + offset));
  }
}
