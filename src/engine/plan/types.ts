/** Types that have no parameters. A date counts days, and a timestamp microseconds, from 1970 UTC. */
export const SIMPLE_KINDS = [
  'null',
  'boolean',
  'int8',
  'int16',
  'int32',
  'int64',
  'float32',
  'float64',
  'string',
  'binary',
  'date',
  'timestamp',
] as const;

export type SimpleKind = (typeof SIMPLE_KINDS)[number];

export interface DecimalType {
  readonly kind: 'decimal';
  readonly precision: number;
  readonly scale: number;
}

export interface StructType {
  readonly kind: 'struct';
  readonly fields: Schema;
}

export interface ListType {
  readonly kind: 'list';
  readonly item: DataType;
}

export interface MapType {
  readonly kind: 'map';
  readonly key: DataType;
  readonly value: DataType;
}

/** The type of a column. Every type admits null. */
export type DataType =
  { readonly kind: SimpleKind } | DecimalType | StructType | ListType | MapType;

export interface Field {
  readonly name: string;
  readonly type: DataType;
}

/** Columns in order. No two have the same name. */
export type Schema = readonly Field[];

export const NULL: DataType = { kind: 'null' };
export const BOOLEAN: DataType = { kind: 'boolean' };
export const INT32: DataType = { kind: 'int32' };
export const INT64: DataType = { kind: 'int64' };
export const FLOAT64: DataType = { kind: 'float64' };
export const STRING: DataType = { kind: 'string' };
export const BINARY: DataType = { kind: 'binary' };
export const DATE: DataType = { kind: 'date' };
export const TIMESTAMP: DataType = { kind: 'timestamp' };

export const MAX_DECIMAL_PRECISION = 38;

export function decimalType(precision: number, scale: number): DecimalType {
  return { kind: 'decimal', precision, scale };
}

export function isInteger({ kind }: DataType): boolean {
  return kind === 'int8' || kind === 'int16' || kind === 'int32' || kind === 'int64';
}

export function isFloat({ kind }: DataType): boolean {
  return kind === 'float32' || kind === 'float64';
}

export function isNumeric(type: DataType): boolean {
  return isInteger(type) || isFloat(type) || type.kind === 'decimal';
}

export function isNested(type: DataType): type is StructType | ListType | MapType {
  return type.kind === 'struct' || type.kind === 'list' || type.kind === 'map';
}

/** The types directly inside a type. A map is a list of key-value structs. */
export function childTypes(type: DataType): DataType[] {
  switch (type.kind) {
    case 'struct':
      return type.fields.map((field) => field.type);
    case 'list':
      return [type.item];
    case 'map': {
      const key = { name: 'key', type: type.key };
      return [{ kind: 'struct', fields: [key, { name: 'value', type: type.value }] }];
    }
    default:
      return [];
  }
}

/** A type as messages and `explain()` show it, such as `list<decimal(10,2)>`. */
export function formatType(type: DataType): string {
  switch (type.kind) {
    case 'decimal':
      return `decimal(${type.precision},${type.scale})`;
    case 'struct':
      return `struct<${type.fields.map((f) => `${formatName(f.name)}: ${formatType(f.type)}`).join(', ')}>`;
    case 'list':
      return `list<${formatType(type.item)}>`;
    case 'map':
      return `map<${formatType(type.key)}, ${formatType(type.value)}>`;
    default:
      return type.kind;
  }
}

/** A column's name, in back quotes unless it is a plain word. */
export function formatName(name: string): string {
  return /^[\w#]+$/.test(name) ? name : `\`${name.replaceAll('`', '``')}\``;
}

export function sameType(left: DataType, right: DataType): boolean {
  return left === right || formatType(left) === formatType(right);
}
