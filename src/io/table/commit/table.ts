// Where things lie in a table's folder.
//
//   year=2019/part-….parquet                 data
//   _SUCCESS                                 there unless a commit is moving files
//   _heddle/commits/0000000007.json          a commit's record; creating it claims the version
//   _heddle/commits/0000000007.done          how far that commit got
//   _heddle/staged/0000000007-<id>/….staged  files of a write that began at version 7
//   _heddle/inputs/0000000007-<id>.json      the input files that were taken up to version 7
import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import { type Schema, formatType } from '../../../engine/plan/types.js';
import { absolutePath, joinPath, normalizePath } from '../../storage/paths.js';
import type { Store } from '../../storage/store.js';

export interface Table {
  readonly store: Store;
  readonly path: string;
}

export const OWN_FOLDER = '_heddle';
export const SUCCESS_FILE = '_SUCCESS';

export type OwnArea = 'commits' | 'staged' | 'inputs';

export function ownPath(table: Table, area: OwnArea, ...names: readonly string[]): string {
  return joinPath(table.path, OWN_FOLDER, area, ...names);
}

/** Starts the name of everything in our folders, so that names sort by version. */
export function versionName(version: number, id?: string): string {
  return String(version).padStart(10, '0') + (id === undefined ? '' : `-${id}`);
}

export function versionIn(name: string): number | undefined {
  return /^\d{10}[.-]/.test(name) ? Number(name.slice(0, 10)) : undefined;
}

function rootOf(absolute: string): string {
  return /^(\w+:\/\/[^/]*|[^/]*)/.exec(absolute)![0];
}

/** How a table refers to a path: relatively if it can, so that the two can be moved together. */
export function referenceTo(path: string, from: Table): string {
  const [target, base] = [absolutePath(path), absolutePath(from.path)];
  const root = rootOf(base);
  if (root !== rootOf(target)) return target;
  return `./${posix.relative(`/${base.slice(root.length)}`, `/${target.slice(root.length)}`)}`;
}

export function followReference(reference: string, from: Table): string {
  if (!reference.startsWith('./')) return reference;
  const base = absolutePath(from.path);
  const root = rootOf(base);
  return normalizePath(root + posix.join('/', base.slice(root.length), reference));
}

/** Part of a data file's name, so that a listing alone shows which files have which columns. */
export function schemaMark(schema: Schema): string {
  const text = formatType({ kind: 'struct', fields: schema });
  return `s${createHash('sha256').update(text).digest('hex').slice(0, 8)}`;
}
