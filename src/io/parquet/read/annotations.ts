// What a column's stored values mean. A file says so in a logical type, in the older converted
// type, in both or in neither.
import {
  type TimeDigits,
  decimalOrText,
  integerType,
} from '../../../engine/columns/foreign-values.js';
import {
  BINARY,
  BOOLEAN,
  DATE,
  type DataType,
  FLOAT64,
  INT32,
  INT64,
  NULL,
  STRING,
  TIMESTAMP,
} from '../../../engine/plan/types.js';
import { FIELDS, Physical, type Struct, asCount, asStruct } from './thrift.js';

export type Annotation =
  | { readonly kind: 'none' | 'text' | 'list' | 'map' | 'date' | 'null' }
  | { readonly kind: 'uuid' | 'float16' | 'interval' }
  | { readonly kind: 'integer'; readonly bits: number; readonly signed: boolean }
  | { readonly kind: 'decimal'; readonly precision: number; readonly scale: number }
  | { readonly kind: 'time'; readonly digits: TimeDigits }
  | { readonly kind: 'timestamp'; readonly digits: TimeDigits; readonly isLocal?: boolean };

const NONE: Annotation = { kind: 'none' };
const TEXT: Annotation = { kind: 'text' };

function unitOf(field: unknown): 3 | 6 | 9 | undefined {
  const { field_1: milli, field_2: micro, field_3: nano } = asStruct(field);
  return milli ? 3 : micro ? 6 : nano ? 9 : undefined;
}

function decimal(precision: unknown, scale: unknown): Annotation {
  return { kind: 'decimal', precision: asCount(precision), scale: asCount(scale ?? 0) };
}

/** By the member of the union `LogicalType`. Each takes that member's first two fields. */
const LOGICAL: Record<string, (first: unknown, second: unknown) => Annotation | undefined> = {
  field_1: () => TEXT,
  field_2: () => ({ kind: 'map' }),
  field_3: () => ({ kind: 'list' }),
  field_4: () => TEXT, // ENUM
  field_5: (scale, precision) => decimal(precision, scale),
  field_6: () => ({ kind: 'date' }),
  field_7: (_, unit) => {
    const digits = unitOf(unit);
    return digits && { kind: 'time', digits };
  },
  field_8: (isUtc, unit) => {
    const digits = unitOf(unit);
    return digits && { kind: 'timestamp', digits, isLocal: isUtc === false };
  },
  field_10: (bits, signed) => ({ kind: 'integer', bits: asCount(bits), signed: signed === true }),
  field_11: () => ({ kind: 'null' }),
  field_12: () => TEXT, // JSON
  field_14: () => ({ kind: 'uuid' }),
  field_15: () => ({ kind: 'float16' }),
};

const INTEGER_BITS = [8, 16, 32, 64];

export const CONVERTED_LIST = 3;
const CONVERTED_DECIMAL = 5;

/** By the number of the `ConvertedType`. */
const CONVERTED: readonly Annotation[] = [
  TEXT,
  { kind: 'map' },
  { kind: 'map' }, // MAP_KEY_VALUE, which some writers put in the place of MAP
  { kind: 'list' },
  TEXT, // ENUM
  NONE, // DECIMAL, whose parameters are fields of the element
  { kind: 'date' },
  { kind: 'time', digits: 3 },
  { kind: 'time', digits: 6 },
  { kind: 'timestamp', digits: 3 },
  { kind: 'timestamp', digits: 6 },
  ...INTEGER_BITS.map((bits) => ({ kind: 'integer', bits, signed: false }) as const),
  ...INTEGER_BITS.map((bits) => ({ kind: 'integer', bits, signed: true }) as const),
  TEXT, // JSON
  NONE, // BSON
  { kind: 'interval' },
];

/** A type that we do not know, such as a geometry, has no annotation and reads as it is stored. */
export function annotationOf(element: Struct): Annotation {
  const { logical, converted, precision, scale } = FIELDS.element;
  for (const [member, value] of Object.entries(asStruct(element[logical]))) {
    const { field_1: first, field_2: second } = asStruct(value);
    const annotation = LOGICAL[member]?.(first, second);
    if (annotation) return annotation;
  }
  if (element[converted] === CONVERTED_DECIMAL) return decimal(element[precision], element[scale]);
  return CONVERTED[asCount(element[converted])] ?? NONE;
}

const FLOAT32: DataType = { kind: 'float32' };

const UNANNOTATED: Record<Physical, DataType> = {
  [Physical.Boolean]: BOOLEAN,
  [Physical.Int32]: INT32,
  [Physical.Int64]: INT64,
  [Physical.Int96]: TIMESTAMP,
  [Physical.Float]: FLOAT32,
  [Physical.Double]: FLOAT64,
  [Physical.ByteArray]: BINARY,
  [Physical.FixedBytes]: BINARY,
};

/** The most digits that we take a decimal's word for. Arrow's widest has 76. */
const MOST_DIGITS = 1000;

/** Our type for a column, or nothing if the annotation cannot go with how it is stored. */
export function typeOf(
  annotation: Annotation,
  physical: Physical,
  typeLength: number,
): DataType | undefined {
  const isInt32 = physical === Physical.Int32;
  const isInt64 = physical === Physical.Int64;
  const isBytes = physical === Physical.ByteArray || physical === Physical.FixedBytes;
  const only = (fits: boolean, type: DataType): DataType | undefined => (fits ? type : undefined);
  const fixed = (length: number): boolean =>
    physical === Physical.FixedBytes && typeLength === length;
  switch (annotation.kind) {
    case 'none':
      return UNANNOTATED[physical];
    case 'null':
      return NULL;
    case 'text':
      return only(isBytes, STRING);
    case 'date':
      return only(isInt32, DATE);
    case 'time':
      return only(isInt32 || isInt64, STRING);
    case 'timestamp':
      return only(isInt64 || physical === Physical.Int96, TIMESTAMP);
    case 'uuid':
      return only(fixed(16), STRING);
    case 'interval':
      return only(fixed(12), STRING);
    case 'float16':
      return only(fixed(2), FLOAT32);
    case 'integer': {
      const { bits, signed } = annotation;
      const fits = INTEGER_BITS.includes(bits) && (bits === 64 ? isInt64 : isInt32);
      return only(fits, integerType(bits, signed));
    }
    case 'decimal': {
      const { precision, scale } = annotation;
      const type = decimalOrText(precision, scale);
      const isSound = precision >= 1 && precision <= MOST_DIGITS && scale <= precision;
      return only(isSound && (isBytes || ((isInt32 || isInt64) && type !== STRING)), type);
    }
    default:
      return undefined;
  }
}
