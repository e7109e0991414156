// Hive's DDL, which Athena takes too.
import type { DataType, Schema } from '../../engine/plan/types.js';
import type { CatalogTable, TableName } from './table.js';

/** Glue takes this many at a time, and a statement with as many stays within Athena's length limit. */
const PARTITIONS_AT_A_TIME = 100;

const TYPE_NAMES: Partial<Record<DataType['kind'], string>> = {
  null: 'void',
  int8: 'tinyint',
  int16: 'smallint',
  int32: 'int',
  int64: 'bigint',
  float32: 'float',
  float64: 'double',
};

/** `spell` writes the name of a struct's field. */
export function hiveType(type: DataType, spell: (name: string) => string): string {
  switch (type.kind) {
    case 'decimal':
      return `decimal(${type.precision},${type.scale})`;
    case 'list':
      return `array<${hiveType(type.item, spell)}>`;
    case 'map':
      return `map<${hiveType(type.key, spell)},${hiveType(type.value, spell)}>`;
    case 'struct':
      return `struct<${type.fields.map((field) => `${spell(field.name)}:${hiveType(field.type, spell)}`).join(',')}>`;
    default:
      return TYPE_NAMES[type.kind] ?? type.kind;
  }
}

function quoteName(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

function quoteText(text: string): string {
  const octal = (character: string): string =>
    `\\${character.charCodeAt(0).toString(8).padStart(3, '0')}`;
  return `'${text.replace(/['\\]/g, '\\$&').replace(/(?=\p{ASCII})\p{Cc}/gu, octal)}'`;
}

function columnList(columns: Schema): string {
  const lines = columns.map(
    ({ name, type }) => `  ${quoteName(name)} ${hiveType(type, quoteName)}`,
  );
  return `(\n${lines.join(',\n')}\n)`;
}

export function inBatches<Item>(items: readonly Item[]): Item[][] {
  return Array.from({ length: Math.ceil(items.length / PARTITIONS_AT_A_TIME) }, (_, index) =>
    items.slice(index * PARTITIONS_AT_A_TIME, (index + 1) * PARTITIONS_AT_A_TIME),
  );
}

/** The statement that creates a table, and those that add its partitions. All can be run again. */
export function statementsFor({ database, table: own }: TableName, table: CatalogTable): string[] {
  const { columns, partitionKeys, partitions, location } = table;
  const name = [database ?? [], own].flat().map(quoteName).join('.');
  const create = [
    `CREATE EXTERNAL TABLE IF NOT EXISTS ${name} ${columnList(columns)}`,
    ...(partitionKeys.length > 0 ? [`PARTITIONED BY ${columnList(partitionKeys)}`] : []),
    'STORED AS PARQUET',
    `LOCATION ${quoteText(location)};`,
  ];
  const lines = partitions.map((partition) => {
    const values = partitionKeys.map(
      (key, index) => `${quoteName(key.name)} = ${quoteText(partition.values[index]!)}`,
    );
    return `  PARTITION (${values.join(', ')}) LOCATION ${quoteText(partition.location)}`;
  });
  const additions = inBatches(lines).map(
    (some) => `ALTER TABLE ${name} ADD IF NOT EXISTS\n${some.join('\n')};`,
  );
  return [create.join('\n'), ...additions];
}
