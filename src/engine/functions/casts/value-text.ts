// Single values as a cast to string spells them.
import type { Value } from '../../plan/expressions.js';
import type { DataType } from '../../plan/types.js';
import { formatDecimal } from '../numbers/exact.js';
import { MICROS_A_SECOND, civilOf, momentOf } from '../times/calendar.js';
import { offsetAt } from '../times/zones.js';

/** Returns the function that spells a value of a type. A null is `null`. */
export function valueText(type: DataType, timeZone: string = 'UTC'): (value: Value) => string {
  const spell = presentText(type, timeZone) as (value: Value) => string;
  return (value) => (value === null ? 'null' : spell(value));
}

function presentText(type: DataType, timeZone: string): (value: never) => string {
  switch (type.kind) {
    case 'float32':
      return (value: number) => floatText(shortestFloat32(value));
    case 'float64':
      return floatText;
    case 'decimal':
      return (unscaled: bigint) => formatDecimal(unscaled, type.scale);
    case 'binary':
      return (bytes: Uint8Array) => Buffer.from(bytes).toString();
    case 'date':
      return dateText;
    case 'timestamp':
      return (micros: bigint) =>
        timestampText(micros + BigInt(offsetAt(timeZone, micros)) * MICROS_A_SECOND);
    case 'struct': {
      const fields = type.fields.map((field) => valueText(field.type, timeZone));
      return (values: Value[]) => `{${values.map((value, at) => fields[at]!(value)).join(', ')}}`;
    }
    case 'list': {
      const item = valueText(type.item, timeZone);
      return (items: Value[]) => `[${items.map(item).join(', ')}]`;
    }
    case 'map': {
      const [key, item] = [valueText(type.key, timeZone), valueText(type.value, timeZone)];
      return (entries: [Value, Value][]) =>
        `{${entries.map(([k, v]) => `${key(k)} -> ${item(v)}`).join(', ')}}`;
    }
    default:
      return String;
  }
}

/** The shortest digits that read back as the float, laid out as Java does: `1.0`, `1.5E-7`. */
function floatText(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (Object.is(value, -0)) return '-0.0';
  const magnitude = Math.abs(value);
  if (magnitude === 0 || (magnitude >= 1e-3 && magnitude < 1e7)) {
    return Number.isInteger(value) ? `${value}.0` : String(value);
  }
  const [digits, exponent] = value.toExponential().split('e') as [string, string];
  return `${digits}${digits.includes('.') ? '' : '.0'}E${Number(exponent)}`;
}

/** The number with the fewest digits that rounds to a float32. */
function shortestFloat32(value: number): number {
  if (!Number.isFinite(value) || value === 0) return value;
  for (let digits = 1; ; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value || digits === 9) return candidate;
  }
}

export function padded(value: number, digits: number): string {
  return String(value).padStart(digits, '0');
}

function dateText(days: number): string {
  const { year, month, day } = civilOf(days);
  const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
  return `${sign}${padded(Math.abs(year), 4)}-${padded(month, 2)}-${padded(day, 2)}`;
}

function timestampText(timestamp: bigint): string {
  const { days, secondOfDay, micros } = momentOf(timestamp);
  const clock = [secondOfDay / 3600, (secondOfDay / 60) % 60, secondOfDay % 60];
  const fraction = `.${padded(micros, 6)}`.replace(/\.?0*$/, '');
  return `${dateText(days)} ${clock.map((part) => padded(Math.floor(part), 2)).join(':')}${fraction}`;
}
