// Reading a table's commits, to learn which one is in force.
import { OutputError } from '../../../engine/errors.js';
import type { Settings } from '../../../engine/settings.js';
import { fileNameOf } from '../../storage/paths.js';
import { storeFor } from '../../storage/stores.js';
import {
  type CommitRecord,
  type Decision,
  type Group,
  readDecision,
  readRecord,
} from './record.js';
import { type Table, followReference, ownPath, versionIn, versionName } from './table.js';

/** All that is needed in order to reach the other tables of a group. */
export type StoreSettings = Pick<Settings, 'connectors'>;

/** Empty files beside a record. `committed` is a table's own copy of its group's decision. */
export type Marker = 'committed' | 'done' | 'aborted';

export interface Log {
  /** The highest version that was claimed, or 0. */
  readonly version: number;
  /** The commit in force, if there has been one. */
  readonly current: CommitRecord | undefined;
  /** False while files of the commit in force have yet to be moved or removed. */
  readonly isPublished: boolean;
  /** The newest claim, if its group may yet be committed. */
  readonly undecided: CommitRecord | undefined;
}

export function commitFile(table: Table, version: number, ending: Marker | 'json'): string {
  return ownPath(table, 'commits', `${versionName(version)}.${ending}`);
}

export async function openTable(path: string, settings: StoreSettings): Promise<Table> {
  return { path, store: await storeFor(path, settings) };
}

/** The store and path of the file that decides a group. */
export async function decisionFile(
  table: Table,
  group: Group,
  settings: StoreSettings,
): Promise<[Table['store'], string]> {
  const first = await openTable(followReference(group.tables[0]!, table), settings);
  return [first.store, ownPath(first, 'commits', group.decision)];
}

export async function readLog(table: Table, settings: StoreSettings): Promise<Log> {
  const listed = await table.store.list(ownPath(table, 'commits'));
  const names = listed.map((file) => fileNameOf(file.path));
  const versions = names.flatMap((name) => (name.endsWith('.json') ? (versionIn(name) ?? []) : []));
  const newest = versions.at(-1) ?? 0;
  let undecided: CommitRecord | undefined;
  for (const version of versions.reverse()) {
    const has = (marker: Marker): boolean => names.includes(`${versionName(version)}.${marker}`);
    if (has('aborted')) continue;
    const record = await readRecord(table.store, commitFile(table, version, 'json'));
    if (!record) throw writeConflict(table);
    const outcome: Decision['outcome'] | undefined =
      !record.group || has('done') || has('committed')
        ? 'committed'
        : (await readDecision(...(await decisionFile(table, record.group, settings))))?.outcome;
    if (outcome === 'committed') {
      return { version: newest, current: record, isPublished: has('done'), undecided };
    }
    if (outcome === undefined && version === newest) undecided = record;
  }
  return { version: newest, current: undefined, isPublished: true, undecided };
}

export function writeConflict({ path }: Table): OutputError {
  return new OutputError(
    'WRITE_CONFLICT',
    `Another writer changed ${path} while this one was at work, so nothing was written. Run again.`,
    { file: path },
  );
}
