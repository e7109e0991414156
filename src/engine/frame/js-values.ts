// Between the values that the engine stores and those that users see.
import { inspect, types } from 'node:util';
import { DataError, QueryError } from '../errors.js';
import {
  fitsType,
  floorDivide,
  formatDecimal,
  parseDecimal,
  rescaleExactly,
} from '../functions/numbers/exact.js';
import type { Value } from '../plan/expressions.js';
import {
  BINARY,
  BOOLEAN,
  type DataType,
  FLOAT64,
  INT64,
  NULL,
  STRING,
  type Schema,
  TIMESTAMP,
  formatType,
} from '../plan/types.js';
import { isRecord } from './type-spec.js';

const MILLISECONDS_A_DAY = 86_400_000;

/** Returns the function that gives a stored value its JavaScript form. */
export function toJs(type: DataType): (value: Value) => unknown {
  const convert = presentToJs(type) as ((value: Value) => unknown) | undefined;
  return convert ? (value) => (value === null ? null : convert(value)) : (value) => value;
}

function presentToJs(type: DataType): ((value: never) => unknown) | undefined {
  switch (type.kind) {
    case 'decimal':
      return (unscaled: bigint) => formatDecimal(unscaled, type.scale);
    case 'date':
      return (days: number) => dateAt(days * MILLISECONDS_A_DAY);
    case 'timestamp':
      return (micros: bigint) => dateAt(Number(floorDivide(micros, 1000n)));
    case 'struct': {
      const fields = type.fields.map(({ name, type }) => ({ name, convert: toJs(type) }));
      return (values: Value[]) =>
        Object.fromEntries(fields.map(({ name, convert }, at) => [name, convert(values[at]!)]));
    }
    case 'list': {
      const item = toJs(type.item);
      return (items: Value[]) => items.map(item);
    }
    case 'map': {
      const [key, item] = [toJs(type.key), toJs(type.value)];
      return (entries: [Value, Value][]) => new Map(entries.map(([k, v]) => [key(k), item(v)]));
    }
    default:
      return undefined;
  }
}

function dateAt(milliseconds: number): Date {
  const date = new Date(milliseconds);
  if (!Number.isNaN(date.getTime())) return date;
  throw new DataError(
    'OVERFLOW',
    `A time ${milliseconds} ms from 1970 is beyond what a Date holds. Cast it to a string.`,
  );
}

/**
 * Returns the function that checks a JavaScript value and gives its stored form. It takes
 * `undefined` as null, and never rounds an integer or a decimal.
 */
export function fromJs(type: DataType): (value: unknown) => Value {
  const { expected, convert } = converterFor(type);
  return (value) => {
    if (value === null || value === undefined) return null;
    const stored = convert(value);
    if (stored !== undefined) return stored;
    throw new DataError(
      'INVALID_VALUE',
      `${describe(value)} is not a value of type ${formatType(type)}. Give ${expected}.`,
    );
  };
}

interface Converter {
  readonly expected: string;
  /** Gives `undefined` for a value that is not of the type. */
  readonly convert: (value: unknown) => Value | undefined;
}

function converter(expected: string, convert: Converter['convert']): Converter {
  return { expected, convert };
}

function converterFor(type: DataType): Converter {
  switch (type.kind) {
    case 'null':
      return converter('null', () => undefined);
    case 'boolean':
      return converter('true or false', (value) =>
        typeof value === 'boolean' ? value : undefined,
      );
    case 'int8':
    case 'int16':
    case 'int32':
    case 'int64':
      return converter('a bigint or a safe integer within its range', (value) => {
        if (typeof value !== 'bigint' && !Number.isSafeInteger(value)) return undefined;
        const integer = BigInt(value as number);
        if (!fitsType(integer, type)) return undefined;
        return type.kind === 'int64' ? integer : Number(integer);
      });
    case 'float32':
    case 'float64':
      return converter('a number', (value) => {
        if (typeof value !== 'number') return undefined;
        return type.kind === 'float32' ? Math.fround(value) : value;
      });
    case 'decimal':
      return converter("digits that fit it, as a string such as '12.30'", (value) => {
        if (!['string', 'number', 'bigint'].includes(typeof value)) return undefined;
        const parsed = parseDecimal(String(value));
        const unscaled = parsed && rescaleExactly(parsed, type.scale);
        return unscaled !== undefined && fitsType(unscaled, type) ? unscaled : undefined;
      });
    case 'string':
      return converter('a string', (value) => (typeof value === 'string' ? value : undefined));
    case 'binary':
      return converter('a Uint8Array', (value) => (types.isUint8Array(value) ? value : undefined));
    case 'date':
      return converter('a valid Date', (value) =>
        isValidDate(value) ? Math.floor(value.getTime() / MILLISECONDS_A_DAY) : undefined,
      );
    case 'timestamp':
      return converter('a valid Date', (value) =>
        isValidDate(value) ? BigInt(value.getTime()) * 1000n : undefined,
      );
    case 'struct':
      return structConverter(type.fields);
    case 'list': {
      const item = fromJs(type.item);
      return converter('an array', (value) =>
        Array.isArray(value) ? Array.from(value, item) : undefined,
      );
    }
    case 'map': {
      const [key, item] = [fromJs(type.key), fromJs(type.value)];
      return converter('a Map with no null key', (value) => {
        if (!types.isMap(value) || value.has(null) || value.has(undefined)) return undefined;
        return Array.from(value, ([k, v]) => [key(k), item(v)]);
      });
    }
  }
}

function structConverter(schema: Schema): Converter {
  const fields = new Map(schema.map(({ name, type }) => [name, fromJs(type)]));
  return converter('an object with only those fields', (value) => {
    if (kindOf(value) !== 'struct') return undefined;
    const record = value as Record<string, unknown>;
    if (Object.keys(record).some((name) => !fields.has(name))) return undefined;
    return Array.from(fields, ([name, convert]) => convert(ownField(record, name)));
  });
}

function ownField(record: Record<string, unknown>, name: string): unknown {
  return Object.hasOwn(record, name) ? record[name] : null;
}

function isValidDate(value: unknown): value is Date {
  return types.isDate(value) && !Number.isNaN(value.getTime());
}

const TYPES_BY_JS_KIND = new Map([
  ['boolean', BOOLEAN],
  ['number', FLOAT64],
  ['bigint', INT64],
  ['string', STRING],
  ['binary', BINARY],
  ['timestamp', TIMESTAMP],
]);

function kindOf(value: unknown): string {
  if (typeof value !== 'object') return typeof value;
  if (!isRecord(value)) return 'list';
  if (types.isDate(value)) return 'timestamp';
  if (types.isUint8Array(value)) return 'binary';
  if (types.isMap(value)) return 'map';
  return Object.prototype.toString.call(value) === '[object Object]' ? 'struct' : 'other';
}

/**
 * The type that holds all the values. A number is always a float64 and a Date a timestamp, so the
 * type follows from the values' TypeScript type and not from the values themselves.
 */
export function inferType(values: readonly unknown[]): DataType {
  const present = values.filter((value) => value !== null && value !== undefined);
  if (present.length === 0) return NULL;
  const kind = kindOf(present[0]);
  const stray = present.find((value) => kindOf(value) !== kind);
  if (stray !== undefined) {
    throw new QueryError(
      'TYPE_MISMATCH',
      `No type holds both ${describe(present[0])} and ${describe(stray)}. Make them alike, or give a schema.`,
    );
  }
  if (kind === 'list') return { kind, item: inferType(present.flat()) };
  if (kind === 'struct') return { kind, fields: inferFields(present as Record<string, unknown>[]) };
  if (kind === 'map') {
    const maps = present as Map<unknown, unknown>[];
    const key = inferType(maps.flatMap((map) => [...map.keys()]));
    return { kind, key, value: inferType(maps.flatMap((map) => [...map.values()])) };
  }
  const type = TYPES_BY_JS_KIND.get(kind);
  if (type) return type;
  throw new QueryError('TYPE_MISMATCH', `No column type holds ${describe(present[0])}.`);
}

function inferFields(records: readonly Record<string, unknown>[]): Schema {
  const names = new Set(records.flatMap((record) => Object.keys(record)));
  return Array.from(names, (name) => ({
    name,
    type: inferType(records.map((record) => ownField(record, name))),
  }));
}

function describe(value: unknown): string {
  return inspect(value, {
    depth: 1,
    breakLength: Infinity,
    maxStringLength: 60,
    maxArrayLength: 5,
  });
}
