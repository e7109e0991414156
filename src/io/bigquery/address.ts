import { invalid } from '../../engine/options.js';

/** As BigQuery's API names a table. */
export interface TableReference {
  readonly projectId: string;
  readonly datasetId: string;
  readonly tableId: string;
}

/** An old project's id may start with a domain, as in `example.com:shop`. */
const ADDRESS =
  /^bq:\/\/((?:[a-z0-9.-]+:)?[a-z0-9][a-z0-9-]*)\.(\w{1,1024})\.([\p{L}\p{M}\p{N}\p{Pc}\p{Pd} ]{1,1024})$/iu;

export function parseAddress(path: string): TableReference {
  const [, projectId, datasetId, tableId] = (typeof path === 'string' && ADDRESS.exec(path)) || [];
  if (projectId && datasetId && tableId) return { projectId, datasetId, tableId };
  throw invalid(
    `${String(path)} does not name a BigQuery table, as bq://project.dataset.table does. ` +
      "A table's name has letters, digits, underscores, dashes and spaces.",
  );
}

/** Such as `shop.analytics.events`. */
export function nameOf({ projectId, datasetId, tableId }: TableReference): string {
  return `${projectId}.${datasetId}.${tableId}`;
}

export function addressOf(table: TableReference): string {
  return `bq://${nameOf(table)}`;
}

/** One partition of a table, such as `events$20191130`, or with no partition the table itself. */
export function decorated(table: TableReference, partition: string | undefined): TableReference {
  return partition === undefined ? table : { ...table, tableId: `${table.tableId}$${partition}` };
}
