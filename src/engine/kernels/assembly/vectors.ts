// Moving values between vectors, whatever they mean.
import { copyPadded, get, lengthOf, set, setSpan, startOf } from './inline/access';

/** The first address that the kernels' own constants leave free. */
export function heapBase(): usize {
  return __heap_base;
}

export function copyBytes(target: usize, source: usize, length: usize): void {
  memory.copy(target, source, length);
}

export function fillBytes(target: usize, value: i32, length: usize): void {
  memory.fill(target, <u8>value, length);
}

/** Writes `first`, `first + 1` and so on as int32. */
export function fillSequence(target: usize, first: i32, count: i32): void {
  for (let row = 0; row < count; row++) set<i32>(target, row, first + row);
}

function gatherAs<T>(source: usize, indices: usize, count: i32, target: usize): void {
  let row = 0;
  for (; row + 4 <= count; row += 4) {
    const from = indices + <usize>row * 4;
    const to = target + <usize>row * sizeof<T>();
    store<T>(to, get<T>(source, load<i32>(from)));
    store<T>(to, get<T>(source, load<i32>(from, 4)), sizeof<T>());
    store<T>(to, get<T>(source, load<i32>(from, 8)), sizeof<T>() * 2);
    store<T>(to, get<T>(source, load<i32>(from, 12)), sizeof<T>() * 3);
  }
  for (; row < count; row++) set<T>(target, row, get<T>(source, get<i32>(indices, row)));
}

/** `target[row] = source[indices[row]]`, for slots of `width` bytes. */
export function gather(width: i32, source: usize, indices: usize, count: i32, target: usize): void {
  if (width == 1) gatherAs<u8>(source, indices, count, target);
  else if (width == 4) gatherAs<u32>(source, indices, count, target);
  else if (width == 8) gatherAs<u64>(source, indices, count, target);
  else gatherAs<v128>(source, indices, count, target);
}

function scatterAs<T>(source: usize, indices: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) set<T>(target, get<i32>(indices, row), get<T>(source, row));
}

/** `target[indices[row]] = source[row]`, for slots of `width` bytes. */
export function scatter(
  width: i32,
  source: usize,
  indices: usize,
  count: i32,
  target: usize,
): void {
  if (width == 1) scatterAs<u8>(source, indices, count, target);
  else if (width == 4) scatterAs<u32>(source, indices, count, target);
  else if (width == 8) scatterAs<u64>(source, indices, count, target);
  else scatterAs<v128>(source, indices, count, target);
}

/** Splits indices in which -1 means null into safe ones (with 0 there) and a validity. */
export function splitNullIndices(indices: usize, count: i32, safe: usize, validity: usize): void {
  for (let row = 0; row < count; row++) {
    const index = get<i32>(indices, row);
    set<i32>(safe, row, max(index, 0));
    set<u8>(validity, row, <u8>(index >= 0));
  }
}

/** The sum of the lengths of slices or ranges, which may exceed 32 bits. */
export function totalLength(spans: usize, count: i32): f64 {
  let total: u64 = 0;
  for (let row = 0; row < count; row++) total += lengthOf(spans, row);
  return <f64>total;
}

export function longestSpan(spans: usize, count: i32): f64 {
  let longest: u32 = 0;
  for (let row = 0; row < count; row++) longest = max(longest, lengthOf(spans, row));
  return <f64>longest;
}

/** Copies the bytes of slices end to end to `bytes`, and writes slices of the copies. */
export function copySlices(slices: usize, count: i32, bytes: usize, copies: usize): void {
  for (let row = 0; row < count; row++) {
    const length = lengthOf(slices, row);
    copyPadded(bytes, startOf(slices, row), length);
    setSpan(copies, row, bytes, length);
    bytes += length;
  }
}

/** Writes spans of the same lengths that lie end to end from `start`. May work in place. */
export function layOutSpans(spans: usize, count: i32, start: usize, target: usize): void {
  for (let row = 0; row < count; row++) {
    const length = lengthOf(spans, row);
    setSpan(target, row, start, length);
    start += length;
  }
}

/** Lists the index of every item of every range, in order. */
export function expandRanges(ranges: usize, count: i32, indices: usize): void {
  let written = 0;
  for (let row = 0; row < count; row++) {
    const first = <i32>startOf(ranges, row);
    const end = first + <i32>lengthOf(ranges, row);
    for (let item = first; item < end; item++) set<i32>(indices, written++, item);
  }
}
