import type { Stats } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { checkRange, fileChanged } from '../failures.js';
import type { FileInfo, OpenFile, OpenOptions, WritableFile } from '../store.js';
import { LARGEST_CALL, descriptors, syncDescriptor } from './descriptors.js';
import { codeOf, isMissing, readFailure, writeFailure } from './failures.js';

/** It has no inode number in it, so it survives a move and a restore that keeps times. */
export function versionOf(stats: Stats): string {
  return `${stats.size}-${stats.mtimeMs}`;
}

export class LocalFile implements OpenFile {
  readonly path: string;
  readonly size: number;
  private descriptor: number | Promise<number> | undefined;

  constructor(
    private readonly info: FileInfo,
    private readonly options: OpenOptions,
  ) {
    this.path = info.path;
    this.size = info.size;
  }

  async read(target: Uint8Array, position: number): Promise<void> {
    checkRange(this, position, target.length);
    try {
      const descriptor = await (this.descriptor ??= descriptors.open(this.path, 'r'));
      for (let done = 0; done < target.length;) {
        const rest = target.subarray(done, done + LARGEST_CALL);
        const count = await descriptors.read(descriptor, rest, position + done);
        if (count === 0) throw fileChanged(this.path);
        done += count;
      }
      // Checked afterwards, so that a change during the read is seen too.
      const stats = await descriptors.stat(descriptor);
      if (versionOf(stats) !== this.info.version) throw fileChanged(this.path);
    } catch (error) {
      throw isMissing(error) ? fileChanged(this.path) : readFailure(this.path, error);
    }
    this.options.onRead?.(target.length);
  }

  async close(): Promise<void> {
    const { descriptor } = this;
    this.descriptor = undefined;
    try {
      if (descriptor !== undefined) await descriptors.close(await descriptor);
    } catch {
      // It never opened, which the read has reported.
    }
  }
}

/** Makes a folder, and returns the folders that must be synced for a new name in it to last. */
export async function makeFolder(folder: string): Promise<string[]> {
  const changed = [resolve(folder)];
  const firstMade = await mkdir(changed[0]!, { recursive: true });
  const top = firstMade === undefined ? changed[0]! : dirname(firstMade);
  while (changed.at(-1)!.length > top.length) changed.push(dirname(changed.at(-1)!));
  return changed;
}

/** Windows and some network file systems cannot sync a folder, and need not. */
const CANNOT_SYNC_FOLDER = ['EISDIR', 'EPERM', 'EINVAL', 'ENOTSUP', 'EACCES'];

export async function syncFolder(folder: string): Promise<void> {
  try {
    const descriptor = await descriptors.open(folder, 'r');
    await syncDescriptor(descriptor).finally(() => descriptors.close(descriptor));
  } catch (error) {
    if (!isMissing(error) && !CANNOT_SYNC_FOLDER.includes(codeOf(error))) throw error;
  }
}

/** The disk is set to work after this many bytes, so that little is left to wait for at the end. */
const BYTES_BETWEEN_SYNCS = 8 << 20;

/** Until a folder has a file in it, another writer that tidies up may remove it. */
const MOST_CREATIONS = 10;

export class NewLocalFile implements WritableFile {
  private state: 'open' | 'broken' | 'ended' = 'open';
  private unsyncedBytes = 0;
  /** The latest sync. The system reports a failure only once, so every later sync inherits it. */
  private synced: Promise<void> = Promise.resolve();

  private constructor(
    private readonly path: string,
    private readonly descriptor: number,
    private readonly changedFolders: readonly string[],
  ) {}

  static async create(path: string): Promise<NewLocalFile> {
    for (let attempt = 1; ; attempt++) {
      try {
        const changedFolders = await makeFolder(dirname(path));
        return new NewLocalFile(path, await descriptors.open(path, 'w'), changedFolders);
      } catch (error) {
        if (codeOf(error) !== 'ENOENT' || attempt === MOST_CREATIONS)
          throw writeFailure(path, error);
      }
    }
  }

  async write(bytes: Uint8Array): Promise<void> {
    try {
      // The descriptor's number may belong to another file by now.
      if (this.state !== 'open') throw new Error('it is closed');
      for (let done = 0; done < bytes.length;) {
        done += await descriptors.write(this.descriptor, bytes.subarray(done, done + LARGEST_CALL));
      }
      this.unsyncedBytes += bytes.length;
      if (this.unsyncedBytes >= BYTES_BETWEEN_SYNCS) this.sync().catch(() => undefined);
    } catch (error) {
      throw writeFailure(this.path, error);
    }
  }

  async close(): Promise<void> {
    try {
      if (this.state !== 'open') throw new Error('it is closed');
      this.state = 'broken';
      await this.sync().finally(() => descriptors.close(this.descriptor));
      await Promise.all(this.changedFolders.map(syncFolder));
      this.state = 'ended';
    } catch (error) {
      throw writeFailure(this.path, error);
    }
  }

  async abort(): Promise<void> {
    const { state } = this;
    this.state = 'ended';
    try {
      await this.synced.catch(() => undefined);
      if (state === 'open') await descriptors.close(this.descriptor);
      if (state !== 'ended') await rm(this.path, { force: true });
    } catch {
      // The fault that led here is the one to report.
    }
  }

  private sync(): Promise<void> {
    this.unsyncedBytes = 0;
    return (this.synced = this.synced.then(() => syncDescriptor(this.descriptor)));
  }
}
