// Whether a Parquet file agrees with the schema that it is loaded under. Where reports of the real
// service differ, this takes the stricter.
import { type SchemaTree, parquetMetadata, parquetSchema } from 'hyparquet';
import type { TableField } from '../../../src/io/bigquery/resources.js';
import { check } from './refusal.js';

/** Returns the number of rows. */
export function checkParquet(
  bytes: Uint8Array,
  fields: readonly TableField[],
  infersLists: boolean,
): number {
  const metadata = parquetMetadata(new Uint8Array(bytes).buffer);
  const compare = ({ children }: SchemaTree, expected: readonly TableField[]): void => {
    for (const { name, mode } of expected)
      check(
        mode !== 'REQUIRED' || children.some(({ element }) => element.name === name),
        `Missing required field: ${name}.`,
      );
    for (const child of children) {
      const { name, converted_type, repetition_type } = child.element;
      const field = expected.find((each) => each.name === name);
      check(field, `The file's field ${name} is not in the schema.`);
      const isList = converted_type === 'LIST' && infersLists;
      check(
        isList === (field.mode === 'REPEATED'),
        `Field ${name} is repeated in one schema only.`,
      );
      check(
        isList || (repetition_type === 'REQUIRED') === (field.mode === 'REQUIRED'),
        `Field ${name} has changed mode.`,
      );
      const item = isList ? child.children[0]!.children[0]! : child;
      const types = typesOf(item);
      check(
        types.includes(field.type),
        `Field ${name} has changed type from ${field.type} to ${types[0]}.`,
      );
      if (field.fields) compare(item, field.fields);
    }
  };
  compare(parquetSchema(metadata), fields);
  return Number(metadata.num_rows);
}

/** The types of column that a field may be loaded into. */
function typesOf({
  element: { type, converted_type, logical_type },
  children,
}: SchemaTree): string[] {
  const annotation = logical_type?.type ?? converted_type ?? '';
  if (children.length > 0) return annotation ? ['a wrapped RECORD'] : ['RECORD'];
  if (annotation === 'DECIMAL') return ['NUMERIC', 'BIGNUMERIC'];
  if (/STRING|UTF8/.test(annotation)) return ['STRING', 'GEOGRAPHY'];
  if (logical_type?.type === 'TIMESTAMP' && !logical_type.isAdjustedToUTC)
    return ['TIMESTAMP', 'DATETIME'];
  if (annotation.startsWith('TIMESTAMP') || type === 'INT96') return ['TIMESTAMP'];
  if (annotation.startsWith('TIME')) return ['TIME'];
  if (annotation === 'DATE') return ['DATE'];
  if (type === 'INT32' || type === 'INT64') return ['INTEGER'];
  if (type === 'FLOAT' || type === 'DOUBLE') return ['FLOAT'];
  return [type === 'BOOLEAN' ? 'BOOLEAN' : 'BYTES'];
}
