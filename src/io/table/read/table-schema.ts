// What columns a table has, found by opening as few of its files as is sound.
import type { QueryContext } from '../../../engine/connectors.js';
import { InputError, QueryError } from '../../../engine/errors.js';
import { parseSchema as parseSchemaSpec } from '../../../engine/frame/type-spec.js';
import { findField, matchName, namesOf } from '../../../engine/plan/names.js';
import { type DataType, INT64, STRING, type Schema } from '../../../engine/plan/types.js';
import type { DeclaredSchema } from '../../schema/declared.js';
import { readSchemaFile } from '../../schema/schema-file.js';
import { normalizePath } from '../../storage/paths.js';
import { ORIGIN_COLUMNS } from './file-plan.js';
import type { FoundInput } from './find-files.js';
import type { Shape } from './inspect.js';
import { type Claim, mergeSchemas } from './merge-schemas.js';
import type { ReadRequest } from './options.js';
import { withPartitionColumns } from './partitions.js';
import type { TableFiles } from './scan.js';

export async function declaredSchema(
  request: ReadRequest,
  query: QueryContext,
): Promise<DeclaredSchema | undefined> {
  const declared = await givenSchema(request, query);
  if (!declared || !request.extraColumns) return declared;
  const extra = parseSchemaSpec(request.extraColumns).filter(
    ({ name }) => matchName(namesOf(declared.schema), name) === undefined,
  );
  return { ...declared, schema: [...declared.schema, ...extra] };
}

async function givenSchema(
  { schema, schemaFile }: ReadRequest,
  query: QueryContext,
): Promise<DeclaredSchema | undefined> {
  if (typeof schema === 'object') return { schema: parseSchemaSpec(schema), required: [] };
  if (schema !== undefined) return (await import('../../schema/parse.js')).parseSchema(schema);
  if (schemaFile === undefined) return undefined;
  const path = normalizePath(schemaFile);
  const bytes = await readSchemaFile(path, query);
  return (await import('../../schema/parse.js')).parseSchemaFile(bytes, path);
}

/** The merged columns of the files, and then those of their folders. */
export async function discoverSchema(
  inputs: readonly FoundInput[],
  files: TableFiles,
  request: ReadRequest,
  query: QueryContext,
): Promise<Schema> {
  const claims = await claimsOf(inputs, files, request, query);
  const merged = mergeSchemas(claims, request.jsonColumns);
  const recorded = inputs.flatMap((input) => input.partitionTypes ?? []);
  const schema = withPartitionColumns(merged, files.all, recorded);
  if (schema.length === 0) {
    const file = files.all[0]!.name;
    const message = `${file} is empty, so its columns are unknown. Give a schema to read it as no rows.`;
    throw new InputError('INPUT_UNREADABLE', message, { file });
  }
  return withJsonTypes(schema, files, request.jsonColumns ?? [], query);
}

/** Where a table's commit record vouches for the columns of all its files, none is opened. */
async function claimsOf(
  inputs: readonly FoundInput[],
  files: TableFiles,
  { mergeSchema = true, format = 'parquet' }: ReadRequest,
  query: QueryContext,
): Promise<Claim<Schema>[]> {
  const recorded = inputs.flatMap(({ schema, files: found }) =>
    found.map(() => (format === 'parquet' ? schema : undefined)),
  );
  const first = files.all.find(({ file }) => file.size > 0) ?? files.all[0]!;
  const deciding = mergeSchema ? files.all : [first];
  const unknown = deciding.filter(({ index }) => !recorded[index]);
  const findings = await files.inspect(unknown, query);
  const shapes = new Map(unknown.map((file, at) => [file, findings[at]!.shape]));
  const claims = new Map<Schema, Claim<Schema>>();
  for (const file of deciding) {
    const { schema, inferred = false }: Omit<Shape, 'format'> = shapes.get(file) ?? {
      schema: recorded[file.index]!,
    };
    if (!claims.has(schema)) claims.set(schema, { type: schema, file: file.name, inferred });
  }
  return [...claims.values()];
}

/** Gives each JSON column that is text in every file the struct that holds all of its objects. */
async function withJsonTypes(
  table: Schema,
  files: TableFiles,
  jsonColumns: readonly string[],
  query: QueryContext,
): Promise<Schema> {
  const named = new Set(jsonColumns.map((name) => findField(table, name)));
  const wanted = [...named].filter(({ type }) => type.kind === 'string');
  if (wanted.length === 0) return table;
  const surveys = await files.surveyJson({ table, wanted, origins: {}, filters: [] }, query);
  return table.map((field) => {
    const at = wanted.indexOf(field);
    if (at < 0) return field;
    const { name } = field;
    const claims = surveys.map(({ file, schemas }) => {
      const type: DataType = { kind: 'struct', fields: schemas[at]! };
      return { type: [{ name, type }], file, inferred: true };
    });
    if (surveys.some(({ schemas }) => schemas[at]!.length > 0)) return mergeSchemas(claims)[0]!;
    const message = `Column "${name}" holds no JSON object with fields. Declare its type in a schema.`;
    throw new InputError('INPUT_AMBIGUOUS', message, { column: name });
  });
}

export function withOriginColumns(schema: Schema, request: ReadRequest): Schema {
  return ORIGIN_COLUMNS.reduce((fields, option) => {
    const name = request[option];
    if (name === undefined) return fields;
    if (matchName(namesOf(fields), name) === undefined) {
      return [...fields, { name, type: option === 'fileColumn' ? STRING : INT64 }];
    }
    const message = `The table has a column "${name}" already. Give ${option} another name.`;
    throw new QueryError('DUPLICATE_COLUMN', message, { column: name });
  }, schema);
}
