// Brings a frame's columns to the shape of a BigQuery schema, so that the Parquet file and the table
// agree in names, order and types. A value arrives unchanged, or the write fails.
import { flatten, itemsOf, nullVector } from '../../../engine/columns/gather.js';
import { readValues, vectorOf } from '../../../engine/columns/values.js';
import { type Vector, flatVector, widthOf } from '../../../engine/columns/vector.js';
import { QueryError } from '../../../engine/errors.js';
import { kernels } from '../../../engine/kernels/kernels.js';
import {
  type DataType,
  INT64,
  NULL,
  type Schema,
  childTypes,
  decimalType,
  formatType,
  isNumeric,
} from '../../../engine/plan/types.js';
import type { FieldNote } from '../../parquet/write/field-notes.js';
import { bigQuerySchema } from '../../schema/bigquery.js';
import { type Converter, converterFor, faultsWithin } from '../../table/read/convert.js';
import { checkRequired } from '../../table/read/required.js';
import type { TableField } from '../resources.js';
import { UNLOADABLE_TYPES, isRepeated, recordFields } from './fields.js';
import { namedAs } from './names.js';

/** How one column or field gets from the frame's type to the file's. */
interface Conformer {
  readonly type: DataType;
  readonly convert: Converter;
}

/** How a BIGNUMERIC that is wider than any decimal of ours is written, if it comes as text. */
const WIDE_DECIMAL = decimalType(38, 18);
const TIME_OF_DAY = /^([01]?\d|2[0-3]):([0-5]?\d)(?::([0-5]?\d)(?:\.(\d{1,6})0*)?)?$/;

/** Converts a struct of all the frame's columns into a struct of all the table's. */
export function recordConformer(
  schema: Schema,
  fields: readonly TableField[],
  above: string = '',
): Conformer & { readonly type: { readonly fields: Schema } } {
  const parts = fields.map((field) => {
    const own = namedAs(schema, field.name);
    const index = own ? schema.indexOf(own) : -1;
    return { index, ...conformer(own?.type ?? NULL, field, above + (own ?? field).name) };
  });
  const stagedFields = parts.map(({ type }, at) => ({ name: fields[at]!.name, type }));
  const type = { kind: 'struct', fields: stagedFields } as const;
  const convert: Converter = (vector, arena, onFault) => {
    const flat = flatten(vector, arena);
    const { length } = flat;
    const children = isRepeated(flat.type) ? [flat] : flat.children;
    const within = isRepeated(flat.type) ? onFault : faultsWithin(flat, onFault);
    const converted = parts.map(({ index, convert }) =>
      convert(children[index] ?? nullVector(NULL, length, arena), arena, within),
    );
    return flatVector(type, length, 0, isRepeated(flat.type) ? 0 : flat.validity, converted);
  };
  return { type, convert };
}

function conformer(from: DataType, field: TableField, path: string): Conformer {
  if (field.mode === 'REPEATED') return listConformer(from, field, path);
  if (isRepeated(from)) throw mismatch(from, field, path);
  const value = valueConformer(from, field, path);
  if (field.mode !== 'REQUIRED') return value;
  const convert: Converter = (vector, arena, onFault) => {
    const converted = value.convert(vector, arena, onFault);
    checkRequired(converted, path, [[]], arena, onFault);
    return converted;
  };
  return { ...value, convert };
}

function listConformer(from: DataType, field: TableField, path: string): Conformer {
  if (!isRepeated(from) && from.kind !== 'null') throw mismatch(from, field, path);
  const item = valueConformer(childTypes(from)[0] ?? NULL, field, path);
  const type = { kind: 'list', item: item.type } as const;
  if (from.kind === 'null') return nulls(type);
  const convert: Converter = (vector, arena, onFault) => {
    const flat = flatten(vector, arena);
    const within = faultsWithin(flat, onFault);
    const items = item.convert(itemsOf(flat, arena), arena, within);
    checkRequired(items, path, [[]], arena, (index) =>
      within(index, path, 'it has a list with a null in it, which BigQuery cannot store'),
    );
    const ranges = arena.allocate(flat.length * widthOf(type));
    kernels.layOutSpans(flat.values, flat.length, 0, ranges);
    return flatVector(type, flat.length, ranges, flat.validity, [items]);
  };
  return { type, convert };
}

function valueConformer(from: DataType, field: TableField, path: string): Conformer {
  if (field.fields) {
    const schema = recordFields(from);
    if (!schema && from.kind !== 'null') throw mismatch(from, field, path);
    const record = recordConformer(schema ?? [], field.fields, `${path}.`);
    return schema ? record : nulls(record.type);
  }
  if (UNLOADABLE_TYPES.has(field.type)) {
    const message = `The column "${path}" is ${field.type} in the table, which BigQuery cannot load from Parquet. Write to a table where it is STRING.`;
    throw new QueryError('UNSUPPORTED', message, { column: path });
  }
  const type = stagedType(from, field);
  if (from.kind === 'null') return nulls(type);
  if (field.type === 'TIME' && from.kind === 'string') return { type, convert: timeParser(path) };
  const isNumber = isNumeric(from) || (from.kind === 'string' && field.type === 'BIGNUMERIC');
  const fits = isNumeric(type) ? isNumber && field.type !== 'TIME' : from.kind === type.kind;
  if (!fits) throw mismatch(from, field, path);
  return { type, convert: converterFor({ from, to: type, path }, 'UTC') };
}

function stagedType(from: DataType, field: TableField): DataType {
  if (field.type === 'TIME') return INT64;
  const { type } = bigQuerySchema([{ ...field, mode: 'NULLABLE' }]).schema[0]!;
  if (field.type !== 'BIGNUMERIC' || type.kind === 'decimal') return type;
  const scale = Math.min(Number(field.scale ?? (field.precision ? 0 : 38)), WIDE_DECIMAL.scale);
  const fitsAsItIs = from.kind === 'decimal' && (!field.precision || from.scale <= scale);
  return fitsAsItIs ? from : decimalType(38, scale);
}

function nulls(type: DataType): Conformer {
  return { type, convert: ({ length }, arena): Vector => nullVector(type, length, arena) };
}

/** From text such as `10:30:00.5` to microseconds since midnight. */
function timeParser(path: string): Converter {
  return (vector, arena, onFault) => {
    const times = (readValues(vector, arena) as (string | null)[]).map((text, row) => {
      const [, hours, minutes, seconds = '0', fraction = ''] = TIME_OF_DAY.exec(text ?? '') ?? [];
      if (hours === undefined) {
        if (text !== null) onFault(row, path, `${JSON.stringify(text)} is not a time of day`);
        return null;
      }
      const whole = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
      return BigInt(whole * 1e6 + Number(fraction.padEnd(6, '0')));
    });
    return vectorOf(INT64, times, arena);
  };
}

function mismatch(from: DataType, { type, mode }: TableField, column: string): QueryError {
  const wanted = mode === 'REPEATED' ? `REPEATED ${type}` : type;
  const message = `The column "${column}" is ${formatType(from)} in the frame, but ${wanted} in BigQuery. Cast it.`;
  return new QueryError('TYPE_MISMATCH', message, { column });
}

/** What the file must say beyond our types. BigQuery may refuse an optional column as REQUIRED. */
export function fieldNotes(
  fields: readonly TableField[],
  above: readonly string[] = [],
): FieldNote[] {
  return fields.flatMap(({ name, type, mode, fields: inner = [] }) => {
    const path = [...above, name];
    const isRequired = mode === 'REQUIRED';
    const meaning = type === 'TIME' ? 'time' : type === 'DATETIME' ? 'localTimestamp' : undefined;
    const own: FieldNote[] = isRequired || meaning ? [{ path, isRequired, meaning }] : [];
    return [...own, ...fieldNotes(inner, path)];
  });
}
