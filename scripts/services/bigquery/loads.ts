// Load jobs: each changes its table wholly or not at all.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { TableReference } from '../../../src/io/bigquery/address.js';
import type { Layout, TableField } from '../../../src/io/bigquery/resources.js';
import { checkEvolution, checkFields } from './fields.js';
import { checkParquet } from './parquet-check.js';
import { check, checkKeys } from './refusal.js';
import { type Warehouse, dayOf, isByIngestion, isIn, rowsOf } from './warehouse.js';

export interface LoadConfiguration extends Layout {
  readonly destinationTable: TableReference;
  readonly sourceUris?: readonly string[];
  readonly sourceFormat: string;
  readonly parquetOptions?: { readonly enableListInference?: boolean };
  readonly schema: { readonly fields: readonly TableField[] };
  readonly createDisposition?: string;
  readonly writeDisposition?: string;
  readonly schemaUpdateOptions?: readonly string[];
}

const KEYS = [
  ...[
    'destinationTable',
    'sourceUris',
    'sourceFormat',
    'parquetOptions',
    'decimalTargetTypes',
    'schema',
  ],
  ...[
    'timePartitioning',
    'clustering',
    'createDisposition',
    'writeDisposition',
    'schemaUpdateOptions',
  ],
];

export async function load(
  warehouse: Warehouse,
  configuration: LoadConfiguration,
  files: readonly Uint8Array[],
): Promise<{ outputRows: string }> {
  checkKeys(configuration, KEYS);
  const {
    destinationTable,
    schema,
    writeDisposition = 'WRITE_APPEND',
    schemaUpdateOptions,
  } = configuration;
  const { fields } = schema;
  check(configuration.sourceFormat === 'PARQUET', 'Only Parquet is loaded here.');
  checkFields(fields);
  const infersLists = configuration.parquetOptions?.enableListInference ?? false;
  const rows = files.reduce((sum, bytes) => sum + checkParquet(bytes, fields, infersLists), 0);
  const paths = files.map((bytes, index) => {
    const path = join(warehouse.folder, `${index}.parquet`);
    // Some file systems are slow to write over a file.
    rmSync(path, { force: true });
    writeFileSync(path, bytes);
    return `'${path}'`;
  });
  const source = `read_parquet([${paths.join()}])`;

  const { table: existing, partition } = warehouse.find(destinationTable);
  const mayCreate = configuration.createDisposition !== 'CREATE_NEVER' && partition === undefined;
  const table =
    existing || !mayCreate
      ? warehouse.get(destinationTable)
      : await warehouse.create({ ...configuration, tableReference: destinationTable });
  try {
    const layoutOf = ({ timePartitioning, clustering }: Layout): string =>
      JSON.stringify([timePartitioning, clustering]);
    const statesLayout = configuration.timePartitioning ?? configuration.clustering;
    check(
      !statesLayout || layoutOf(configuration) === layoutOf(table),
      'Incompatible table partitioning specification.',
    );
    const replacesAll = writeDisposition === 'WRITE_TRUNCATE' && partition === undefined;
    check(
      !replacesAll || !schemaUpdateOptions,
      'Schema update options need an append or a partition.',
    );
    if (!replacesAll)
      checkEvolution(
        table.fields,
        fields,
        schemaUpdateOptions?.includes('ALLOW_FIELD_ADDITION') ?? false,
      );
    if (writeDisposition === 'WRITE_EMPTY')
      check(
        (await warehouse.count(rowsOf(table, partition))) === 0,
        'Already Exists: the table has rows.',
        'duplicate',
      );
    if (partition && !isByIngestion(table)) {
      const strays = await warehouse.count(`${source} WHERE NOT (${isIn(table, partition)})`);
      check(strays === 0, `Some rows belong to different partitions rather than ${partition}.`);
    }

    const isReshaped = replacesAll || JSON.stringify(fields) !== JSON.stringify(table.fields);
    const day = partition && isByIngestion(table) ? `, ${dayOf(partition)} AS _PARTITIONTIME` : '';
    await warehouse.atomically(`
      ${isReshaped ? warehouse.reshaping(table, fields, !replacesAll) : ''}
      ${writeDisposition === 'WRITE_TRUNCATE' ? `DELETE FROM ${rowsOf(table, partition)};` : ''}
      INSERT INTO ${rowsOf(table)} BY NAME SELECT *${day} FROM ${source}`);
  } catch (error) {
    if (!existing) await warehouse.drop(table);
    throw error;
  }
  table.fields = fields;
  warehouse.touch(table, partition);
  return { outputRows: `${rows}` };
}
