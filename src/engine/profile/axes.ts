// A position is an integer that orders as values do. An axis says what positions mean for one type.
import { decimalToFloat, scaleOf, storedAs } from '../functions/numbers/exact.js';
import { type DataType, INT32, isFloat } from '../plan/types.js';
import { measureOf } from './columns.js';
import { floatGrid, integerGrid, timeGrid } from './grids.js';
import type { ProfileValue } from './result.js';
import { profileValue } from './values.js';

export interface Axis {
  /** Whether means and zeros make sense, which for times they do not. */
  readonly isQuantity: boolean;
  valueAt(position: bigint): ProfileValue;
  /** How far one position is beyond another, halved so that it cannot overflow. */
  halfDistance(from: bigint, to: bigint): number;
  /** The position that lies 1.5 times as far beyond `near` as `far` lies before it. */
  fence(near: bigint, far: bigint): bigint;
  /** Round positions that divide a range into at most about `bins` parts, and enclose it. */
  grid(low: bigint, high: bigint, bins: number): bigint[];
  /** The number at a distance from a position, which is given times `factor`. */
  numberAt(origin: bigint, scaledDistance: number, factor: number): number;
}

export function axisOf(type: DataType): Axis {
  if (isFloat(type)) return floatAxis(type);
  return integerAxis(measureOf(type) === 'length' ? INT32 : type);
}

const MICROS_A_DAY = 86_400_000_000n;

function integerAxis(type: DataType): Axis {
  const ticksADay = { date: 1n, timestamp: MICROS_A_DAY }[type.kind as string];
  const scale = scaleOf(type);
  return {
    isQuantity: ticksADay === undefined,
    valueAt: (position) =>
      profileValue(type.kind === 'timestamp' ? position : storedAs(position, type), type),
    halfDistance: (from, to) => Number(to - from) / 2,
    fence: (near, far) => near + (3n * (near - far)) / 2n,
    grid: (low, high, bins) =>
      ticksADay ? timeGrid(low, high, bins, ticksADay) : integerGrid(low, high, bins),
    numberAt: (origin, scaledDistance, factor) =>
      decimalToFloat({ unscaled: origin, scale }) + scaledDistance / factor / 10 ** scale,
  };
}

const FLOAT = new Float64Array(1);
const BITS = new BigInt64Array(FLOAT.buffer);

/** Between a float's bits and its position, in either direction. */
function reordered(bits: bigint): bigint {
  return bits < 0n ? bits ^ (2n ** 63n - 1n) : bits;
}

function floatAt(position: bigint): number {
  BITS[0] = reordered(position);
  return FLOAT[0]!;
}

function positionOf(value: number): bigint {
  FLOAT[0] = value + 0;
  return reordered(BITS[0]!);
}

function floatAxis(type: DataType): Axis {
  const rounded = type.kind === 'float32' ? Math.fround : (value: number) => value;
  return {
    isQuantity: true,
    valueAt: (position) => profileValue(rounded(floatAt(position)), type),
    halfDistance: (from, to) => floatAt(to) / 2 - floatAt(from) / 2,
    fence: (near, far) => positionOf(floatAt(near) + 1.5 * (floatAt(near) - floatAt(far))),
    grid: (low, high, bins) =>
      floatGrid(floatAt(low), floatAt(high), bins).map((edge) => positionOf(rounded(edge))),
    numberAt: (origin, scaledDistance, factor) =>
      (floatAt(origin) * factor + scaledDistance) / factor,
  };
}
