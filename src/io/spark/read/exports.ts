// Sources that are not files, but whose scan exports them to a bucket, as a large BigQuery table's does.
import type { QueryContext, Scan } from '../../../engine/connectors.js';
import type { ScanNode } from '../../../engine/plan/nodes.js';
import { schemeOf } from '../../storage/paths.js';
import type { FileMorsel, ReaderSettings } from '../../table/read/scan.js';
import { aliased } from '../sql/steps.js';
import { quoteName } from '../sql/spelling.js';
import { type FileScan, scanFiles } from './scan.js';
import { describedHere } from './table.js';

/** The same scan for the cluster, or nothing if it reads anything that only this machine has. */
export async function scanExport(
  { reader, morsels }: Scan,
  node: ScanNode,
  query: QueryContext,
): Promise<FileScan | undefined> {
  if (reader.plugin !== 'files') return undefined;
  const parts = (morsels as readonly FileMorsel[]).flatMap((morsel) => morsel.parts);
  if (!parts.every(({ file }) => schemeOf(file.path))) return undefined;
  const files = [...new Map(parts.map((part) => [part.index, part])).values()];
  const { reading, request, rejects } = reader.settings as ReaderSettings;
  const { table: schema, origins, checks = [], given = request.wanted, filters } = request;
  const open = { files, reading, schema, origins, checks, rejects: rejects?.path };
  const scan = await scanFiles(
    describedHere(open, query),
    { ...node, schema: given, filters },
    query,
  );
  // The files may have other names for the columns.
  const columns = node.schema.map(({ name }, at) => aliased(quoteName(given[at]!.name), name));
  const text = `SELECT ${columns.join(', ') || '*'} FROM (${scan.query.text})`;
  return { ...scan, query: { ...scan.query, text } };
}
