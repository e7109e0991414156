// What each mode does with the files that are already in a table's folder.
import type { QueryContext } from '../../../engine/connectors.js';
import { InputError, OutputError } from '../../../engine/errors.js';
import { namesOf } from '../../../engine/plan/names.js';
import { type Schema, formatType } from '../../../engine/plan/types.js';
import { fileNameOf, pathBelow } from '../../storage/paths.js';
import { listCommitted } from '../commit/listing.js';
import type { Table } from '../commit/table.js';
import { parsePartitionValue, partitionFolder, partitionsOf } from '../hive.js';
import { isHiddenName } from '../read/find-files.js';
import { mergeSchemas } from '../read/merge-schemas.js';
import type { CheckedTarget } from './target.js';

/** Starts the name of the file that keeps a table with no rows readable. */
export const EMPTY_FILE_PREFIX = 'part-empty-';

/** Paths below the table's folder. */
export interface OldFiles {
  readonly data: readonly string[];
  /** Checksums and summaries that other tools keep about the data files. */
  readonly companions: readonly string[];
}

const SUMMARIES = ['_metadata', '_common_metadata'];
/** Readers of these folders trust a log that Heddle does not keep. */
const FOREIGN_LOGS = ['_delta_log', '_spark_metadata', '.hoodie'];

const DATA_ENDINGS = {
  parquet: /\.(parquet|parq|pq)$/i,
  csv: /\.(csv|tsv)(\.\w+)?$/i,
  json: /\.(jsonl|ndjson|json)(\.\w+)?$/i,
};

/** Lists a table, and refuses it unless the write's mode allows what is there. */
export async function findOldFiles(
  table: Table,
  target: CheckedTarget,
  query: Pick<QueryContext, 'settings' | 'signal'>,
): Promise<OldFiles> {
  let foreignLog: string | undefined;
  const skip = (path: string, isFolder: boolean): boolean => {
    if (isFolder && FOREIGN_LOGS.includes(path)) foreignLog = path;
    return isHiddenName(fileNameOf(path)) && (isFolder || !isCompanion(path));
  };
  const { files } = await listCommitted(table.store, table.path, query, {
    skip,
    signal: query.signal,
  });
  if (foreignLog) {
    throw refused(
      target,
      `it has a ${foreignLog} folder, so another tool keeps a log of its files`,
    );
  }
  const paths = files.map(({ listedAs }) => pathBelow(table.path, listedAs));
  const data = paths.filter((path) => !isCompanion(path));
  if (target.mode === 'error' && data.length > 0) throw outputExists(target);
  for (const path of data) checkOldFile(path, target);
  return { data, companions: paths.filter(isCompanion) };
}

function isCompanion(path: string): boolean {
  return SUMMARIES.includes(path) || /^\..*\.crc$/.test(fileNameOf(path));
}

export function isEmptyFile(path: string): boolean {
  return path.startsWith(EMPTY_FILE_PREFIX);
}

export function outputExists({ path, singleFile }: CheckedTarget): OutputError {
  const modes = singleFile ? 'overwrite' : 'overwrite, overwrite-partitions or append';
  const message = `${path} already exists. Write elsewhere, or choose the mode ${modes}.`;
  return new OutputError('OUTPUT_EXISTS', message, { file: path });
}

export function refused(
  { path }: Pick<CheckedTarget, 'path'>,
  reason: string,
  advice = 'Write elsewhere.',
): OutputError {
  return new OutputError('OUTPUT_REFUSED', `Will not write to ${path}: ${reason}. ${advice}`, {
    file: path,
  });
}

export function checkOldFile(path: string, target: CheckedTarget): void {
  const { mode, format, partitionBy } = target;
  const name = fileNameOf(path);
  const partitions = partitionsOf(path);
  const isPart = name.startsWith('part-');
  // A text file that no engine named is more likely someone's only copy than a table's part.
  const isData =
    (mode === 'overwrite' &&
      isPart &&
      Object.values(DATA_ENDINGS).some((ending) => ending.test(name))) ||
    (DATA_ENDINGS[format].test(name) && (isPart || format === 'parquet' || mode === 'append'));
  if (!isData || partitions.length < path.split('/').length - 1) {
    const reason = `it holds ${path}, which is not part of a ${format} table`;
    throw refused(target, reason, 'Move that away, or write elsewhere.');
  }
  if (mode === 'overwrite' || isEmptyFile(path)) return;

  const advice = 'Give it the partitions that it has, or overwrite all of it.';
  const [had, wanted] = [partitions, partitionBy].map((fields) => JSON.stringify(namesOf(fields)));
  if (had !== wanted)
    throw refused(target, `it is partitioned by ${had}, not by ${wanted}`, advice);
  for (const [index, { name: column, type }] of partitionBy.entries()) {
    if (parsePartitionValue(partitions[index]!.text, type) !== undefined) continue;
    throw refused(target, `"${column}" is ${formatType(type)} here, but not in ${path}`, advice);
  }
}

/** A file's partition as Heddle spells it. Another tool may have written `month=01` for `month=1`. */
function folderOf(path: string, { partitionBy }: CheckedTarget): string {
  const folders = partitionsOf(path).map(({ name, text }, index) => {
    const { type } = partitionBy[index]!;
    return partitionFolder(name, parsePartitionValue(text, type)!, type);
  });
  return folders.join('/');
}

/** The data files that go when rows are written to these partitions. */
export function replacedFiles(
  { data }: OldFiles,
  target: CheckedTarget,
  folders: ReadonlySet<string>,
): string[] {
  return data.filter((path) => {
    if (target.mode === 'overwrite') return true;
    if (isEmptyFile(path)) return folders.size > 0;
    return target.mode === 'overwrite-partitions' && folders.has(folderOf(path, target));
  });
}

/** The companions that would be wrong once the table changes and these data files are gone. */
export function staleCompanions(
  { data, companions }: OldFiles,
  removed: ReadonlySet<string>,
): string[] {
  const kept = new Set(data.filter((path) => !removed.has(path)));
  return companions.filter((path) => !kept.has(path.replace(/(^|\/)\.([^/]*)\.crc$/, '$1$2')));
}

/** A table's columns with a frame's added. It refuses types that could not be read together. */
export function widenColumns(
  path: string,
  had: Schema,
  added: Schema,
  isText: boolean = false,
): Schema {
  try {
    return mergeSchemas([had, added].map((type) => ({ type, file: path, inferred: isText })));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const reason = `column "${error.column}" has a type there that the new rows do not fit`;
    throw refused({ path }, reason, 'Cast it to that type, or overwrite the table.');
  }
}
