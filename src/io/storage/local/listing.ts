import { type Stats, stat as statWithCallback } from 'node:fs';
import { readdir, realpath } from 'node:fs/promises';
import { promisify } from 'node:util';
import type { HeddleError } from '../../../engine/errors.js';
import { byPath, joinPath } from '../paths.js';
import type { ListOptions, StoredFile } from '../store.js';
import { isMissing, readFailure } from './failures.js';
import { versionOf } from './files.js';

// About twice as fast as the one in `fs/promises`, which counts with thousands of files.
const stat = promisify(statWithCallback);

/** How many names of one folder are looked at together. */
const NAMES_AT_ONCE = 256;

export async function statIfPresent(path: string): Promise<Stats | undefined> {
  try {
    return await stat(path);
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw readFailure(path, error);
  }
}

export function storedFile(path: string, stats: Stats): StoredFile {
  return { path, size: stats.size, version: versionOf(stats), modified: stats.mtimeMs };
}

function unreachable(path: string, reason: string): HeddleError {
  return readFailure(path, new Error(`${reason}. Repair or remove it`));
}

/** Follows symbolic links, except one that leads back to a folder on the way to it. */
export async function listLocalFiles(
  root: string,
  { skip, shallow, namePrefix = '', signal }: ListOptions,
): Promise<StoredFile[]> {
  const files: StoredFile[] = [];

  async function walk(prefix: string, above: readonly string[]): Promise<void> {
    signal?.throwIfAborted();
    const folder = joinPath(root, prefix);
    let real, entries;
    try {
      real = await realpath(folder);
      entries = above.includes(real) ? [] : await readdir(folder, { withFileTypes: true });
    } catch (error) {
      if (isMissing(error)) return;
      throw readFailure(folder, error);
    }
    const way = [...above, real];
    for (let start = 0; start < entries.length; start += NAMES_AT_ONCE) {
      const visits = entries.slice(start, start + NAMES_AT_ONCE).map(async (entry) => {
        const relative = prefix + entry.name;
        if (!relative.startsWith(namePrefix)) return;
        const path = joinPath(root, relative);
        const linked = entry.isSymbolicLink() ? await statIfPresent(path) : undefined;
        const isFolder = (linked ?? entry).isDirectory();
        if ((isFolder && shallow) || skip?.(relative, isFolder)) return;
        if (isFolder) return walk(`${relative}/`, way);
        const stats = linked ?? (await statIfPresent(path));
        if (stats?.isFile()) files.push(storedFile(path, stats));
        // Any other name that leads nowhere is a file that has just been removed.
        if (!stats && entry.isSymbolicLink()) throw unreachable(path, 'it is a link to nothing');
        if (!stats && path.includes('\uFFFD')) throw unreachable(path, 'its name is not UTF-8');
      });
      await Promise.all(visits);
    }
  }

  await walk('', []);
  return files.sort(byPath);
}
