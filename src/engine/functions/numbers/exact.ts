// Exact arithmetic on single values. An integer is a decimal whose scale is 0.
import {
  type DataType,
  type DecimalType,
  MAX_DECIMAL_PRECISION,
  decimalType,
} from '../../plan/types.js';

/** The number `unscaled / 10^scale`. The scale may be negative. */
export interface Decimal {
  readonly unscaled: bigint;
  readonly scale: number;
}

const INTEGERS: Partial<Record<DataType['kind'], { bits: bigint; digits: number }>> = {
  int8: { bits: 8n, digits: 3 },
  int16: { bits: 16n, digits: 5 },
  int32: { bits: 32n, digits: 10 },
  int64: { bits: 64n, digits: 20 },
};

const powersOfTen: bigint[] = [];

export function powerOfTen(exponent: number): bigint {
  return (powersOfTen[exponent] ??= 10n ** BigInt(exponent));
}

export function scaleOf(type: DataType): number {
  return type.kind === 'decimal' ? type.scale : 0;
}

/** A decimal type itself, or the one that Spark takes an integer type for. */
export function asDecimalType(type: DataType): DecimalType {
  return type.kind === 'decimal' ? type : decimalType(INTEGERS[type.kind]!.digits, 0);
}

export function smallestDecimalType({ unscaled, scale }: Decimal): DecimalType | undefined {
  const digits = String(absolute(unscaled)).length - Math.min(scale, 0);
  const precision = Math.max(digits, scale);
  return precision > MAX_DECIMAL_PRECISION ? undefined : decimalType(precision, Math.max(scale, 0));
}

/** The least and the greatest unscaled value of an integer or decimal type. */
export function boundsOf(type: DataType): [least: bigint, most: bigint] {
  if (type.kind === 'decimal')
    return [1n - powerOfTen(type.precision), powerOfTen(type.precision) - 1n];
  const size = 1n << (INTEGERS[type.kind]!.bits - 1n);
  return [-size, size - 1n];
}

export function fitsType(unscaled: bigint, type: DataType): boolean {
  const [least, most] = boundsOf(type);
  return unscaled >= least && unscaled <= most;
}

/** An unscaled value that fits the type, as the engine stores it. */
export function storedAs(unscaled: bigint, type: DataType): number | bigint {
  return type.kind === 'int64' || type.kind === 'decimal' ? unscaled : Number(unscaled);
}

export function absolute(value: bigint): bigint {
  return value < 0n ? -value : value;
}

/** The divisor must be positive. */
export function floorDivide(value: bigint, divisor: bigint): bigint {
  return (value < 0n ? value - divisor + 1n : value) / divisor;
}

/** Rounds a half away from zero. */
export function divideHalfUp(value: bigint, divisor: bigint): bigint {
  const magnitude = (absolute(value) + absolute(divisor) / 2n) / absolute(divisor);
  return value < 0n === divisor < 0n ? magnitude : -magnitude;
}

/** The unscaled value at another scale, rounded half up. */
export function rescale({ unscaled, scale }: Decimal, target: number): bigint {
  if (target >= scale) return unscaled * powerOfTen(target - scale);
  return divideHalfUp(unscaled, powerOfTen(scale - target));
}

/** The unscaled value at another scale, unless that would round it. */
export function rescaleExactly(decimal: Decimal, target: number): bigint | undefined {
  const isExact =
    target >= decimal.scale || decimal.unscaled % powerOfTen(decimal.scale - target) === 0n;
  return isExact ? rescale(decimal, target) : undefined;
}

/** Reads text such as `-12.30` or `1e-7`. */
export function parseDecimal(text: string): Decimal | undefined {
  const match = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i.exec(text);
  if (!match) return undefined;
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  return {
    unscaled: BigInt(`${sign}${whole}${fraction}`),
    scale: fraction.length - Number(exponent),
  };
}

export function formatDecimal(unscaled: bigint, scale: number): string {
  if (scale === 0) return String(unscaled);
  const digits = String(absolute(unscaled)).padStart(scale + 1, '0');
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** The nearest float. */
export function decimalToFloat({ unscaled, scale }: Decimal): number {
  return Number(`${unscaled}e${-scale}`);
}
