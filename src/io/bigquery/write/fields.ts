// The BigQuery schema that a frame is written under: its own types, unless a schema file or the
// table that is there says otherwise.
import { QueryError } from '../../../engine/errors.js';
import {
  type DataType,
  type Field,
  type Schema,
  type SimpleKind,
  childTypes,
} from '../../../engine/plan/types.js';
import type { TableField } from '../resources.js';
import { allowedName, namedAs } from './names.js';

const TYPE_NAMES: Record<SimpleKind, string> = {
  null: 'STRING',
  boolean: 'BOOLEAN',
  int8: 'INTEGER',
  int16: 'INTEGER',
  int32: 'INTEGER',
  int64: 'INTEGER',
  float32: 'FLOAT',
  float64: 'FLOAT',
  string: 'STRING',
  binary: 'BYTES',
  date: 'DATE',
  timestamp: 'TIMESTAMP',
};

/** Parquet loads cannot fill columns of these types. */
export const UNLOADABLE_TYPES = new Set(['JSON', 'INTERVAL', 'RANGE']);

/** BigQuery has no array of arrays, so an inner one becomes a record with this one field. */
const INNER_LIST = 'list';

export function isRepeated({ kind }: DataType): boolean {
  return kind === 'list' || kind === 'map';
}

/** The fields of a struct, or of the record that stands for a list or map within another. */
export function recordFields(type: DataType): Schema | undefined {
  if (isRepeated(type)) return [{ name: INNER_LIST, type }];
  return type.kind === 'struct' ? type.fields : undefined;
}

function itemOf(type: DataType): DataType {
  return isRepeated(type) ? childTypes(type)[0]! : type;
}

function fieldOf({ name, type }: Field): TableField {
  const item = itemOf(type);
  const start = { name: allowedName(name), mode: isRepeated(type) ? 'REPEATED' : 'NULLABLE' };
  const fields = recordFields(item);
  if (fields) return { ...start, type: 'RECORD', fields: fields.map(fieldOf) };
  if (item.kind !== 'decimal') return { ...start, type: TYPE_NAMES[item.kind as SimpleKind] };
  const { precision, scale } = item;
  const decimal = scale <= 9 && precision - scale <= 29 ? 'NUMERIC' : 'BIGNUMERIC';
  return { ...start, type: decimal, precision: String(precision), scale: String(scale) };
}

/** The `known` fields, and after them those that only the frame has, at every depth. */
export function withFieldsOf(schema: Schema, known: readonly TableField[]): TableField[] {
  const kept = known.map((field) => {
    const own = namedAs(schema, field.name);
    const inner = own && field.fields && recordFields(itemOf(own.type));
    return inner ? { ...field, fields: withFieldsOf(inner, field.fields!) } : field;
  });
  return [...kept, ...schema.filter(({ name }) => !namedAs(known, name)).map(fieldOf)];
}

/** The table's fields, and after them the new ones, which its old rows cannot be required to have. */
export function extendedBy(
  existing: readonly TableField[],
  wanted: readonly TableField[],
): TableField[] {
  const kept = existing.map((field) => {
    const inner = field.fields && namedAs(wanted, field.name)?.fields;
    return inner ? { ...field, fields: extendedBy(field.fields!, inner) } : field;
  });
  const added = wanted.filter(({ name }) => !namedAs(existing, name));
  return [
    ...kept,
    ...added.map((field) => (field.mode === 'REQUIRED' ? { ...field, mode: 'NULLABLE' } : field)),
  ];
}

/** A column that a frame lacks is null, where the table allows that. */
export function checkNoneLacking(
  schema: Schema,
  fields: readonly TableField[],
  path: string,
): void {
  const column = fields.find(
    ({ name, mode }) => mode === 'REQUIRED' && !namedAs(schema, name),
  )?.name;
  if (column === undefined) return;
  const message = `The column "${column}" is required in ${path}, but the frame lacks it. Add it.`;
  throw new QueryError('UNKNOWN_COLUMN', message, { column });
}
