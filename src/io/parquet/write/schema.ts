// Parquet's types for the columns that our kernels encode. Every field is optional.
import type { ConvertedType, ParquetType } from 'hyparquet';
import { ConvertedTypes, FieldRepetitionTypes, ParquetTypes } from 'hyparquet/src/constants.js';
import { MAX_SHORT_DECIMAL_PRECISION } from '../../../engine/columns/vector.js';
import type { DataType, DecimalType, Field, SimpleKind } from '../../../engine/plan/types.js';
import { MAX_INT32_DECIMAL_PRECISION } from '../copy/terms.js';
import type { Struct } from './thrift.js';

export type LeafType = { readonly kind: SimpleKind } | DecimalType;

interface Storage {
  readonly physical: ParquetType;
  readonly converted?: ConvertedType;
  readonly logical?: Struct;
}

const ADJUSTED_TO_UTC_IN_MICROSECONDS = { field_1: true, field_2: { field_2: {} } };

const STORAGE: Record<SimpleKind, Storage> = {
  null: { physical: 'INT32', logical: { field_11: {} } },
  boolean: { physical: 'BOOLEAN' },
  int8: { physical: 'INT32', converted: 'INT_8' },
  int16: { physical: 'INT32', converted: 'INT_16' },
  int32: { physical: 'INT32' },
  int64: { physical: 'INT64' },
  float32: { physical: 'FLOAT' },
  float64: { physical: 'DOUBLE' },
  string: { physical: 'BYTE_ARRAY', converted: 'UTF8', logical: { field_1: {} } },
  binary: { physical: 'BYTE_ARRAY' },
  date: { physical: 'INT32', converted: 'DATE', logical: { field_6: {} } },
  timestamp: {
    physical: 'INT64',
    converted: 'TIMESTAMP_MICROS',
    logical: { field_8: ADJUSTED_TO_UTC_IN_MICROSECONDS },
  },
};

export function physicalTypeOf(type: LeafType): ParquetType {
  if (type.kind !== 'decimal') return STORAGE[type.kind].physical;
  if (type.precision <= MAX_INT32_DECIMAL_PRECISION) return 'INT32';
  return type.precision <= MAX_SHORT_DECIMAL_PRECISION ? 'INT64' : 'FIXED_LEN_BYTE_ARRAY';
}

export function isUnrepeated(type: DataType): boolean {
  if (type.kind === 'struct') return type.fields.every((field) => isUnrepeated(field.type));
  return type.kind !== 'list' && type.kind !== 'map';
}

/** The elements of an unrepeated column, depth first. */
export function schemaElements({ name, type }: Field): Struct[] {
  const optional = { field_3: FieldRepetitionTypes.indexOf('OPTIONAL'), field_4: name };
  if (type.kind === 'struct') {
    return [{ ...optional, field_5: type.fields.length }, ...type.fields.flatMap(schemaElements)];
  }
  const leaf = type as LeafType;
  const physical = physicalTypeOf(leaf);
  const length = physical === 'FIXED_LEN_BYTE_ARRAY' ? 16 : undefined;
  const stored = { field_1: ParquetTypes.indexOf(physical), field_2: length };
  return [{ ...stored, ...optional, ...annotation(leaf) }];
}

function annotation(type: LeafType): Struct {
  if (type.kind !== 'decimal') {
    const { converted, logical } = STORAGE[type.kind];
    return { field_6: converted && ConvertedTypes.indexOf(converted), field_10: logical };
  }
  return {
    field_6: ConvertedTypes.indexOf('DECIMAL'),
    field_7: type.scale,
    field_8: type.precision,
    field_10: { field_5: { field_1: type.scale, field_2: type.precision } },
  };
}
