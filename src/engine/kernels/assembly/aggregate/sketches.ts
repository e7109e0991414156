// HyperLogLog sketches, for approximate distinct counts. A state is 2^bits registers of one byte.
// The top of a hash chooses a register, which keeps the most leading zeros seen in the rest, plus 1.
import { get, isValid, set, setSpan, startOf } from '../inline/access';
import { scramble } from '../inline/hashing';

export function accumulateSketches(
  bits: i32,
  states: usize,
  stride: usize,
  ids: usize,
  count: i32,
  hashes: usize,
  validity: usize,
): void {
  for (let row = 0; row < count; row++) {
    if (!isValid(validity, row)) continue;
    const hash = scramble(get<u64>(hashes, row));
    const register =
      states + <usize>get<i32>(ids, row) * stride + <usize>(hash >> (<u64>(64 - bits)));
    const rank = <u32>clz((hash << (<u64>bits)) | 1) + 1;
    store<u8>(register, max<u32>(load<u8>(register), rank));
  }
}

export function mergeSketches(
  bits: i32,
  states: usize,
  stride: usize,
  ids: usize,
  count: i32,
  sketches: usize,
): void {
  const size = (<usize>1) << bits;
  for (let row = 0; row < count; row++) {
    const state = states + <usize>get<i32>(ids, row) * stride;
    const other = startOf(sketches, row);
    for (let at: usize = 0; at < size; at += 16) {
      v128.store(state + at, i8x16.max_u(v128.load(state + at), v128.load(other + at)));
    }
  }
}

export function sliceSketches(
  bits: i32,
  states: usize,
  stride: usize,
  count: i32,
  slices: usize,
): void {
  for (let row = 0; row < count; row++)
    setSpan(slices, row, states + <usize>row * stride, 1 << bits);
}

/** Stands in for the empty registers in the estimate, which removes the bias at low counts. */
function sigma(emptyShare: f64): f64 {
  let power = emptyShare;
  let weight: f64 = 1;
  let sum = emptyShare;
  for (let before: f64 = -1; sum != before; weight *= 2) {
    before = sum;
    power *= power;
    sum += power * weight;
  }
  return sum;
}

/** Ertl's improved estimator, which needs no table of corrections. */
export function estimateSketches(
  bits: i32,
  states: usize,
  stride: usize,
  count: i32,
  estimates: usize,
): void {
  const size = 1 << bits;
  const registers = <f64>size;
  for (let row = 0; row < count; row++) {
    const state = states + <usize>row * stride;
    let empty = 0;
    let sum: f64 = 0;
    for (let index = 0; index < size; index++) {
      const rank = get<u8>(state, index);
      if (rank == 0) empty++;
      else sum += reinterpret<f64>((<u64>(1023 - <i32>rank)) << 52);
    }
    let estimate: f64 = 0;
    if (empty < size) {
      sum += registers * sigma(<f64>empty / registers);
      estimate = (registers * registers) / (2 * Math.LN2 * sum);
    }
    set<i64>(estimates, row, <i64>nearest(estimate));
  }
}
