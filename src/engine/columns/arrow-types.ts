// Our type for each of apache-arrow's. That package is slow to load, so only its types are imported.
import type * as arrow from 'apache-arrow';
import { QueryError } from '../errors.js';
import {
  BINARY,
  BOOLEAN,
  DATE,
  type DataType,
  FLOAT64,
  INT64,
  NULL,
  STRING,
  type Schema,
  TIMESTAMP,
} from '../plan/types.js';
import { decimalOrText, integerType } from './foreign-values.js';

/** The values of Arrow's `typeId`, which its format fixes. */
// prettier-ignore
export enum ArrowKind {
  Dictionary = -1, Null = 1, Int, Float, Binary, Utf8, Bool, Decimal, Date, Time, Timestamp,
  Interval, List, Struct, Union, FixedSizeBinary, FixedSizeList, Map, Duration, LargeBinary,
  LargeUtf8, LargeList, BinaryView = 23, Utf8View,
}

export function kindOf(type: arrow.DataType): ArrowKind {
  return type.typeId as number;
}

export const ARROW_DOUBLE_PRECISION = 2;

export function schemaFromArrow({ fields }: { readonly fields: readonly arrow.Field[] }): Schema {
  const names = new Set<string>();
  return fields.map(({ name, type }) => {
    if (names.has(name)) {
      const message = `The Arrow data has two columns or fields named "${name}". Rename one.`;
      throw new QueryError('DUPLICATE_COLUMN', message, { column: name });
    }
    names.add(name);
    return { name, type: typeFromArrow(type as arrow.DataType, name) };
  });
}

/** `docs/parquet.md` has the table. `column` is for messages. */
export function typeFromArrow(type: arrow.DataType, column: string): DataType {
  const child = (parent: arrow.DataType, index: number): DataType =>
    typeFromArrow(parent.children[index]!.type as arrow.DataType, column);
  switch (kindOf(type)) {
    case ArrowKind.Null:
      return NULL;
    case ArrowKind.Bool:
      return BOOLEAN;
    case ArrowKind.Int:
      return integerType((type as arrow.Int).bitWidth, (type as arrow.Int).isSigned);
    case ArrowKind.Float: {
      const precision: number = (type as arrow.Float).precision;
      return precision === ARROW_DOUBLE_PRECISION ? FLOAT64 : { kind: 'float32' };
    }
    case ArrowKind.Decimal:
      return decimalOrText((type as arrow.Decimal).precision, (type as arrow.Decimal).scale);
    case ArrowKind.Date:
      return DATE;
    case ArrowKind.Timestamp:
      return TIMESTAMP;
    case ArrowKind.Duration:
      return INT64;
    case ArrowKind.Utf8:
    case ArrowKind.LargeUtf8:
    case ArrowKind.Utf8View:
    case ArrowKind.Time:
    case ArrowKind.Interval:
      return STRING;
    case ArrowKind.Binary:
    case ArrowKind.LargeBinary:
    case ArrowKind.BinaryView:
    case ArrowKind.FixedSizeBinary:
      return BINARY;
    case ArrowKind.List:
    case ArrowKind.LargeList:
    case ArrowKind.FixedSizeList:
      return { kind: 'list', item: child(type, 0) };
    case ArrowKind.Map: {
      const entry = type.children[0]!.type as arrow.DataType;
      return { kind: 'map', key: child(entry, 0), value: child(entry, 1) };
    }
    case ArrowKind.Struct:
    case ArrowKind.Union:
      return { kind: 'struct', fields: schemaFromArrow({ fields: type.children }) };
    case ArrowKind.Dictionary:
      return typeFromArrow((type as arrow.Dictionary).dictionary as arrow.DataType, column);
    default: {
      const message = `Column "${column}" has the Arrow type ${String(type)}, which Heddle cannot read. Cast it, or leave it out.`;
      throw new QueryError('UNSUPPORTED', message, { column });
    }
  }
}
