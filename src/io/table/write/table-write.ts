// One table's part in a write, on the main thread.
import type { QueryContext } from '../../../engine/connectors.js';
import type { WriteSummary } from '../../../engine/frame/outputs.js';
import { joinPath, pathBelow } from '../../storage/paths.js';
import type { FoundIncrement } from '../commit/increment.js';
import { logSeenBy } from '../commit/listing.js';
import { openTable, readLog, writeConflict } from '../commit/log.js';
import type { AddedFile, Change, CommitRecord } from '../commit/record.js';
import { type Table, ownPath, schemaMark, versionName } from '../commit/table.js';
import type { Participant } from '../commit/transaction.js';
import type { StagedFile, StagingSettings } from './file-series.js';
import { prepareFolder } from './local-folders.js';
import {
  EMPTY_FILE_PREFIX,
  findOldFiles,
  isEmptyFile,
  refused,
  replacedFiles,
  staleCompanions,
  widenColumns,
} from './old-files.js';
import type { CheckedTarget } from './target.js';

/** The key of a write option that only a merge gives. */
export const REWRITE = Symbol('rewrite');

/** Makes an append replace some files, whose rows the frame holds again. */
export interface Rewrite {
  readonly operation: string;
  /** The commit that was in force when the files were chosen. */
  readonly base: string | undefined;
  /** Paths below the table's folder. */
  readonly files: readonly string[];
}

export interface TableRequest {
  readonly target: CheckedTarget;
  /** The commit's id. */
  readonly id: string;
  readonly increment: FoundIncrement | undefined;
  readonly rewrite: Rewrite | undefined;
}

/** Object stores allow no longer name, in bytes. */
const LONGEST_OBJECT_NAME = 1024;

export class TableWrite implements Participant {
  staged: readonly StagedFile[] = [];
  private filesRemoved = 0;

  private constructor(
    readonly table: Table,
    readonly base: string | undefined,
    private readonly stagingName: string,
    private readonly request: TableRequest,
    private readonly query: QueryContext,
    private readonly removeNewFolders: () => Promise<void>,
  ) {}

  /** Refuses now whatever the commit would refuse. It changes nothing. */
  static async begin(request: TableRequest, query: QueryContext): Promise<TableWrite> {
    const { target, id, increment, rewrite } = request;
    const table = await openTable(target.path, query.settings);
    if (await table.store.stat(table.path)) {
      throw refused(
        target,
        'it is a file, and a table is a folder',
        'Remove it, or set singleFile.',
      );
    }
    const log = await readLog(table, query.settings);
    const base = log.current?.id;
    const read = logSeenBy(query, table);
    const isStale =
      (read && read.current?.id !== base) ||
      (rewrite && rewrite.base !== base) ||
      (increment && increment.baseOf(table) !== base);
    if (isStale) throw writeConflict(table);
    const { data } = await findOldFiles(table, target, query);
    if (keepsRows(target, data)) widenedColumns(target, log.current);
    const stagingName = versionName(log.version, id);
    const undo = await prepareFolder(table.store, ownPath(table, 'staged', stagingName));
    return new TableWrite(table, base, stagingName, request, query, undo);
  }

  get settings(): StagingSettings {
    return { target: this.request.target, prefix: `${this.stagingFolder}/` };
  }

  private get stagingFolder(): string {
    return ownPath(this.table, 'staged', this.stagingName);
  }

  private get folders(): Set<string> {
    return new Set(this.staged.filter(({ rows }) => rows > 0).map(({ folder }) => folder));
  }

  async plan(version: number, current: CommitRecord | undefined): Promise<Change> {
    const { target, id, increment, rewrite } = this.request;
    const old = await findOldFiles(this.table, target, this.query);
    const present = new Set(old.data);
    if (rewrite?.files.some((path) => !present.has(path))) throw writeConflict(this.table);
    const removed = new Set([
      ...replacedFiles(old, target, this.folders),
      ...(rewrite?.files ?? []),
    ]);
    this.filesRemoved = removed.size;
    const kept = old.data.filter((path) => !removed.has(path));
    const files = this.staged.filter(({ rows }) => rows > 0 || kept.length === 0);
    const continues = target.mode !== 'overwrite' && old.data.length > 0;
    const inputs = increment
      ? await increment.writeTaken(this.table, versionName(version, id))
      : continues && current?.inputs;
    return {
      operation: rewrite?.operation ?? (target.mode === 'error' ? 'create' : target.mode),
      format: target.format,
      ...widenedColumns(target, keepsRows(target, kept) ? current : undefined),
      staging: this.stagingName,
      added: this.nameFiles(files, version),
      removed: [...removed, ...staleCompanions(old, removed)],
      ...(inputs && { inputs }),
    };
  }

  /** Names sort by commit, and then as the files were staged. */
  private nameFiles(files: readonly StagedFile[], version: number): AddedFile[] {
    const { target, id } = this.request;
    const [commit, mark] = [String(version).padStart(6, '0'), schemaMark(target.stored)];
    const digits = Math.max(5, String(files.length).length);
    return files.map(({ path: staged, folder, rows, bytes }, index) => {
      const stem = `part-${commit}-${String(index).padStart(digits, '0')}-${id}-${mark}`;
      const name = (rows > 0 ? stem : EMPTY_FILE_PREFIX + id) + target.extension;
      const path = folder === '' ? name : `${folder}/${name}`;
      const { store, path: root } = this.table;
      if (store.isRemote && Buffer.byteLength(joinPath(root, path)) > LONGEST_OBJECT_NAME) {
        throw refused(target, `the name ${path} is too long`, 'Partition by shorter values.');
      }
      return { path, staged: pathBelow(this.stagingFolder, staged), rows, bytes };
    });
  }

  summary({ added }: CommitRecord): WriteSummary {
    const { path, partitionBy } = this.request.target;
    return {
      path,
      rows: added.reduce((sum, file) => sum + file.rows, 0),
      files: added.length,
      bytes: added.reduce((sum, file) => sum + file.bytes, 0),
      partitions: partitionBy.length > 0 ? this.folders.size : 0,
      filesRemoved: this.filesRemoved,
    };
  }

  /** Removes what was staged, by tasks that died too. */
  async discard(): Promise<void> {
    const { store } = this.table;
    await store.delete((await store.list(this.stagingFolder)).map(({ path }) => path));
    await store.removeEmptyFolders(this.stagingFolder);
    await this.removeNewFolders();
  }
}

function keepsRows({ mode }: CheckedTarget, data: readonly string[]): boolean {
  return mode !== 'overwrite' && !data.every(isEmptyFile);
}

function widenedColumns(
  { path, stored, partitionBy, format }: CheckedTarget,
  current: CommitRecord | undefined,
): Pick<Change, 'schema' | 'partitionBy'> {
  if (!current) return { schema: stored, partitionBy };
  return {
    schema: widenColumns(path, current.schema, stored, format !== 'parquet'),
    partitionBy: widenColumns(path, current.partitionBy, partitionBy),
  };
}
