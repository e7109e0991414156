// Reading a table through the REST API, as JSON. Ranges of rows are fetched side by side, and the
// workers turn each into a local Parquet file. It is slow beside an export, but needs no bucket.
import type { QueryContext } from '../../../engine/connectors.js';
import { InputError } from '../../../engine/errors.js';
import { namesOf } from '../../../engine/plan/names.js';
import { bigQuerySchema } from '../../schema/bigquery.js';
import type { FileInfo } from '../../storage/store.js';
import { storeFor } from '../../storage/stores.js';
import type { StagingSettings } from '../../table/write/file-series.js';
import { checkTarget } from '../../table/write/target.js';
import type { Client } from '../client.js';
import type { Row, Table, TableField } from '../resources.js';
import { localScratch } from '../scratch.js';
import type { Page } from './page-files.js';

const MOST_PAGE_ROWS = 10_000;
/** As BigQuery counts them. Parsed JSON takes many times as much memory. */
const PAGE_BYTES = 1 << 20;

/** With no `wanted` fields it gives all. The files are in the order of the rows. */
export async function fetchPages(
  table: Table,
  wanted: readonly TableField[] | undefined,
  client: Client,
  query: QueryContext,
): Promise<FileInfo[]> {
  const { tableReference, lastModifiedTime } = table;
  const all = table.schema!.fields!;
  const fields = wanted ?? all;
  const selectedFields = fields.length < all.length ? namesOf(fields).join(',') : undefined;
  const total = await client.countRows(tableReference);
  const rowBytes = Number(table.numBytes ?? 0) / total || 1;
  const pageRows = Math.min(MOST_PAGE_ROWS, Math.ceil(PAGE_BYTES / rowBytes));
  const { path: file } = client.purpose;
  const changed = new InputError(
    'INPUT_CHANGED',
    `${file} changed while it was being read. Try again.`,
    { file },
  );

  async function fetchPage(start: number): Promise<Page> {
    const count = Math.min(pageRows, total - start);
    let rows: readonly Row[] = [];
    while (rows.length < count) {
      const range = { startIndex: start + rows.length, maxResults: count - rows.length };
      const more = await client.listRows(tableReference, { ...range, selectedFields });
      if (more.length === 0) throw changed;
      rows = rows.concat(more);
    }
    return { name: String(start).padStart(15, '0'), rows };
  }

  const folder = await localScratch(query);
  const target = await checkTarget(
    { format: 'parquet', path: folder, options: {} },
    bigQuerySchema(fields).schema,
  );
  const step = {
    plugin: 'bigqueryPages',
    settings: { target, prefix: `${folder}/` } satisfies StagingSettings,
  };
  for (let start = 0; start < total; start += pageRows * client.concurrency) {
    const count = Math.min(client.concurrency, Math.ceil((total - start) / pageRows));
    const pages = Array.from({ length: count }, (_, page) => fetchPage(start + page * pageRows));
    await query.map(step, await Promise.all(pages));
  }
  // Pages are found by position, so they are of one table only if nothing changed it meanwhile.
  if ((await client.getTable(tableReference))?.lastModifiedTime !== lastModifiedTime) throw changed;
  return (await storeFor(folder, query.settings)).list(folder);
}
