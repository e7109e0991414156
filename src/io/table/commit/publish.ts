// What follows a commit's decision. Each step can be repeated, by its writer or by the next one.
import { posix } from 'node:path';
import { HeddleError } from '../../../engine/errors.js';
import { UNFINISHED_FILE_PREFIX } from '../../storage/local/local-store.js';
import { absolutePath, fileNameOf, joinPath, pathBelow } from '../../storage/paths.js';
import { type Marker, type StoreSettings, commitFile, openTable, readLog } from './log.js';
import type { CommitRecord } from './record.js';
import {
  OWN_FOLDER,
  SUCCESS_FILE,
  type Table,
  followReference,
  ownPath,
  versionIn,
} from './table.js';

/** How many records stay. A version whose record is gone could be claimed a second time. */
export const RECORDS_KEPT = 16;
/** Until a half-written record is this old, its writer may be alive. */
const UNFINISHED_FILE_LIFE_MS = 10 * 60_000;

async function createEmpty({ store }: Table, path: string): Promise<void> {
  await (await store.create(path)).close();
}

export function mark(table: Table, { version }: CommitRecord, marker: Marker): Promise<void> {
  return createEmpty(table, commitFile(table, version, marker));
}

/** Makes a table's files what a commit says. Nothing is removed until every new file is in place. */
export async function publish(table: Table, record: CommitRecord): Promise<void> {
  const { store } = table;
  const inTable = (path: string): string => joinPath(table.path, path);
  if (record.group) await mark(table, record, 'committed');
  await store.delete([inTable(SUCCESS_FILE)]);
  try {
    await store.move(
      record.added.map(({ staged, path }) => ({
        from: ownPath(table, 'staged', record.staging, staged),
        to: inTable(path),
      })),
    );
    await store.delete(record.removed.map(inTable));
    for (const folder of vacatedFolders(record)) await store.removeEmptyFolders(inTable(folder));
  } catch (error) {
    // The next writer may have finished this commit, and replaced its files already.
    if (!(await store.stat(commitFile(table, record.version, 'done')))) throw error;
  }
  await createEmpty(table, inTable(SUCCESS_FILE));
  await mark(table, record, 'done');
}

/** The outermost folders of partitions that lost files and got none. */
function vacatedFolders({ added, removed }: CommitRecord): Set<string> {
  const filled = new Set(['.', ...added.map(({ path }) => posix.dirname(path))]);
  const vacated = removed.filter((path) => !filled.has(posix.dirname(path)));
  return new Set(vacated.map((path) => path.slice(0, path.indexOf('/'))));
}

/**
 * Finishes a commit that another writer made. The first table of a group keeps the decision only
 * for a while, so it is finished last.
 */
export async function finishForAnother(
  table: Table,
  record: CommitRecord,
  settings: StoreSettings,
): Promise<void> {
  const [first, ...others] = record.group?.tables.map((name) => followReference(name, table)) ?? [];
  for (const path of first === absolutePath(table.path) ? others : []) {
    const other = await openTable(path, settings);
    const { current, isPublished } = await readLog(other, settings);
    if (current?.id === record.id && !isPublished) await publish(other, current);
  }
  await publish(table, record);
}

/**
 * Removes old records, and what was staged by writes that began before this commit: they were
 * killed, or will lose to it. What cannot be removed now is left for the next commit.
 */
export async function tidy(table: Table, record: CommitRecord): Promise<void> {
  const { store } = table;
  const own = joinPath(table.path, OWN_FOLDER);
  const isSpent = (relativePath: string): boolean => {
    const [area, name = ''] = relativePath.split('/');
    const version = versionIn(name) ?? Infinity;
    if (area === 'staged') return version < record.version;
    if (area === 'inputs') return version <= record.version && name !== record.inputs;
    return area === 'commits' && version <= record.version - RECORDS_KEPT;
  };
  const spentFolders: string[] = [];
  try {
    const files = await store.list(own, {
      skip(relativePath, isFolder) {
        if (isFolder && isSpent(relativePath)) spentFolders.push(joinPath(own, relativePath));
        return false;
      },
    });
    const spent = files.filter(({ path, modified }) =>
      fileNameOf(path).startsWith(UNFINISHED_FILE_PREFIX)
        ? Date.now() - modified > UNFINISHED_FILE_LIFE_MS
        : isSpent(pathBelow(own, path)),
    );
    await store.delete(spent.map(({ path }) => path));
    for (const folder of spentFolders) await store.removeEmptyFolders(folder);
  } catch (error) {
    if (!(error instanceof HeddleError)) throw error;
  }
}
