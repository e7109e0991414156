// Reading bytes and varints in sequence. Past the end every read gives 0, so a kernel need only ask
// `isCutOff` where a wrong value would do harm.

/** Where the next read starts. */
export let position: usize = 0;
let end: usize = 0;

export function startReading(start: usize, size: u32): void {
  position = start;
  end = start + size;
}

/** @inline */
export function isCutOff(): bool {
  return position > end;
}

export function pass(bytes: u64): void {
  position = isCutOff() || bytes > u64(end - position) ? end + 1 : position + usize(bytes);
}

export function nextByte(): i32 {
  if (position < end) return load<u8>(position++);
  position = end + 1;
  return 0;
}

export function nextVarint(): u64 {
  let value: u64 = 0;
  for (let shift: u64 = 0; position < end && shift < 64; shift += 7) {
    const byte = u64(load<u8>(position++));
    value |= (byte & 0x7f) << shift;
    if (byte < 0x80) return value;
  }
  position = end + 1;
  return 0;
}

/** 0, -1, 1, -2 and so on. */
export function nextZigzag(): i64 {
  const folded = nextVarint();
  return i64((folded >> 1) ^ (0 - (folded & 1)));
}
