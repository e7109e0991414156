import { BitOperation, FloatOperation } from '../../operations';
import { get, set } from '../inline/access';
import { decline } from './inline/declined';
import { highAt, lowAt, setSigned } from './inline/wide';

export function transformFloats(
  operation: FloatOperation,
  values: usize,
  count: i32,
  target: usize,
): void {
  for (let offset: usize = 0; offset < <usize>count * 8; offset += 16) {
    let lanes = v128.load(values + offset);
    if (operation == FloatOperation.Negate) lanes = f64x2.neg(lanes);
    else if (operation == FloatOperation.Abs) lanes = f64x2.abs(lanes);
    else if (operation == FloatOperation.Sqrt) lanes = f64x2.sqrt(lanes);
    else if (operation == FloatOperation.Floor) lanes = f64x2.floor(lanes);
    else lanes = f64x2.ceil(lanes);
    v128.store(target + offset, lanes);
  }
}

/** Negates slots of 8 or 16 bytes: all of them, or only the negative ones if `absolute` is 1. */
export function negateIntegers(
  values: usize,
  width: usize,
  absolute: i32,
  count: i32,
  target: usize,
): void {
  for (let row = 0; row < count; row++) {
    const low = lowAt(values, width, row);
    const high = highAt(values, width, row);
    const sign = absolute ? high >> 63 : -1;
    if (width == 16) setSigned(target, row, low, high, sign);
    else if (low == i64.MIN_VALUE) decline(row);
    else set<i64>(target, row, (low ^ sign) - sign);
  }
}

export function combineBits(
  operation: BitOperation,
  left: usize,
  right: usize,
  bytes: i32,
  target: usize,
): void {
  for (let index = 0; index * 16 < bytes; index++) {
    const first = get<v128>(left, index);
    const second = get<v128>(right, index);
    if (operation == BitOperation.And) set<v128>(target, index, v128.and(first, second));
    else if (operation == BitOperation.Or) set<v128>(target, index, v128.or(first, second));
    else set<v128>(target, index, v128.xor(first, second));
  }
}
