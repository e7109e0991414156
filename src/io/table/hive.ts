// Hive partitions: a folder named `column=value` gives that value to every row below it.
// Names and values are spelt as Spark spells them. Timestamps are in UTC.
import type { Value } from '../../engine/plan/expressions.js';
import {
  DATE,
  type DataType,
  FLOAT64,
  INT32,
  INT64,
  STRING,
  TIMESTAMP,
  isNested,
} from '../../engine/plan/types.js';

const NULL_MARKER = '__HIVE_DEFAULT_PARTITION__';

/** One `column=value` folder, unescaped. */
export interface PartitionText {
  readonly name: string;
  readonly text: string | null;
}

export function canPartitionBy(type: DataType): boolean {
  return !isNested(type) && type.kind !== 'binary';
}

/**
 * The folder for one value, such as `month=10`. As in Spark, the empty string goes to the folder for
 * null and so reads back as null; a writer should warn of that.
 */
export function partitionFolder(name: string, value: Value, type: DataType): string {
  const text = value === null ? '' : formatValue(value, type);
  // Three spellings would be misread: a hidden name, a half-copied one, and the marker as a value.
  const key = escape(name).replace(/^\./, percentEncode);
  if (text === '') return `${key}=${NULL_MARKER}`;
  const isReserved = text === NULL_MARKER || text.endsWith('._COPYING_');
  return `${key}=${isReserved ? escape(text).replace(/_$/, percentEncode) : escape(text)}`;
}

/** The partitions that the folders of a path name, outermost first. Its last name is a file's. */
export function partitionsOf(relativePath: string): PartitionText[] {
  return relativePath
    .split('/')
    .slice(0, -1)
    .flatMap((folder) => parsePartitionFolder(folder) ?? []);
}

export function parsePartitionFolder(folder: string): PartitionText | undefined {
  const equals = folder.indexOf('=');
  if (equals < 1) return undefined;
  const raw = folder.slice(equals + 1);
  const text = raw === NULL_MARKER || raw === '' ? null : unescape(raw);
  return { name: unescape(folder.slice(0, equals)), text };
}

// eslint-disable-next-line no-control-regex
const ESCAPED = /[\x00-\x1f\x7f"#%'*/:=?\\{[\]^]/g;
const ESCAPED_ON_WINDOWS = /[ <>|]/g;

function percentEncode(character: string): string {
  return `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
}

function escape(text: string): string {
  const escaped = text.replace(ESCAPED, percentEncode);
  if (process.platform !== 'win32') return escaped;
  return escaped.replace(ESCAPED_ON_WINDOWS, percentEncode);
}

/** Other tools escape non-ASCII text as UTF-8. Where the bytes are not that, each is a character. */
function unescape(text: string): string {
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (run) => {
    try {
      return decodeURIComponent(run);
    } catch {
      return Buffer.from(run.replaceAll('%', ''), 'hex').toString('latin1');
    }
  });
}

const MS_PER_DAY = 86_400_000;
const MICROS_PER_DAY = 86_400_000_000n;

function formatValue(value: Value, type: DataType): string {
  switch (type.kind) {
    case 'date':
      return formatDate(value as number);
    case 'timestamp':
      return formatTimestamp(value as bigint);
    case 'decimal':
      return formatDecimal(value as bigint, type.scale);
    case 'float32':
    case 'float64':
      return formatFloat(value as number, type.kind === 'float32');
    default:
      return String(value);
  }
}

function formatDate(days: number): string {
  return new Date(days * MS_PER_DAY).toISOString().split('T')[0]!;
}

function formatTimestamp(micros: bigint): string {
  const ofDay = ((micros % MICROS_PER_DAY) + MICROS_PER_DAY) % MICROS_PER_DAY;
  const clock = new Date(Number(ofDay / 1000n)).toISOString().slice(11, 19);
  const fraction = formatDecimal(ofDay % 1_000_000n, 6).replace(/^0|\.?0+$/g, '');
  return `${formatDate(Number((micros - ofDay) / MICROS_PER_DAY))} ${clock}${fraction}`;
}

function formatDecimal(unscaled: bigint, scale: number): string {
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, '0');
  const point = digits.length - scale;
  const fraction = scale > 0 ? `.${digits.slice(point)}` : '';
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, point)}${fraction}`;
}

function formatFloat(value: number, isSingle: boolean): string {
  let shortest = value;
  for (let digits = 9; isSingle && digits > 0; digits--) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) shortest = rounded;
  }
  return String(shortest).replace(/^-?\d+$/, '$&.0');
}

/** The value that a folder's text stands for, or `undefined` if the type does not hold it exactly. */
export function parsePartitionValue(text: string | null, type: DataType): Value | undefined {
  if (text === null) return null;
  switch (type.kind) {
    case 'string':
      return text;
    case 'boolean':
      return /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : undefined;
    case 'int8':
    case 'int16':
    case 'int32':
    case 'int64': {
      const bits = Number(type.kind.slice('int'.length));
      const value = parseDecimal(text, 0);
      if (value === undefined || BigInt.asIntN(bits, value) !== value) return undefined;
      return bits === 64 ? value : Number(value);
    }
    case 'float32':
    case 'float64':
      if (!/^([+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|-?Infinity|NaN)$/.test(text)) return undefined;
      return type.kind === 'float32' ? Math.fround(Number(text)) : Number(text);
    case 'decimal': {
      const value = parseDecimal(text, type.scale);
      const limit = 10n ** BigInt(type.precision);
      return value !== undefined && value < limit && value > -limit ? value : undefined;
    }
    case 'date':
      return parseDate(text);
    case 'timestamp':
      return parseTimestamp(text);
    default:
      return undefined;
  }
}

function parseDecimal(text: string, scale: number): bigint | undefined {
  const [, whole, fraction = ''] = /^([+-]?\d+)(?:\.(\d*?)0*)?$/.exec(text) ?? [];
  if (whole === undefined || fraction.length > scale) return undefined;
  return BigInt(whole + fraction.padEnd(scale, '0'));
}

function parseDate(text: string): number | undefined {
  const days = Date.parse(`${text}T00:00:00Z`) / MS_PER_DAY;
  return Number.isInteger(days) && formatDate(days) === text ? days : undefined;
}

const TIMESTAMP_TEXT =
  /^([^ T]+)(?:[ T]([01]\d|2[0-3]):([0-5]\d):([0-5]\d(?:\.\d+)?)(?:Z|\+00)?)?$/;

function parseTimestamp(text: string): bigint | undefined {
  const [, date = '', hours = '0', minutes = '0', seconds = '0'] = TIMESTAMP_TEXT.exec(text) ?? [];
  const days = parseDate(date);
  const micros = parseDecimal(seconds, 6);
  if (days === undefined || micros === undefined) return undefined;
  const wholeMinutes = BigInt(Number(hours) * 60 + Number(minutes));
  return BigInt(days) * MICROS_PER_DAY + wholeMinutes * 60_000_000n + micros;
}

/**
 * The first type that would write every one of the texts as it stands. So inference loses nothing:
 * `007` and `1.10` stay strings, and two folders never become one value.
 */
export function inferPartitionType(texts: Iterable<string | null>): DataType {
  const present = [...new Set(texts)].filter((text) => text !== null);
  const fits = (type: DataType): boolean =>
    present.every((text) => {
      const value = parsePartitionValue(text, type);
      return value !== undefined && formatValue(value, type) === text;
    });
  return (present.length > 0 && [INT32, INT64, FLOAT64, DATE, TIMESTAMP].find(fits)) || STRING;
}
