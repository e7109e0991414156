// The tables: their rows in DuckDB, and beside them what BigQuery would know of each.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type DuckDBConnection, DuckDBInstance, type DuckDBValue } from '@duckdb/node-api';
import { type TableReference, nameOf } from '../../../src/io/bigquery/address.js';
import type { Layout, Row, Table, TableField } from '../../../src/io/bigquery/resources.js';
import { cellOf, checkFields, duckdbType, quote } from './fields.js';
import { check } from './refusal.js';

/** Jobs outside the US and the EU can be found only by their location, so this is the strict case. */
export const LOCATION = 'asia-northeast3';
const PSEUDO_COLUMN = { name: '_PARTITIONTIME', type: 'TIMESTAMP' };

export interface StoredTable extends Layout {
  readonly reference: TableReference;
  readonly created: number;
  readonly expires: string | undefined;
  fields: readonly TableField[];
  /** A test may make it pass for a `VIEW`, whose rows only a query finds. */
  type?: string;
  /** When each partition was last loaded. */
  readonly loaded: Map<string, number>;
  /** When the table last changed in a way that may have touched any partition. */
  changed: number;
  modified: number;
}

export class Warehouse {
  readonly tables = new Map<string, StoredTable>();
  readonly folder = mkdtempSync(join(tmpdir(), 'heddle-fake-bigquery-'));
  private time = 0;
  private queue: Promise<unknown> = Promise.resolve();

  private constructor(readonly duckdb: DuckDBConnection) {}

  static async open(): Promise<Warehouse> {
    const offline = { autoinstall_known_extensions: 'false', autoload_known_extensions: 'false' };
    const duckdb = await (
      await DuckDBInstance.create(':memory:', { threads: '1', ...offline })
    ).connect();
    await duckdb.run("SET TimeZone = 'UTC'");
    return new Warehouse(duckdb);
  }

  async close(): Promise<void> {
    await this.inTurn(async () => this.duckdb.closeSync());
    rmSync(this.folder, { recursive: true, force: true });
  }

  /** Never the same twice, so that the order of changes can be told. */
  now(): number {
    return (this.time = Math.max(this.time + 1, Date.now()));
  }

  /** All use of DuckDB is one piece of work after another. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => undefined);
    return result;
  }

  /** A name may end in a partition decorator. */
  find(reference: TableReference): {
    table: StoredTable | undefined;
    partition: string | undefined;
  } {
    const [tableId, partition] = reference.tableId.split('$') as [string, string?];
    const table = this.tables.get(nameOf({ ...reference, tableId }));
    if (table && partition !== undefined) {
      check(
        table.timePartitioning,
        'Cannot use a partition decorator on a table that is not partitioned.',
      );
      const isNull = partition === '__NULL__' && table.timePartitioning.field;
      check(/^\d{8}$/.test(partition) || isNull, `Invalid partition ${partition}.`);
    }
    return { table, partition };
  }

  get(reference: TableReference): StoredTable {
    const { table } = this.find(reference);
    check(table, `Not found: Table ${nameOf(reference)}`, 'notFound');
    return table;
  }

  async create(
    { tableReference: reference, schema, timePartitioning, clustering }: Table,
    expires?: string,
  ): Promise<StoredTable> {
    const name = nameOf(reference);
    check(!this.tables.has(name), `Already Exists: Table ${name}`, 'duplicate');
    checkFields(schema?.fields);
    const fields = schema!.fields!;
    const typeOf = (column: string): string =>
      `${fields.find((field) => field.name === column)?.type}`;
    const field = timePartitioning?.field;
    check(!field || /DATE|TIMESTAMP/.test(typeOf(field)), `Cannot partition by ${field}.`);
    check(
      !clustering?.fields.some((each) => /undefined|FLOAT|RECORD/.test(typeOf(each))),
      'Invalid clustering.',
    );
    const created = this.now();
    const times = {
      created,
      changed: created,
      modified: created,
      loaded: new Map<string, number>(),
    };
    const table = { reference, fields, timePartitioning, clustering, expires, ...times };
    await this.duckdb.run(`CREATE TABLE ${quote(name)} (${definitionOf(table)})`);
    this.tables.set(name, table);
    return table;
  }

  async drop({ reference }: StoredTable): Promise<void> {
    await this.duckdb.run(`DROP TABLE ${quote(nameOf(reference))}`);
    this.tables.delete(nameOf(reference));
  }

  /** The statements that give a table other fields, and maybe keep its rows. */
  reshaping(table: StoredTable, fields: readonly TableField[], keepsRows: boolean): string {
    const name = quote(nameOf(table.reference));
    return `ALTER TABLE ${name} RENAME TO old; CREATE TABLE ${name} (${definitionOf({ ...table, fields })});
      ${keepsRows ? `INSERT INTO ${name} BY NAME FROM old;` : ''} DROP TABLE old;`;
  }

  async atomically(statements: string): Promise<void> {
    try {
      await this.duckdb.run(`BEGIN; ${statements}; COMMIT`);
    } catch (error) {
      await this.duckdb.run('ROLLBACK').catch(() => undefined);
      throw error;
    }
  }

  touch(table: StoredTable, partition?: string): void {
    table.modified = this.now();
    if (partition === undefined) table.changed = table.modified;
    else table.loaded.set(partition, table.modified);
  }

  async values(sql: string, parameters?: Record<string, DuckDBValue>): Promise<DuckDBValue[][]> {
    return (await this.duckdb.runAndReadAll(sql, parameters)).getRows();
  }

  async count(from: string): Promise<number> {
    return Number((await this.values(`SELECT count(*) FROM ${from}`))[0]![0]);
  }

  async describe(reference: TableReference): Promise<Table> {
    const [table, { partition }] = [this.get(reference), this.find(reference)];
    const { type = 'TABLE', timePartitioning, clustering, created, changed } = table;
    const fields = table.fields.map(reordered);
    const rows = type === 'VIEW' ? 0 : await this.count(rowsOf(table, partition));
    const modified = partition
      ? Math.max(changed, table.loaded.get(partition) ?? 0)
      : table.modified;
    return {
      ...{
        tableReference: reference,
        type,
        schema: { fields },
        timePartitioning,
        clustering,
      },
      ...{ numRows: `${rows}`, numBytes: `${rows * fields.length * 8}` },
      ...{ creationTime: `${created}`, lastModifiedTime: `${modified}` },
    };
  }

  async page(table: StoredTable, start: number, count: number, selected?: string): Promise<Row[]> {
    check(table.type !== 'VIEW', 'Cannot list a table of type VIEW.');
    const fields = table.fields.filter(({ name }) => selected?.split(',').includes(name) ?? true);
    const columns = fields.map(({ name }) => quote(name)).join();
    const rows = await this.values(
      `SELECT ${columns} FROM ${rowsOf(table)} LIMIT ${count} OFFSET ${start}`,
    );
    return rows.map((row) => ({ f: row.map((value, index) => cellOf(value, fields[index]!)) }));
  }
}

export function isByIngestion({ timePartitioning }: Layout): boolean {
  return timePartitioning !== undefined && !timePartitioning.field;
}

/** With the pseudo-column, if the table has it. */
export function allFieldsOf(table: StoredTable): readonly TableField[] {
  return isByIngestion(table) ? [...table.fields, PSEUDO_COLUMN] : table.fields;
}

export function dayOf(partition: string): string {
  return partition === '__NULL__'
    ? 'NULL'
    : `DATE '${partition.replace(/(....)(..)(..)/, '$1-$2-$3')}'`;
}

export function isIn({ timePartitioning }: Layout, partition: string): string {
  // Casting a time in a zone to a date is slow, and a backfill would do it for every row and day.
  if (!timePartitioning!.field) return `_PARTITIONTIME = ${dayOf(partition)}::TIMESTAMPTZ`;
  return `${quote(timePartitioning!.field)}::DATE IS NOT DISTINCT FROM ${dayOf(partition)}`;
}

/** What follows `FROM`. */
export function rowsOf(table: StoredTable, partition?: string): string {
  return quote(nameOf(table.reference)) + (partition ? ` WHERE ${isIn(table, partition)}` : '');
}

/** The service does not give back the JSON that it was sent. */
function reordered({ type, mode, name, ...rest }: TableField): TableField {
  return { type, mode, name, ...rest };
}

function definitionOf(table: StoredTable): string {
  const ending = (field: TableField): string =>
    field === PSEUDO_COLUMN
      ? "DEFAULT date_trunc('day', now())"
      : field.mode === 'REQUIRED'
        ? 'NOT NULL'
        : '';
  return allFieldsOf(table)
    .map((field) => `${quote(field.name)} ${duckdbType(field)} ${ending(field)}`)
    .join();
}
