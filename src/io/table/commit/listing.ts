// Listing a folder as its commits say it is, even if one of them was stopped half way.
import type { QueryContext } from '../../../engine/connectors.js';
import { InputError } from '../../../engine/errors.js';
import type { Schema } from '../../../engine/plan/types.js';
import {
  absolutePath,
  byPath,
  fileNameOf,
  folderOf,
  joinPath,
  pathBelow,
} from '../../storage/paths.js';
import type { ListOptions, Store, StoredFile } from '../../storage/store.js';
import { parsePartitionFolder } from '../hive.js';
import { type Log, readLog } from './log.js';
import type { CommitRecord } from './record.js';
import { OWN_FOLDER, type Table, ownPath, schemaMark } from './table.js';

export interface CommittedFile extends StoredFile {
  /** Its place in the table. `path` is elsewhere if its commit has yet to move it. */
  readonly listedAs: string;
}

export interface CommittedListing {
  /** In order of `listedAs`. Nothing from a `_heddle` folder is listed under its own name. */
  readonly files: CommittedFile[];
  /** The types that the partition columns were written with, if this is one table of ours. */
  readonly partitionTypes?: Schema;
  /** The columns in the files, if every data file that is listed is known to have just these. */
  readonly schema?: Schema;
}

type ListingContext = Pick<QueryContext, 'settings'>;

/** A folder that may be a table, at, above or below the listed one. */
interface Place extends Table {
  /** The way from the table down to the listed folder, such as `year=2019/`, or nothing. */
  readonly down: string;
}

interface Snapshot {
  readonly table: Place;
  readonly log: Log;
}

const MOST_ATTEMPTS = 10;

const logsSeen = new WeakMap<ListingContext, Map<string, Log>>();

/** A table's commits when an action first listed it. A write to it must find them the same. */
export function logSeenBy(query: ListingContext, table: Table): Log | undefined {
  return logsSeen.get(query)?.get(absolutePath(table.path));
}

/**
 * The files in a folder, which may be a table, a partition of one, or hold several. A listing takes
 * time, so it counts only if the same commits are in force before and after it.
 */
export async function listCommitted(
  store: Store,
  folder: string,
  query: ListingContext,
  options: ListOptions = {},
): Promise<CommittedListing> {
  const places = new Map(placesAbove(store, folder).map((place) => [place.path, place]));
  const readLogs = (): Promise<Snapshot[]> =>
    Promise.all(
      [...places.values()].map(async (table) => ({
        table,
        log: await readLog(table, query.settings),
      })),
    );
  let before = await readLogs();
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    // Files move from staging to the table, so looking in that order misses none.
    const unmoved = await Promise.all(before.map((seen) => unmovedFiles(seen, folder, options)));
    let isOurs = before.some(({ log }) => log.version > 0);
    const listed = await store.list(folder, {
      ...options,
      skip(relativePath, isFolder) {
        if (!isFolder || fileNameOf(relativePath) !== OWN_FOLDER) {
          return options.skip?.(relativePath, isFolder) ?? false;
        }
        const path = joinPath(folder, relativePath.slice(0, -`/${OWN_FOLDER}`.length));
        if (!places.has(path)) places.set(path, { store, path, down: '' });
        isOurs = true;
        return true;
      },
    });
    const after = isOurs ? await readLogs() : before;
    const isSteady = after.every(({ log }, at) => log.current?.id === before[at]?.log.current?.id);
    if (isSteady) {
      remember(query, after);
      return describe(before, overlay(before, folder, listed, unmoved.flat()));
    }
    before = after;
  }
  const message = `${folder} was written to every time it was listed. Run again when it is quieter.`;
  throw new InputError('INPUT_CHANGED', message, { file: folder });
}

/** The folder itself, and each that it could be a partition of. */
function placesAbove(store: Store, folder: string): Place[] {
  const places = [{ store, path: folder, down: '' }];
  for (;;) {
    const { path, down } = places.at(-1)!;
    const name = fileNameOf(path);
    if (!parsePartitionFolder(name)) return places;
    places.push({ store, path: folderOf(path), down: `${name}/${down}` });
  }
}

/** A table's file as a listing of `folder` names it, if it lies in that folder. */
function pathInListing({ path, down }: Place, folder: string, file: string): string | undefined {
  if (down === '') return joinPath(path, file);
  return file.startsWith(down) ? joinPath(folder, file.slice(down.length)) : undefined;
}

function unpublished({ current, isPublished }: Log): CommitRecord | undefined {
  return isPublished ? undefined : current;
}

async function unmovedFiles(
  { table, log }: Snapshot,
  folder: string,
  options: ListOptions,
): Promise<CommittedFile[]> {
  const record = unpublished(log);
  if (!record) return [];
  const places = new Map(record.added.map(({ staged, path }) => [staged, path]));
  const staging = ownPath(table, 'staged', record.staging);
  return (await table.store.list(staging)).flatMap((file) => {
    const place = places.get(pathBelow(staging, file.path));
    const listedAs = place && pathInListing(table, folder, place);
    return listedAs && isWanted(pathBelow(folder, listedAs), options) ? { ...file, listedAs } : [];
  });
}

/** Whether a listing with these options would show a file. */
function isWanted(relativePath: string, { skip, shallow, namePrefix = '' }: ListOptions): boolean {
  const names = relativePath.split('/');
  if ((shallow && names.length > 1) || !relativePath.startsWith(namePrefix)) return false;
  return !names.some((_, at) => skip?.(names.slice(0, at + 1).join('/'), at < names.length - 1));
}

function overlay(
  snapshots: readonly Snapshot[],
  folder: string,
  listed: readonly StoredFile[],
  unmoved: readonly CommittedFile[],
): CommittedFile[] {
  const files = listed.map((file) => ({ ...file, listedAs: file.path }));
  if (snapshots.every(({ log }) => log.isPublished)) return files;
  const byPlace = new Map([...unmoved, ...files].map((file) => [file.listedAs, file]));
  for (const { table, log } of snapshots) {
    for (const removed of unpublished(log)?.removed ?? []) {
      byPlace.delete(pathInListing(table, folder, removed) ?? '');
    }
  }
  return [...byPlace.values()].sort((a, b) => byPath({ path: a.listedAs }, { path: b.listedAs }));
}

function describe(snapshots: readonly Snapshot[], files: CommittedFile[]): CommittedListing {
  const records = snapshots.flatMap(({ log }) => log.current ?? []);
  const record = records[0];
  if (!record || records.length > 1) return { files };
  const mark = `-${schemaMark(record.schema)}.`;
  const names = files
    .map((file) => fileNameOf(file.listedAs))
    .filter((name) => !/^[._]/.test(name));
  const isUniform = record.format === 'parquet' && names.every((name) => name.includes(mark));
  return { files, partitionTypes: record.partitionBy, ...(isUniform && { schema: record.schema }) };
}

function remember(query: ListingContext, snapshots: readonly Snapshot[]): void {
  const seen = logsSeen.get(query) ?? new Map<string, Log>();
  logsSeen.set(query, seen);
  for (const { table, log } of snapshots) {
    const key = absolutePath(table.path);
    if (!seen.has(key)) seen.set(key, log);
  }
}
