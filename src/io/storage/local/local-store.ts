import { link, open, readdir, rename, rm, rmdir, unlink } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { InputError } from '../../../engine/errors.js';
import { nothingToMove } from '../failures.js';
import type { Store } from '../store.js';
import { codeOf, isMissing, readFailure, writeFailure } from './failures.js';
import { LocalFile, NewLocalFile, makeFolder, syncFolder, versionOf } from './files.js';
import { listLocalFiles, statIfPresent, storedFile } from './listing.js';

/** The start of the name that a small file has until it is whole. A kill can leave one behind. */
export const UNFINISHED_FILE_PREFIX = '.heddle-unfinished-';

export const localStore: Store = {
  isRemote: false,

  list: (folder, options = {}) => listLocalFiles(folder, options),

  async stat(path) {
    const stats = await statIfPresent(path);
    if (!stats || stats.isDirectory()) return undefined;
    if (stats.isFile()) return storedFile(path, stats);
    throw new InputError(
      'INPUT_UNREADABLE',
      `${path} is a pipe or a device, which threads cannot share. Save its data to a file first.`,
      { file: path },
    );
  },

  open: (file, options = {}) => new LocalFile(file, options),

  async readSmall(path) {
    let handle;
    try {
      handle = await open(path);
      return { version: versionOf(await handle.stat()), bytes: await handle.readFile() };
    } catch (error) {
      if (isMissing(error)) return undefined;
      throw readFailure(path, error);
    } finally {
      await handle?.close();
    }
  },

  create: (path) => NewLocalFile.create(path),

  writeSmall: (path, bytes) => writeThenName(path, bytes, rename),

  async createSmall(path, bytes) {
    let created = true;
    // Unlike a rename, a link fails if its name is taken.
    await writeThenName(path, bytes, (from, to) =>
      link(from, to).catch((error: unknown) => {
        if (codeOf(error) !== 'EEXIST') throw error;
        created = false;
      }),
    );
    return created;
  },

  async move(transfers) {
    const changed = new Set<string>();
    const targetFolders = new Set(transfers.map(({ to }) => dirname(to)));
    await changeEach([...targetFolders], String, async (folder) => {
      for (const parent of await makeFolder(folder)) changed.add(parent);
    });
    await changeEach(
      transfers,
      ({ to }) => to,
      (transfer) =>
        rename(transfer.from, transfer.to).catch(async (error: unknown) => {
          if (!isMissing(error) || (await statIfPresent(transfer.from))) throw error;
          if (!(await statIfPresent(transfer.to))) throw nothingToMove(transfer);
        }),
    );
    for (const { from } of transfers) changed.add(dirname(from));
    await changeEach([...changed], String, syncFolder);
  },

  async delete(paths) {
    await changeEach(paths, String, (path) =>
      unlink(path).catch((error: unknown) => {
        if (!isMissing(error)) throw error;
      }),
    );
    await changeEach([...new Set(paths.map((path) => dirname(path)))], String, syncFolder);
  },

  async removeEmptyFolders(folder) {
    // A folder that stays, because it is in use or not ours to remove, does no harm.
    const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
    for (const entry of entries) {
      if (entry.isDirectory()) await localStore.removeEmptyFolders(join(folder, entry.name));
    }
    await rmdir(folder).catch(() => undefined);
  },
};

async function writeThenName(
  path: string,
  bytes: Uint8Array,
  giveName: (from: string, to: string) => Promise<void>,
): Promise<void> {
  const unfinished = join(dirname(path), UNFINISHED_FILE_PREFIX + crypto.randomUUID());
  const file = await NewLocalFile.create(unfinished);
  try {
    await file.write(bytes);
    await file.close();
    await giveName(unfinished, path);
    await syncFolder(dirname(path));
  } catch (error) {
    throw writeFailure(path, error);
  } finally {
    await file.abort();
    await rm(unfinished, { force: true }).catch(() => undefined);
  }
}

const CHANGES_AT_ONCE = 32;

/** When this settles, even in failure, no change is still under way. */
async function changeEach<Item>(
  items: readonly Item[],
  pathOf: (item: Item) => string,
  change: (item: Item) => Promise<void>,
): Promise<void> {
  for (let start = 0; start < items.length; start += CHANGES_AT_ONCE) {
    const some = items.slice(start, start + CHANGES_AT_ONCE);
    for (const [index, outcome] of (await Promise.allSettled(some.map(change))).entries()) {
      if (outcome.status === 'rejected') throw writeFailure(pathOf(some[index]!), outcome.reason);
    }
  }
}
