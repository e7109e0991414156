import { type Dirent, type Stats, statSync } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { setImmediate } from 'node:timers/promises';
import type { HeddleError } from '../../../engine/errors.js';
import { byPath, joinPath } from '../paths.js';
import type { ListOptions, StoredFile } from '../store.js';
import { isMissing, readFailure } from './failures.js';
import { versionOf } from './files.js';

const FOLDERS_AT_ONCE = 16;
const NAMES_AT_ONCE = 128;
/** How long a listing may keep the thread from other work. */
const TIME_SLICE_MS = 4;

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

interface Folder {
  /** Its path below the listed folder, ending in a slash unless it is empty. */
  readonly prefix: string;
  /** The real paths of the folders on the way to it. */
  readonly way: readonly string[];
}

/** Follows symbolic links, except one that leads back to a folder on the way to it. */
export async function listLocalFiles(root: string, options: ListOptions): Promise<StoredFile[]> {
  const { skip, shallow, namePrefix = '', signal } = options;
  const paths: string[] = [];
  const waiting: Folder[] = [{ prefix: '', way: [] }];
  while (waiting.length > 0) {
    signal?.throwIfAborted();
    const visits = waiting.splice(-FOLDERS_AT_ONCE).map(async ({ prefix, way }) => {
      const { real, entries } = await readFolder(joinPath(root, prefix), way);
      for (const entry of entries) {
        const relative = prefix + entry.name;
        if (!relative.startsWith(namePrefix)) continue;
        const path = joinPath(root, relative);
        const target = entry.isSymbolicLink() ? await statIfPresent(path) : entry;
        const isFolder = target?.isDirectory() ?? false;
        if ((isFolder && shallow) || skip?.(relative, isFolder)) continue;
        if (!target) throw unreachable(path, 'it is a link to nothing');
        if (isFolder) waiting.push({ prefix: `${relative}/`, way: [...way, real] });
        else if (target.isFile()) paths.push(path);
      }
    });
    await Promise.all(visits);
  }
  return (await describeFiles(paths, signal)).sort(byPath);
}

async function readFolder(
  folder: string,
  way: readonly string[],
): Promise<{ real: string; entries: Dirent[] }> {
  try {
    const real = await realpath(folder);
    return {
      real,
      entries: way.includes(real) ? [] : await readdir(folder, { withFileTypes: true }),
    };
  } catch (error) {
    if (isMissing(error)) return { real: folder, entries: [] };
    throw readFailure(folder, error);
  }
}

/**
 * A disk answers from its cache many times faster than libuv's pool can be asked, so files are looked
 * at directly, a few milliseconds at a time. A network file system shows itself by how few answers
 * fit in that time, and gets its questions side by side through the pool.
 */
async function describeFiles(
  paths: readonly string[],
  signal: AbortSignal | undefined,
): Promise<StoredFile[]> {
  const files: StoredFile[] = [];
  const add = (path: string, stats: Stats | undefined): void => {
    if (stats) files.push(storedFile(path, stats));
    // Any other name that leads nowhere is a file that has just been removed.
    else if (path.includes('\uFFFD')) throw unreachable(path, 'its name is not UTF-8');
  };
  for (let next = 0; next < paths.length;) {
    const [first, sliceEnd] = [next, performance.now() + TIME_SLICE_MS];
    for (; next < paths.length && performance.now() < sliceEnd; next++) {
      add(paths[next]!, statDirectly(paths[next]!));
    }
    if (next - first < NAMES_AT_ONCE / 4) {
      const some = paths.slice(next, (next += NAMES_AT_ONCE));
      await Promise.all(some.map(async (path) => add(path, await statIfPresent(path))));
    }
    await setImmediate();
    signal?.throwIfAborted();
  }
  return files;
}

function statDirectly(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    throw readFailure(path, error);
  }
}

function unreachable(path: string, reason: string): HeddleError {
  return readFailure(path, new Error(`${reason}. Repair or remove it`));
}
