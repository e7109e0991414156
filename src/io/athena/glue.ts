import type * as Sdk from '@aws-sdk/client-glue';
import { HeddleError, OutputError, QueryError, ResourceError } from '../../engine/errors.js';
import type { Schema } from '../../engine/plan/types.js';
import { hiveType, inBatches } from './statements.js';
import type { CatalogTable, TableName } from './table.js';

export interface GlueOptions {
  /** These default to the AWS SDK's configuration, as the credentials do. */
  readonly region?: string | undefined;
  readonly endpoint?: string | undefined;
  readonly signal: AbortSignal;
}

export interface Registration {
  readonly isNew: boolean;
  readonly partitionsAdded: number;
}

const HIVE_PARQUET = 'org.apache.hadoop.hive.ql.io.parquet';

/**
 * Creates a table in the Glue catalog, or updates the columns of the one that is there for the same
 * folder, and adds the partitions that it lacks. It removes nothing, and can be run again.
 */
export async function registerTable(
  { database = 'default', table: name }: TableName,
  table: CatalogTable,
  { signal, ...configuration }: GlueOptions,
): Promise<Registration> {
  if (!table.location.startsWith('s3://')) {
    const message = `Glue takes only tables on S3, not ${table.location}. Give the s3:// address that the files will have as the location option.`;
    throw new QueryError('INVALID_ARGUMENT', message);
  }
  const glue = new (await loadSdk()).Glue(configuration);
  const catalog = new Catalog(glue, database.toLowerCase(), name.toLowerCase(), signal);
  try {
    return {
      isNew: await catalog.define(table),
      partitionsAdded: await catalog.addPartitions(table),
    };
  } catch (error) {
    throw signal.aborted || error instanceof HeddleError
      ? error
      : refusal(`${database}.${name}`, error as Error);
  } finally {
    glue.destroy();
  }
}

async function loadSdk(): Promise<typeof Sdk> {
  try {
    return await import('@aws-sdk/client-glue');
  } catch (cause) {
    const message = 'Registering a table needs a package: npm install @aws-sdk/client-glue';
    throw new ResourceError('INSTALLATION_BROKEN', message, { cause });
  }
}

function refusal(table: string, cause: Error): HeddleError {
  const message = `Glue did not register ${table}: ${(cause.message || cause.name).replace(/\.$/, '')}.`;
  if (cause.name === 'EntityNotFoundException') {
    return new OutputError('OUTPUT_REFUSED', `${message} Create the database first.`, { cause });
  }
  const isDenied = /AccessDenied|Credentials|UnrecognizedClient|ExpiredToken/.test(cause.name);
  const advice = isDenied
    ? 'Check the AWS credentials, and that they may use glue:GetTable, CreateTable, UpdateTable and BatchCreatePartition.'
    : 'Check the region, and run it again.';
  return new ResourceError(
    isDenied ? 'STORE_DENIED' : 'STORE_UNAVAILABLE',
    `${message} ${advice}`,
    { cause },
  );
}

function columnsOf(schema: Schema): Sdk.Column[] {
  return schema.map(({ name, type }) => ({
    Name: name.toLowerCase(),
    Type: hiveType(type, fieldName),
  }));
}

/** In Glue a type is text with no quoting. */
function fieldName(name: string): string {
  if (!/[<>:,]/.test(name)) return name;
  throw new QueryError(
    'INVALID_ARGUMENT',
    `Glue cannot name the struct field "${name}". Rename it.`,
  );
}

function storageOf({ columns }: CatalogTable, location: string): Sdk.StorageDescriptor {
  return {
    Columns: columnsOf(columns),
    Location: location,
    InputFormat: `${HIVE_PARQUET}.MapredParquetInputFormat`,
    OutputFormat: `${HIVE_PARQUET}.MapredParquetOutputFormat`,
    SerdeInfo: { SerializationLibrary: `${HIVE_PARQUET}.serde.ParquetHiveSerDe` },
  };
}

class Catalog {
  constructor(
    private readonly glue: Sdk.Glue,
    private readonly DatabaseName: string,
    private readonly name: string,
    private readonly abortSignal: AbortSignal,
  ) {}

  /** Returns whether the table is new. */
  async define(table: CatalogTable): Promise<boolean> {
    const { glue, DatabaseName, name, abortSignal } = this;
    const old = await this.find();
    const TableInput: Sdk.TableInput = {
      Name: name,
      TableType: 'EXTERNAL_TABLE',
      Description: old?.Description,
      Owner: old?.Owner,
      Parameters: { ...old?.Parameters, EXTERNAL: 'TRUE', classification: 'parquet' },
      PartitionKeys: columnsOf(table.partitionKeys),
      StorageDescriptor: storageOf(table, table.location),
    };
    if (!old) {
      await glue.createTable({ DatabaseName, TableInput }, { abortSignal });
      return true;
    }
    const layoutOf = ({ StorageDescriptor, PartitionKeys = [] }: Sdk.TableInput): string =>
      `${StorageDescriptor?.Location?.replace(/\/+$/, '')} by (${PartitionKeys.map((key) => key.Name).join(', ')})`;
    if (layoutOf(old) !== layoutOf(TableInput)) {
      const message = `${DatabaseName}.${name} is already the table of ${layoutOf(old)}. Drop it, or choose another name.`;
      throw new OutputError('OUTPUT_EXISTS', message);
    }
    const comments = new Map(
      old.StorageDescriptor!.Columns?.map(({ Name, Comment }) => [Name, Comment]),
    );
    for (const column of TableInput.StorageDescriptor!.Columns!)
      column.Comment = comments.get(column.Name);
    await glue.updateTable({ DatabaseName, TableInput }, { abortSignal });
    return false;
  }

  async addPartitions(table: CatalogTable): Promise<number> {
    const { glue, DatabaseName, name: TableName, abortSignal } = this;
    let added = 0;
    for (const batch of inBatches(table.partitions)) {
      const PartitionInputList = batch.map(({ values, location }) => ({
        Values: [...values],
        StorageDescriptor: storageOf(table, location),
      }));
      const { Errors = [] } = await glue.batchCreatePartition(
        { DatabaseName, TableName, PartitionInputList },
        { abortSignal },
      );
      const fault = Errors.find((each) => each.ErrorDetail?.ErrorCode !== 'AlreadyExistsException');
      if (fault)
        throw new Error(
          `partition ${fault.PartitionValues?.join(', ')}: ${fault.ErrorDetail?.ErrorMessage}`,
        );
      added += batch.length - Errors.length;
    }
    return added;
  }

  private async find(): Promise<Sdk.Table | undefined> {
    const { glue, DatabaseName, name: Name, abortSignal } = this;
    try {
      return (await glue.getTable({ DatabaseName, Name }, { abortSignal })).Table;
    } catch (error) {
      if ((error as Error).name === 'EntityNotFoundException') return undefined;
      throw error;
    }
  }
}
