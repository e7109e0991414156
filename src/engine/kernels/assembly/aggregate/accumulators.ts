// Accumulators. Each adds row `i` of a column to the state of group `ids[i]`, which lies at
// `states + ids[i] * stride`, and skips nulls. Every state starts as zeros.
//
//   count        | count: i64 |
//   float sum    | sum: f64 | seen: u8 |
//   exact sum    | low: u64 | high: i64 | seen: u8 |
//   extreme      | value: its slot's width | seen: u8 |
//   best key     | key: slice | kept row: i32 | pending row + 1: i32 | seen: u8 |
//   moments      | count: f64 | mean: f64 | sum of squared deviations: f64 |
import { Slot } from '../../slots';
import { get, isValid, lengthOf, set, startOf } from '../inline/access';
import { compareBytes } from '../inline/bytes';
import { orderedBits } from '../inline/floats';

const HIGH = 8;
const KEPT_ROW = 8;
const PENDING_ROW = 12;
const KEY_SEEN = 16;
const MEAN = 8;
const SQUARES = 16;

/** @inline */
function stateOf(states: usize, stride: usize, ids: usize, row: i32): usize {
  return states + <usize>get<i32>(ids, row) * stride;
}

export function accumulateCounts(
  states: usize,
  stride: usize,
  ids: usize,
  count: i32,
  validity: usize,
): void {
  for (let row = 0; row < count; row++) {
    const state = stateOf(states, stride, ids, row);
    store<i64>(state, load<i64>(state) + <i64>isValid(validity, row));
  }
}

export function mergeCounts(
  states: usize,
  stride: usize,
  ids: usize,
  count: i32,
  counts: usize,
): void {
  for (let row = 0; row < count; row++) {
    const state = stateOf(states, stride, ids, row);
    store<i64>(state, load<i64>(state) + get<i64>(counts, row));
  }
}

export function accumulateFloatSums(
  states: usize,
  stride: usize,
  ids: usize,
  count: i32,
  values: usize,
  validity: usize,
): void {
  for (let row = 0; row < count; row++) {
    if (!isValid(validity, row)) continue;
    const state = stateOf(states, stride, ids, row);
    store<f64>(state, load<f64>(state) + get<f64>(values, row));
    store<u8>(state, 1, sizeof<f64>());
  }
}

/** Returns a negative number if the sum overflowed. @inline */
function addWide(state: usize, low: u64, high: i64): i64 {
  const sumLow = load<u64>(state) + low;
  const before = load<i64>(state, HIGH);
  const sumHigh = before + high + <i64>(sumLow < low);
  store<u64>(state, sumLow);
  store<i64>(state, sumHigh, HIGH);
  store<u8>(state, 1, sizeof<v128>());
  return (before ^ sumHigh) & (high ^ sumHigh);
}

function sumIntegers<T>(
  states: usize,
  stride: usize,
  ids: usize,
  count: i32,
  values: usize,
  validity: usize,
): void {
  for (let row = 0; row < count; row++) {
    if (!isValid(validity, row)) continue;
    const value = <i64>get<T>(values, row);
    addWide(stateOf(states, stride, ids, row), value, value >> 63);
  }
}

/**
 * Sums integers or decimals in 128 bits, so that a total that fits never fails because of the order
 * of its terms. Returns false if even that overflowed.
 */
export function accumulateExactSums(
  slot: Slot,
  states: usize,
  stride: usize,
  ids: usize,
  count: i32,
  values: usize,
  validity: usize,
): bool {
  let overflow: i64 = 0;
  if (slot == Slot.Int32) sumIntegers<i32>(states, stride, ids, count, values, validity);
  else if (slot == Slot.Int64) sumIntegers<i64>(states, stride, ids, count, values, validity);
  else {
    for (let row = 0; row < count; row++) {
      if (!isValid(validity, row)) continue;
      const state = stateOf(states, stride, ids, row);
      overflow |= addWide(state, get<u64>(values, row * 2), get<i64>(values, row * 2 + 1));
    }
  }
  return overflow >= 0;
}

/** @inline */
function isLessWide(left: usize, right: usize): bool {
  const leftHigh = load<i64>(left, HIGH);
  const rightHigh = load<i64>(right, HIGH);
  return leftHigh == rightHigh ? load<u64>(left) < load<u64>(right) : leftHigh < rightHigh;
}

/** Whether every 128-bit sum lies between the two 128-bit numbers at `limits`, inclusive. */
export function sumsWithin(states: usize, stride: usize, count: i32, limits: usize): bool {
  for (let row = 0; row < count; row++) {
    const sum = states + <usize>row * stride;
    if (isLessWide(sum, limits) || isLessWide(limits + sizeof<v128>(), sum)) return false;
  }
  return true;
}

/** @inline */
function isLess<T>(left: usize, right: usize): bool {
  if (isVector<T>()) return isLessWide(left, right);
  else if (isFloat<T>()) return floatRank(load<f64>(left)) < floatRank(load<f64>(right));
  else return load<T>(left) < load<T>(right);
}

/** Orders floats as sorting does, but with -0 below 0, so that the order of rows cannot matter. @inline */
function floatRank(value: f64): i64 {
  return orderedBits(value) - <i64>(reinterpret<i64>(value) == i64.MIN_VALUE);
}

function keepExtremes<T>(
  greatest: bool,
  states: usize,
  stride: usize,
  ids: usize,
  count: i32,
  values: usize,
  validity: usize,
): void {
  for (let row = 0; row < count; row++) {
    if (!isValid(validity, row)) continue;
    const state = stateOf(states, stride, ids, row);
    const value = values + <usize>row * sizeof<T>();
    const better = greatest ? isLess<T>(state, value) : isLess<T>(value, state);
    if (better || load<u8>(state, sizeof<T>()) == 0) {
      store<T>(state, load<T>(value));
      store<u8>(state, 1, sizeof<T>());
    }
  }
}

export function accumulateExtremes(
  slot: Slot,
  greatest: bool,
  states: usize,
  stride: usize,
  ids: usize,
  count: i32,
  values: usize,
  validity: usize,
): void {
  if (slot == Slot.Byte) keepExtremes<u8>(greatest, states, stride, ids, count, values, validity);
  else if (slot == Slot.Int32)
    keepExtremes<i32>(greatest, states, stride, ids, count, values, validity);
  else if (slot == Slot.Int64)
    keepExtremes<i64>(greatest, states, stride, ids, count, values, validity);
  else if (slot == Slot.Float64)
    keepExtremes<f64>(greatest, states, stride, ids, count, values, validity);
  else keepExtremes<v128>(greatest, states, stride, ids, count, values, validity);
}

/**
 * Finds the groups for which this batch has a better key, and lists each one's best row. Their
 * states point into the batch until `adoptBestKeys` is called. Returns how many there are.
 */
export function findBestKeys(
  greatest: bool,
  states: usize,
  stride: usize,
  ids: usize,
  count: i32,
  keys: usize,
  validity: usize,
  winners: usize,
): i32 {
  let improved = 0;
  for (let row = 0; row < count; row++) {
    if (!isValid(validity, row)) continue;
    const state = stateOf(states, stride, ids, row);
    if (load<u8>(state, KEY_SEEN) != 0) {
      const order = compareBytes(
        startOf(keys, row),
        lengthOf(keys, row),
        startOf(state, 0),
        lengthOf(state, 0),
      );
      if (greatest ? order <= 0 : order >= 0) continue;
    }
    if (load<i32>(state, PENDING_ROW) == 0) set<i32>(winners, improved++, row);
    store<u64>(state, get<u64>(keys, row));
    store<i32>(state, row + 1, PENDING_ROW);
    store<u8>(state, 1, KEY_SEEN);
  }
  for (let index = 0; index < improved; index++) {
    const state = stateOf(states, stride, ids, get<i32>(winners, index));
    set<i32>(winners, index, load<i32>(state, PENDING_ROW) - 1);
  }
  return improved;
}

/** Points the winners' states at lasting copies of their keys, and at their kept rows. */
export function adoptBestKeys(
  states: usize,
  stride: usize,
  ids: usize,
  winners: usize,
  count: i32,
  copies: usize,
  firstKeptRow: i32,
): void {
  for (let index = 0; index < count; index++) {
    const state = stateOf(states, stride, ids, get<i32>(winners, index));
    store<u64>(state, get<u64>(copies, index));
    store<i32>(state, firstKeptRow + index, KEPT_ROW);
    store<i32>(state, 0, PENDING_ROW);
  }
}

/** Combines two sets of moments by the rule of Chan, Golub and LeVeque, which stays accurate. @inline */
function addMoments(state: usize, count: f64, mean: f64, squares: f64): void {
  const before = load<f64>(state);
  const total = before + count;
  const distance = mean - load<f64>(state, MEAN);
  const shift = distance * (count / total);
  store<f64>(state, total);
  store<f64>(state, load<f64>(state, MEAN) + shift, MEAN);
  store<f64>(state, load<f64>(state, SQUARES) + squares + shift * before * distance, SQUARES);
}

export function accumulateMoments(
  states: usize,
  stride: usize,
  ids: usize,
  count: i32,
  values: usize,
  validity: usize,
): void {
  for (let row = 0; row < count; row++) {
    if (isValid(validity, row))
      addMoments(stateOf(states, stride, ids, row), 1, get<f64>(values, row), 0);
  }
}

export function mergeMoments(
  states: usize,
  stride: usize,
  ids: usize,
  count: i32,
  counts: usize,
  means: usize,
  squares: usize,
): void {
  for (let row = 0; row < count; row++) {
    const weight = get<f64>(counts, row);
    if (weight == 0) continue;
    addMoments(
      stateOf(states, stride, ids, row),
      weight,
      get<f64>(means, row),
      get<f64>(squares, row),
    );
  }
}
