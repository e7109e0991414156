import { posix, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { QueryError } from '../../engine/errors.js';

const SCHEME = /^([a-z][a-z0-9+.-]+):\/\//i;

/** Such as `gs`. A local path has none. */
export function schemeOf(path: string): string | undefined {
  return SCHEME.exec(path)?.[1]?.toLowerCase();
}

/** A user's path as the stores take it: no `file://`, `/` between names and none at the end. */
export function normalizePath(path: string): string {
  if (typeof path !== 'string' || path === '' || path.includes('\0')) {
    const given = typeof path === 'string' ? JSON.stringify(path) : typeof path;
    throw new QueryError('INVALID_ARGUMENT', `Expected a path or an address, but got ${given}.`);
  }
  const plain = schemeOf(path) === 'file' ? fileURLToPath(path) : path;
  const slashed = schemeOf(plain) ? plain : plain.replaceAll(sep, '/');
  return slashed.replace(/(?<=[^/:])\/+$/, '');
}

/** Unlike `path.join`, this leaves `gs://` alone and gives `..` no meaning. */
export function joinPath(folder: string, ...names: readonly string[]): string {
  return names.reduce(
    (path, name) => (name === '' ? path : path.endsWith('/') ? path + name : `${path}/${name}`),
    folder,
  );
}

/** The part of `path` below `folder`, which it must start with. */
export function pathBelow(folder: string, path: string): string {
  return path.slice(folder.length + (folder.endsWith('/') ? 0 : 1));
}

export function fileNameOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

/** The folder that a path lies in. For a bare name it is `.`. */
export function folderOf(path: string): string {
  return schemeOf(path) ? path.slice(0, path.lastIndexOf('/')) : posix.dirname(path);
}

/** The order of listings, which is the same in every locale. */
export function byPath(left: { readonly path: string }, right: { readonly path: string }): number {
  return left.path < right.path ? -1 : Number(left.path > right.path);
}

/** One spelling for all the ways to name a local file, short of following links. */
export function absolutePath(path: string): string {
  return schemeOf(path) ? path : normalizePath(resolve(path));
}
