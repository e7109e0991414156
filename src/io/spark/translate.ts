// From a plan to what is sent to Spark. It may look at the inputs, but gives the cluster no work, so
// whatever cannot run there is refused before anything has started.
import type { RecordBatch } from 'apache-arrow';
import { toArrowSchema, toRecordBatch } from '../../engine/columns/to-arrow.js';
import { withArena } from '../../engine/memory/arena.js';
import { optimize } from '../../engine/optimizer/optimize.js';
import { fingerprint } from '../../engine/plan/expressions.js';
import type { PersistedNode, Plan, ScanNode } from '../../engine/plan/nodes.js';
import type { RemoteAction } from '../../engine/scheduler/remote.js';
import { allBatches } from '../../engine/scheduler/results.js';
import { cacheName } from './cache.js';
import { scanExport } from './read/exports.js';
import { type FileScan, scanFiles } from './read/scan.js';
import { tableOf } from './read/table.js';
import { notOnSpark } from './refusal.js';
import { settingsFor } from './settings.js';
import { compilePlan } from './sql/compile.js';
import type { Leaf } from './sql/nodes.js';
import { quoteName } from './sql/spelling.js';
import { type SparkQuery, type View, newViewName, viewStatements } from './views.js';

export interface Translation extends SparkQuery {
  /** The persisted frames that it reads, which must be in Spark's cache first. */
  readonly persisted: readonly { node: PersistedNode; computation: Translation | undefined }[];
  readonly inputs: readonly Input[];
}

/** One scan of files. */
export interface Input {
  readonly source: number;
  /** The name of its view, under which Spark counts its rows unless the files state them. */
  readonly name: string;
  readonly rows: number | undefined;
  readonly paths: readonly string[];
}

/** A server takes requests of up to 128 MiB, and its driver keeps the rows in its own memory. */
const MOST_SENT_BYTES = 64 << 20;

const STORAGE_LEVELS = {
  memory: 'MEMORY_ONLY',
  'memory-and-disk': 'MEMORY_AND_DISK',
  disk: 'DISK_ONLY',
};

export function translate(plan: Plan, action: RemoteAction): Promise<Translation> {
  return translateOptimized(optimize(plan), action);
}

async function translateOptimized(
  plan: Plan,
  action: RemoteAction,
  isNested = false,
): Promise<Translation> {
  // Scans that want the same of one source share a view.
  const leaves = new Map<string, [ScanNode | PersistedNode, string]>();
  const relationOf = (leaf: Leaf): string => {
    if (leaf.kind === 'shared') throw new Error('Spark runs each output by itself.');
    const key = fingerprint(
      leaf.kind === 'scan' ? [leaf.source, leaf.schema, leaf.filters] : leaf.id,
    );
    if (!leaves.has(key))
      leaves.set(key, [leaf, leaf.kind === 'scan' ? newViewName() : cacheName(leaf.id)]);
    return quoteName(leaves.get(key)![1]);
  };
  const text = compilePlan(plan, { relationOf, isNested });
  const views: View[] = [];
  const inputs: Input[] = [];
  const persisted: Translation['persisted'][number][] = [];
  for (const [node, name] of leaves.values()) {
    if (node.kind === 'persisted') {
      const computation =
        node.computation && (await translateOptimized(node.computation, action, true));
      persisted.push({ node, computation });
      continue;
    }
    const found = await scanOrSend(node, name, action);
    if ('kind' in found) {
      views.push(found);
      continue;
    }
    const { query, isCounted, ...input } = found;
    views.push({ kind: 'query', name, query, isCounted });
    inputs.push({ ...input, name, source: node.source });
  }
  return { text, views, inputs, persisted };
}

async function scanOrSend(
  node: ScanNode,
  name: string,
  action: RemoteAction,
): Promise<FileScan | View> {
  const { query } = action;
  const source = query.sources[node.source]!;
  const table = tableOf(source, query);
  if (table) return scanFiles(table, node, query);
  const scan = await source.scan(node, query);
  const exported = await scanExport(scan, node, query);
  if (exported) return exported;
  const begun = query.scanOf({ ...source, schema: node.schema, scan: () => Promise.resolve(scan) });
  return sentRows(begun as ScanNode, name, action);
}

async function sentRows(node: ScanNode, name: string, action: RemoteAction): Promise<View> {
  const schema = toArrowSchema(node.schema);
  const batches: RecordBatch[] = [];
  let [rows, bytes] = [0, 0];
  for await (const batch of allBatches(await action.openHere(node))) {
    rows += batch.length;
    batches.push(withArena((arena) => toRecordBatch(batch, schema, arena)));
    bytes += batches.at(-1)!.data.byteLength;
    if (bytes <= MOST_SENT_BYTES) continue;
    throw notOnSpark(
      `A frame of over ${MOST_SENT_BYTES >> 20} MiB from this machine, the ${node.label},`,
      'Write it to files that the cluster can read. For BigQuery, set its staging option.',
    );
  }
  if (node.schema.length > 0) return { kind: 'rows', name, columns: node.schema, batches };
  const query = { text: `SELECT * FROM range(${rows})`, views: [] };
  return { kind: 'query', name, query, isCounted: false };
}

/** The same work, with other columns selected from its result and then maybe further clauses. */
export function selectFrom(
  translation: Translation,
  columns: readonly string[],
  rest = '',
): Translation {
  const name = newViewName();
  const views = [{ kind: 'query', name, query: translation, isCounted: false }] as const;
  return { ...translation, views, text: `SELECT ${columns.join(', ')} FROM ${name} ${rest}` };
}

export function cacheStatement({ id, level }: PersistedNode, query: string): string {
  const options = `OPTIONS ('storageLevel' '${STORAGE_LEVELS[level]}')`;
  // Spark finds cached rows by their plan, and drops them with any view of an equal one.
  const unlikeOthers = `WHERE '${cacheName(id)}' IS NOT NULL`;
  return `CACHE TABLE ${cacheName(id)} ${options} AS\nSELECT * FROM (\n${query}\n) ${unlikeOthers}`;
}

/** A script that `spark-sql` can run. A frame of more than `mostRows` local rows is left out. */
export function scriptOf(
  translations: readonly Translation[],
  timeZone: string,
  mostRows: number = Infinity,
): string {
  const cached = new Set<number>();
  const setUp = ({ persisted, views }: Translation): string[] => [
    ...persisted.flatMap(({ node, computation }) => {
      if (!computation || cached.has(node.id)) return [];
      cached.add(node.id);
      return [...setUp(computation), cacheStatement(node, computation.text)];
    }),
    ...viewStatements(views, mostRows),
  ];
  const settings = Object.entries(settingsFor(timeZone)).map((pair) => `SET ${pair.join('=')}`);
  const statements = translations.flatMap((each) => [...setUp(each), each.text]);
  return `${[settings.join(';\n'), ...statements].join(';\n\n')};`;
}

export async function explainAsSql(plan: Plan, action: RemoteAction): Promise<string> {
  // Its rows would be exported, only to be deleted before the script could run.
  const table = action.query.sources.find(({ label }) => label.startsWith('bigquery '));
  if (table) throw notOnSpark(`A script that reads ${table.label}`, 'Export the table first.');
  return scriptOf([await translate(plan, action)], action.query.settings.timeZone);
}
