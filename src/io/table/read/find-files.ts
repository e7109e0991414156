// From the paths that a user gave to the files that they mean, in the same way on every store.
import type { QueryContext } from '../../../engine/connectors.js';
import { type HeddleError, InputError, QueryError } from '../../../engine/errors.js';
import type { Schema } from '../../../engine/plan/types.js';
import { absolutePath, fileNameOf, normalizePath, pathBelow } from '../../storage/paths.js';
import type { Store, StoredFile } from '../../storage/store.js';
import { storeFor } from '../../storage/stores.js';
import { listCommitted } from '../commit/listing.js';
import { type PartitionText, partitionsOf } from '../hive.js';
import { type Glob, looksLikeGlob, parseGlob } from './glob.js';

export interface FoundFile extends StoredFile {
  /** The path under which the table knows the file. It differs only while a commit is unfinished. */
  readonly listedAs: string;
  readonly partitions: readonly PartitionText[];
}

/** What one of the user's paths stands for. */
export interface FoundInput {
  readonly path: string;
  readonly kind: 'file' | 'folder' | 'glob';
  readonly files: readonly FoundFile[];
  /** Whether it names no file at all, not even one that an earlier path has taken. */
  readonly isEmpty: boolean;
  /** The types that the partition columns were written with, where Heddle wrote the table. */
  readonly partitionTypes?: Schema | undefined;
  /** The columns of every file, where Heddle wrote them all. */
  readonly schema?: Schema | undefined;
}

type Listed = Omit<FoundInput, 'isEmpty'>;
type FindContext = Pick<QueryContext, 'settings' | 'signal' | 'warn'>;

/** Spark's rule, which keeps checksums, markers and unfinished files out of a table. */
export function isHiddenName(name: string): boolean {
  return (
    name.startsWith('.') ||
    (name.startsWith('_') && !name.includes('=')) ||
    name.endsWith('._COPYING_') ||
    name.endsWith('_$folder$')
  );
}

const PATHS_AT_ONCE = 256;

/** Looks at each path. One may turn out to have no files; a file that two name goes to the first. */
export async function findInputs(
  paths: readonly string[],
  context: FindContext,
  basePath?: string,
): Promise<FoundInput[]> {
  const inputs: Listed[] = [];
  for (let start = 0; start < paths.length; start += PATHS_AT_ONCE) {
    const some = paths.slice(start, start + PATHS_AT_ONCE);
    inputs.push(...(await Promise.all(some.map((path) => findInput(path, context)))));
  }
  const seen = new Set<string>();
  return inputs.map((input) => {
    const files = input.files.filter(({ listedAs }) => {
      if (inputs.length === 1) return true;
      const before = seen.size;
      return seen.add(absolutePath(listedAs)).size > before;
    });
    if (files.length < input.files.length) {
      context.warn(`${input.path} names files that an earlier path names too. Each is read once.`);
    }
    const isEmpty = input.files.length === 0;
    if (basePath === undefined) return { ...input, isEmpty, files };
    return { ...input, isEmpty, files: files.map((file) => rebase(file, normalizePath(basePath))) };
  });
}

/** The files that a read of the paths would take, in its order. There may be none. */
export async function findFiles(
  paths: readonly string[],
  context: FindContext,
): Promise<FoundFile[]> {
  return (await findInputs(paths, context)).flatMap((input) => input.files);
}

async function findInput(given: string, context: FindContext): Promise<Listed> {
  const path = normalizePath(given);
  const store = await storeFor(path, context.settings);
  // An account that may see only what lies in a folder is refused the folder's own name.
  let denial: unknown;
  const file = await store.stat(path, context.signal).catch((error: unknown) => {
    if ((error as HeddleError).code !== 'STORE_DENIED') throw error;
    denial = error;
  });
  if (file) return { path, kind: 'file', files: [{ ...file, listedAs: path, partitions: [] }] };
  // A name that exists means itself, even with brackets or braces in it.
  const folder = await listFolder(store, path, undefined, context);
  if (folder.files.length > 0) return { path, kind: 'folder', ...folder };
  if (denial && !looksLikeGlob(path)) throw denial;
  if (!looksLikeGlob(path)) return { path, kind: 'folder', ...folder };
  const glob = await parseGlob(path);
  return { path, kind: 'glob', ...(await listFolder(store, glob.base, glob, context)) };
}

async function listFolder(
  store: Store,
  folder: string,
  glob: Glob | undefined,
  context: FindContext,
): Promise<Omit<Listed, 'path' | 'kind'>> {
  const skip = (relative: string, isFolder: boolean): boolean => {
    const name = fileNameOf(relative);
    if (name === '_delta_log') context.warn(deltaWarning(folder));
    if (isHiddenName(name)) return true;
    return glob !== undefined && !(isFolder ? glob.mayMatchIn(relative) : glob.matches(relative));
  };
  const options = { skip, signal: context.signal, namePrefix: glob?.namePrefix };
  const listing = await listCommitted(store, folder, context, options);
  const files = listing.files.map((file) => ({
    ...file,
    partitions: partitionsOf(pathBelow(folder, file.listedAs)),
  }));
  return { ...listing, files };
}

function deltaWarning(folder: string): string {
  return (
    `${folder} holds a Delta Lake table. Heddle reads its files and not its log, ` +
    'so rows that were deleted or updated may appear.'
  );
}

function rebase(file: FoundFile, basePath: string): FoundFile {
  const base = absolutePath(basePath);
  const path = absolutePath(file.listedAs);
  if (path.startsWith(base.endsWith('/') ? base : `${base}/`)) {
    return { ...file, partitions: partitionsOf(pathBelow(base, path)) };
  }
  const message = `${file.listedAs} is not inside the base path ${basePath}.`;
  throw new QueryError('INVALID_ARGUMENT', message, { file: file.listedAs });
}

export function nothingFound({ path, kind }: FoundInput): InputError {
  const message =
    kind === 'glob'
      ? `No file matches ${path}. Check the pattern; "**" reaches into folders.`
      : `${path} does not exist, or is a folder with no data files. Check the path.`;
  return new InputError('INPUT_NOT_FOUND', message, { file: path });
}
