// Query jobs. ZetaSQL analyses every statement against the tables, and then DuckDB runs it.
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type DuckDBValue, listValue } from '@duckdb/node-api';
import type { TableReference } from '../../../src/io/bigquery/address.js';
import type { TableField } from '../../../src/io/bigquery/resources.js';
import { checkFields, duckdbType, quote } from './fields.js';
import { check, checkKeys } from './refusal.js';
import { type Warehouse, allFieldsOf, rowsOf } from './warehouse.js';

export interface QueryConfiguration {
  readonly query: string;
  readonly useLegacySql?: boolean;
  readonly queryParameters?: readonly {
    readonly name: string;
    readonly parameterType: {
      readonly type: string;
      readonly arrayType?: { readonly type: string };
    };
    readonly parameterValue: {
      readonly value?: string;
      readonly arrayValues?: { value: string }[];
    };
  }[];
  destinationTable?: TableReference;
}

export interface Analysis {
  readonly kind: string;
  readonly duckdb: string;
  readonly fields: readonly TableField[];
  readonly target: string | null;
  readonly options: Readonly<Record<string, string>>;
}

export type SaveObject = (uri: string, bytes: Uint8Array) => Promise<void>;

const EXPORTED_FILES = 3;

function parametersOf({ queryParameters = [] }: QueryConfiguration): TableField[] {
  return queryParameters.map(({ name, parameterType: { type, arrayType } }) =>
    arrayType ? { name, type: arrayType.type, mode: 'REPEATED' } : { name, type },
  );
}

export async function analyse(
  warehouse: Warehouse,
  configuration: QueryConfiguration,
  analyser: string,
): Promise<Analysis> {
  checkKeys(configuration, ['query', 'useLegacySql', 'parameterMode', 'queryParameters']);
  check(configuration.useLegacySql === false, 'Legacy SQL is the default.', 'invalidQuery');
  const { query: sql } = configuration;
  const named = [...warehouse.tables].filter(([name]) => sql.includes(name));
  const tables = Object.fromEntries(named.map(([name, table]) => [name, allFieldsOf(table)]));
  const body = JSON.stringify({ sql, tables, parameters: parametersOf(configuration) });
  const reply = (await (await fetch(analyser, { method: 'POST', body })).json()) as Analysis & {
    error?: string;
  };
  check(
    !reply.error,
    `${reply.error}`,
    reply.error?.includes('Table not found') ? 'notFound' : 'invalidQuery',
  );
  return reply;
}

/** Returns the job's `statistics.query`. */
export async function runQuery(
  warehouse: Warehouse,
  configuration: QueryConfiguration,
  { kind, duckdb, fields, target, options }: Analysis,
  save: SaveObject,
): Promise<object> {
  const types = new Map(
    parametersOf(configuration).map((field) => [field.name, duckdbType(field)]),
  );
  const values: Record<string, DuckDBValue> = {};
  const sql = duckdb.replace(/\$(\w+)/g, (whole, name: string) => {
    const { value, arrayValues } =
      configuration.queryParameters?.find((each) => each.name === name)?.parameterValue ?? {};
    if (arrayValues?.length === 0) return `[]::${types.get(name)}`;
    if (!types.has(name)) return whole;
    values[name] = value ?? listValue(arrayValues!.map((item) => item.value));
    return `${whole}::${types.get(name)}`;
  });

  if (target) {
    const table = warehouse.tables.get(target)!;
    const before = await warehouse.count(rowsOf(table));
    const changed = Number((await warehouse.values(sql, values))[0]![0]);
    const grown = (await warehouse.count(rowsOf(table))) - before;
    warehouse.touch(table);
    const dmlStats =
      grown < 0
        ? { deletedRowCount: `${-grown}` }
        : { insertedRowCount: `${grown}`, updatedRowCount: `${changed - grown}` };
    return { statementType: kind, dmlStats };
  }

  // A star in DuckDB also gives the pseudo-column, which the analyser's list of columns does not have.
  const named = fields.map((field, index) =>
    field.name.startsWith('$') ? { ...field, name: `f${index}_` } : field,
  );
  checkFields(named);
  const columns = fields.map(({ name }, index) =>
    name.startsWith('$') ? `#${index + 1}` : quote(name),
  );
  const selected = `SELECT ${columns.join()} FROM (${sql})`;
  if (kind === 'EXPORT_DATA') {
    check(options.format === 'PARQUET', 'Only Parquet is exported here.');
    await exportRows(warehouse, `(${selected})`, fields, options.uri!, save, values);
    return { statementType: kind };
  }
  const tableReference = { projectId: 'results', datasetId: '_anonymous', tableId: randomUUID() };
  const table = await warehouse.create({ tableReference, schema: { fields: named } });
  await warehouse.values(`INSERT INTO ${rowsOf(table)} ${selected}`, values);
  configuration.destinationTable = tableReference;
  return { statementType: kind };
}

export async function exportRows(
  warehouse: Warehouse,
  from: string,
  fields: readonly TableField[],
  pattern: string,
  save: SaveObject,
  values?: Record<string, DuckDBValue>,
): Promise<void> {
  check(/^gs:\/\/[^*]+\*[^*]*$/.test(pattern), 'The URI needs one wildcard.');
  check(
    !JSON.stringify(fields).includes('"type":"JSON"'),
    'Type JSON is not supported for Parquet exports.',
  );
  const columns = fields.map(({ name }) => quote(name)).join();
  await warehouse.values(
    `CREATE OR REPLACE TABLE exported AS SELECT ${columns} FROM ${from}`,
    values,
  );
  const path = join(warehouse.folder, 'exported.parquet');
  for (let part = 0; part < EXPORTED_FILES; part++) {
    await warehouse.values(
      `COPY (FROM exported WHERE rowid % ${EXPORTED_FILES} = ${part}) TO '${path}'`,
    );
    await save(pattern.replace('*', `${part}`.padStart(12, '0')), readFileSync(path));
  }
}
