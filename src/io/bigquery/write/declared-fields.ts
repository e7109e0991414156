// The fields that a write's `schema` or `schemaFile` option declares.
import type { QueryContext } from '../../../engine/connectors.js';
import type { BigQueryTableOptions } from '../../../engine/frame/bigquery-outputs.js';
import { type FieldPath, pathsBelow } from '../../../engine/json/field-path.js';
import { invalid } from '../../../engine/options.js';
import { parseSchema, schemaText } from '../../schema/parse.js';
import { readSchemaFile } from '../../schema/schema-file.js';
import { normalizePath } from '../../storage/paths.js';
import type { TableField } from '../resources.js';
import { UNLOADABLE_TYPES, withFieldsOf } from './fields.js';
import { allowedName, renamings } from './names.js';

/** The names that the service itself gives. */
const USUAL_NAMES = new Map([
  ['INT64', 'INTEGER'],
  ['FLOAT64', 'FLOAT'],
  ['BOOL', 'BOOLEAN'],
  ['STRUCT', 'RECORD'],
  ['DECIMAL', 'NUMERIC'],
  ['BIGDECIMAL', 'BIGNUMERIC'],
]);

export async function declaredFields(
  { schema, schemaFile }: BigQueryTableOptions,
  query: QueryContext,
): Promise<TableField[]> {
  if (schema !== undefined && schemaFile !== undefined)
    throw invalid('Give a schema or a schemaFile, not both.');
  if (schema === undefined && schemaFile === undefined) return [];
  const text = schema ?? (await textOfFile(normalizePath(schemaFile!), query));
  if (typeof text !== 'string')
    throw invalid("A write's schema must be text: BigQuery's JSON, or DDL.");
  const declared = parseSchema(text, schemaFile);
  renamings(declared.schema);
  if (!/^\s*[[{]/.test(text)) {
    const required = declared.required.map((path) => path.map(allowedName));
    return withModes(withFieldsOf(declared.schema, []), required);
  }
  const json = JSON.parse(text.trim()) as { schema?: unknown };
  const held = (json.schema ?? json) as TableField[] | { fields: TableField[] };
  return (Array.isArray(held) ? held : held.fields).map((field) => tidied(field, query));
}

async function textOfFile(path: string, query: QueryContext): Promise<string> {
  return schemaText(await readSchemaFile(path, query), path);
}

function withModes(fields: readonly TableField[], required: readonly FieldPath[]): TableField[] {
  return fields.map((field) => {
    const below = pathsBelow(required, field.name);
    const isRequired = field.mode === 'NULLABLE' && below.some((path) => path.length === 0);
    return {
      ...field,
      ...(isRequired && { mode: 'REQUIRED' }),
      ...(field.fields && { fields: withModes(field.fields, below) }),
    };
  });
}

/** What has no meaning here, such as a policy tag, goes to BigQuery as it is. */
function tidied({ fields, ...field }: TableField, query: QueryContext): TableField {
  const given = field.type.trim().toUpperCase();
  const type = USUAL_NAMES.get(given) ?? given;
  const name = allowedName(field.name);
  const mode = (field.mode || 'NULLABLE').trim().toUpperCase();
  if (UNLOADABLE_TYPES.has(type)) {
    query.warn(`BigQuery cannot load ${type} from Parquet, so "${name}" is written as STRING.`);
    return { name, mode, type: 'STRING', description: field.description };
  }
  const inner = type === 'RECORD' && { fields: fields!.map((each) => tidied(each, query)) };
  return { ...field, name, mode, type, ...inner };
}
