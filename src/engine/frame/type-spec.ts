import { QueryError } from '../errors.js';
import { suggestName } from '../plan/names.js';
import { SPARK_TYPE_NAMES } from '../plan/spark-type-names.js';
import {
  type DataType,
  MAX_DECIMAL_PRECISION,
  SIMPLE_KINDS,
  type Schema,
  decimalType,
} from '../plan/types.js';

/** A decimal type: its count of digits (at most 38), then how many of them follow the point. */
export type DecimalSpec = `decimal(${number},${number})`;

/**
 * A column's type, as you write it. `'double'` is `'float64'` and `'float'` is `'float32'`.
 *
 * @example
 * ```ts
 * const scorers: TypeSpec = { list: { struct: { name: 'string', fee: 'decimal(12,2)' } } };
 * ```
 */
export type TypeSpec =
  | 'null'
  | 'boolean'
  | 'int8'
  | 'int16'
  | 'int32'
  | 'int64'
  | 'float32'
  | 'float64'
  | 'float'
  | 'double'
  | 'string'
  | 'binary'
  | 'date'
  | 'timestamp'
  | DecimalSpec
  | { readonly struct: SchemaSpec }
  | { readonly list: TypeSpec }
  | { readonly map: readonly [TypeSpec, TypeSpec] };

/** Column names with their types, such as `{ id: 'int64', price: 'double' }`. */
export interface SchemaSpec {
  readonly [name: string]: TypeSpec;
}

/** A type that is known only once the files are read. Every method is allowed on it. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- only `any` passes every check
export type UnknownType = any;

/** The schema of files that have not been read yet. Names and types are checked when a query runs. */
export interface UnknownSchema {
  readonly [name: string]: UnknownType;
}

export type IsUnknown<T> = 0 extends 1 & T ? true : false;

type SimpleJsValues = {
  null: null;
  boolean: boolean;
  int8: number;
  int16: number;
  int32: number;
  int64: bigint;
  float32: number;
  float64: number;
  float: number;
  double: number;
  string: string;
  binary: Uint8Array;
  date: Date;
  timestamp: Date;
};

/** The JavaScript form of a value of type `T`. Any value may be null. */
export type JsValue<T> = IsUnknown<T> extends true ? unknown : PresentJsValue<T> | null;

export type PresentJsValue<T> = T extends keyof SimpleJsValues
  ? SimpleJsValues[T]
  : T extends DecimalSpec
    ? string
    : TypeSpec extends T
      ? unknown
      : T extends { readonly struct: infer Fields }
        ? Row<Fields>
        : T extends { readonly list: infer Item }
          ? JsValue<Item>[]
          : T extends { readonly map: readonly [infer Key, infer Item] }
            ? Map<NonNullable<JsValue<Key>>, JsValue<Item>>
            : never;

/** One row of a frame with schema `S`, as a plain object. */
export type Row<S> = { -readonly [Name in keyof S]: JsValue<S[Name]> } & {};

const NAMED_TYPES = new Map<string, DataType>([
  ...SIMPLE_KINDS.map((kind) => [kind, { kind }] as const),
  ['double', { kind: 'float64' }],
  ['float', { kind: 'float32' }],
]);

export function parseType(spec: TypeSpec): DataType {
  if (typeof spec === 'string') return NAMED_TYPES.get(spec) ?? parseDecimal(spec);
  if (isRecord(spec) && Object.keys(spec).length === 1) {
    if ('struct' in spec) return { kind: 'struct', fields: parseSchema(spec.struct) };
    if ('list' in spec) return { kind: 'list', item: parseType(spec.list) };
    if ('map' in spec && Array.isArray(spec.map) && spec.map.length === 2) {
      return { kind: 'map', key: parseType(spec.map[0]), value: parseType(spec.map[1]) };
    }
  }
  throw new QueryError(
    'INVALID_ARGUMENT',
    `${JSON.stringify(spec)} is not a type. Write a name such as 'int64', or ` +
      '{ struct: { name: type } }, { list: type } or { map: [key, value] }.',
  );
}

function parseDecimal(spec: string): DataType {
  const match = /^decimal\(\s*(\d+)\s*,\s*(\d+)\s*\)$/.exec(spec);
  if (!match) {
    // By spelling alone, the nearest name to Spark's `int` would be `int8`.
    const meant = SPARK_TYPE_NAMES.get(spec.toLowerCase()) ?? spec;
    const suggestion = suggestName(meant, [...NAMED_TYPES.keys(), 'decimal(p,s)']);
    throw new QueryError('INVALID_ARGUMENT', `There is no type "${spec}". ${suggestion}`);
  }
  const [precision, scale] = [Number(match[1]), Number(match[2])];
  if (precision < 1 || precision > MAX_DECIMAL_PRECISION || scale > precision) {
    throw new QueryError(
      'INVALID_ARGUMENT',
      `${spec} is not a type: a decimal has 1 to ${MAX_DECIMAL_PRECISION} digits, ` +
        'and its scale cannot exceed that count.',
    );
  }
  return decimalType(precision, scale);
}

export function parseSchema(spec: SchemaSpec): Schema {
  if (!isRecord(spec)) {
    throw new QueryError(
      'INVALID_ARGUMENT',
      "A schema is an object of names and types, such as { id: 'int64' }.",
    );
  }
  return Object.entries(spec).map(([name, type]) => ({ name, type: parseType(type) }));
}

export function typeSpecOf(type: DataType): TypeSpec {
  switch (type.kind) {
    case 'decimal':
      return `decimal(${type.precision},${type.scale})`;
    case 'struct':
      return { struct: schemaSpecOf(type.fields) };
    case 'list':
      return { list: typeSpecOf(type.item) };
    case 'map':
      return { map: [typeSpecOf(type.key), typeSpecOf(type.value)] };
    default:
      return type.kind;
  }
}

export function schemaSpecOf(schema: Schema): SchemaSpec {
  return Object.fromEntries(schema.map(({ name, type }) => [name, typeSpecOf(type)]));
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
