// The moments of pairs of numbers, from which covariance and correlation follow. A state is six f64:
//
//   | count | mean of x | mean of y | squares of x | squares of y | products |
//
// The last three are sums over deviations from the means, so they stay accurate far from zero.
import { get, isValid } from '../inline/access';

const MEAN_X = 8;
const MEAN_Y = 16;
const SQUARES_X = 24;
const SQUARES_Y = 32;
const PRODUCTS = 40;

/** Adds `count` pairs, as if each lay at their means. @inline */
function addAtMeans(state: usize, count: f64, meanX: f64, meanY: f64): void {
  const before = load<f64>(state);
  const share = count / (before + count);
  const weight = before * share;
  const distanceX = meanX - load<f64>(state, MEAN_X);
  const distanceY = meanY - load<f64>(state, MEAN_Y);
  store<f64>(state, before + count);
  increase(state + MEAN_X, distanceX * share);
  increase(state + MEAN_Y, distanceY * share);
  increase(state + SQUARES_X, weight * distanceX * distanceX);
  increase(state + SQUARES_Y, weight * distanceY * distanceY);
  increase(state + PRODUCTS, weight * distanceX * distanceY);
}

/** @inline */
function increase(field: usize, amount: f64): void {
  store<f64>(field, load<f64>(field) + amount);
}

export function accumulateCoMoments(
  states: usize,
  stride: usize,
  ids: usize,
  count: i32,
  xs: usize,
  ys: usize,
  validity: usize,
): void {
  for (let row = 0; row < count; row++) {
    if (!isValid(validity, row)) continue;
    const state = states + <usize>get<i32>(ids, row) * stride;
    addAtMeans(state, 1, get<f64>(xs, row), get<f64>(ys, row));
  }
}

/** Adds states that come as one column for each field. */
export function mergeCoMoments(
  states: usize,
  stride: usize,
  ids: usize,
  count: i32,
  counts: usize,
  meansX: usize,
  meansY: usize,
  squaresX: usize,
  squaresY: usize,
  products: usize,
): void {
  for (let row = 0; row < count; row++) {
    if (get<f64>(counts, row) == 0) continue;
    const state = states + <usize>get<i32>(ids, row) * stride;
    addAtMeans(state, get<f64>(counts, row), get<f64>(meansX, row), get<f64>(meansY, row));
    increase(state + SQUARES_X, get<f64>(squaresX, row));
    increase(state + SQUARES_Y, get<f64>(squaresY, row));
    increase(state + PRODUCTS, get<f64>(products, row));
  }
}
