// Incremental runs. The list of input files that a table has taken is committed with its rows, so a
// file counts once however often a run is killed or repeated.
import type { QueryContext } from '../../../engine/connectors.js';
import { InputError, OutputError } from '../../../engine/errors.js';
import type { Increment, WriteTarget } from '../../../engine/frame/outputs.js';
import { checkOptionNames, invalid, oneOf } from '../../../engine/options.js';
import { fileChanged } from '../../storage/failures.js';
import { statIfPresent } from '../../storage/local/listing.js';
import { absolutePath, fileNameOf, normalizePath, schemeOf } from '../../storage/paths.js';
import type { FileInfo } from '../../storage/store.js';
import { storeFor } from '../../storage/stores.js';
import { type FoundFile, findFiles, findInputs, nothingFound } from '../read/find-files.js';
import { logSeenBy } from './listing.js';
import { openTable, readLog, writeConflict } from './log.js';
import { encodeStored, readTakenInputs } from './record.js';
import { type RunConditions, checkConditions, conditionsOf } from './run-conditions.js';
import { type Table, followReference, ownPath, referenceTo } from './table.js';

/**
 * @example
 * ```ts
 * const increment = await engine.findNewFiles('landing/', {
 *   output: 'events/',
 *   accept: (file) => Date.now() - file.modified > 60_000,
 * });
 * ```
 */
export interface FindNewFilesOptions {
  /** The table that takes the files, or the tables that take them together. */
  readonly output: string | readonly string[];
  /**
   * What to do about a file that was taken and has changed since. `fail`, the default, throws
   * `INPUT_CHANGED`. `skip` warns, and keeps the rows that it had when it was taken.
   */
  readonly changedFiles?: 'fail' | 'skip';
  /** Leaves a new file for a later run unless this returns true. `modified` is as `Date.now()`. */
  readonly accept?: (file: { path: string; size: number; modified: number }) => boolean;
  /**
   * What the rows depend on besides the files, such as a job's options. It is stored with the list of
   * files, and a later run that gives another value for one of these names fails with `OUTPUT_REFUSED`.
   */
  readonly settings?: Readonly<Record<string, string | number | boolean | null>>;
}

type FindContext = Pick<QueryContext, 'settings' | 'signal' | 'warn'>;

/** The version of each file, by its absolute path. */
type Taken = ReadonlyMap<string, string>;

const FILES_AT_ONCE = 64;

export class FoundIncrement implements Increment {
  readonly files: readonly string[];
  readonly changed: readonly string[];
  readonly outputExists: boolean;
  readonly #fresh: readonly FileInfo[];
  readonly #taken: Taken;
  readonly #bases: ReadonlyMap<string, string | undefined>;
  readonly #conditions: RunConditions;

  constructor(
    fresh: readonly FileInfo[],
    changed: readonly string[],
    outputs: readonly Output[],
    conditions: RunConditions,
  ) {
    const { taken, stored } = outputs[0]!;
    this.#conditions = { ...conditions, settings: { ...stored?.settings, ...conditions.settings } };
    this.files = Object.freeze(fresh.map(({ path }) => path));
    this.changed = changed;
    this.outputExists = taken !== undefined;
    this.#fresh = fresh;
    this.#taken = new Map([
      ...(taken ?? []),
      ...fresh.map(({ path, version }) => [absolutePath(path), version] as const),
    ]);
    this.#bases = new Map(outputs.map(({ table, base }) => [absolutePath(table.path), base]));
  }

  isFor(paths: readonly string[]): boolean {
    const has = (path: string): boolean => this.#bases.has(absolutePath(normalizePath(path)));
    return paths.length === this.#bases.size && paths.every(has);
  }

  /** The commit that was in force in a table when the files were found. */
  baseOf(table: Table): string | undefined {
    return this.#bases.get(absolutePath(table.path));
  }

  /** The files were read after they were found, so only this shows that the versions are right. */
  async checkUnchanged({ settings }: Pick<QueryContext, 'settings'>): Promise<void> {
    for (let start = 0; start < this.#fresh.length; start += FILES_AT_ONCE) {
      const checks = this.#fresh
        .slice(start, start + FILES_AT_ONCE)
        .map(async ({ path, version }) => {
          const now = await (await storeFor(path, settings)).stat(path);
          if (now && now.version !== version) throw fileChanged(path);
        });
      await Promise.all(checks);
    }
  }

  /** Stores the list as it will be after the commit, and returns its name. */
  async writeTaken(table: Table, stem: string): Promise<string> {
    const files = [...this.#taken].map(([path, version]) => ({
      path: referenceTo(path, table),
      version,
    }));
    const name = `${stem}.json`;
    await table.store.writeSmall(
      ownPath(table, 'inputs', name),
      encodeStored({ files, ...this.#conditions }),
    );
    return name;
  }
}

/** The increment that the targets of one write carry. */
export function incrementOf(targets: readonly WriteTarget[]): FoundIncrement | undefined {
  const [increment, ...others] = targets.map(({ options }) => options.increment);
  if (increment !== undefined && !(increment instanceof FoundIncrement)) {
    throw invalid('The increment option must be a result of findNewFiles.');
  }
  const isShared = others.every((other) => other === increment);
  if (isShared && (!increment || increment.isFor(targets.map(({ path }) => path))))
    return increment;
  throw invalid(
    'An increment must go to just the outputs that findNewFiles was given, all in one write.',
  );
}

interface Output {
  readonly table: Table;
  readonly base: string | undefined;
  /** Nothing if the table does not exist. */
  readonly taken: Taken | undefined;
  readonly stored?: Partial<RunConditions>;
}

export async function findNewFiles(
  inputs: readonly string[],
  options: FindNewFilesOptions,
  context: FindContext,
): Promise<Increment> {
  checkOptionNames(options ?? {}, ['output', 'changedFiles', 'accept', 'settings'], 'findNewFiles');
  const paths = [options?.output ?? []].flat().map(normalizePath);
  if (paths.length === 0) throw invalid('findNewFiles needs { output }: a table or several.');
  const { changedFiles = 'fail', accept = () => true } = options;
  oneOf(changedFiles, ['fail', 'skip'], 'The changedFiles option');
  const conditions = conditionsOf(options.settings, context);
  const outputs = await Promise.all(paths.map((path) => readOutput(path, context)));
  await checkAlike(outputs, context);
  checkConditions(paths[0]!, outputs[0]!.stored ?? {}, conditions, context);

  const folders = paths.map((path) => `${absolutePath(path)}/`);
  // A file that its commit has yet to move has not arrived, and an output is not its own input.
  const found = (await findArrivals(inputs, context)).filter(
    ({ path, listedAs }) =>
      path === listedAs && !folders.some((folder) => absolutePath(path).startsWith(folder)),
  );
  const taken = outputs[0]!.taken ?? new Map<string, string>();
  const complaints = complaintsAbout(found, taken);
  for (const [file, complaint] of complaints) {
    const message = `${file} ${complaint}, so its rows are in ${paths[0]} as they were then.`;
    if (changedFiles === 'skip') context.warn(`${message} It is skipped.`);
    else {
      const advice =
        'Rebuild the output from every file, or skip changed files (changedFiles: "skip").';
      throw new InputError('INPUT_CHANGED', `${message} ${advice}`, { file });
    }
  }
  const fresh = found.filter(
    ({ path, size, modified }) =>
      !taken.has(absolutePath(path)) && !complaints.has(path) && accept({ path, size, modified }),
  );
  return new FoundIncrement(fresh, [...complaints.keys()], outputs, conditions);
}

/** There may be none yet. But a local path that does not exist is more likely a mistake. */
async function findArrivals(paths: readonly string[], context: FindContext): Promise<FoundFile[]> {
  const inputs = await findInputs(paths, context);
  for (const input of inputs) {
    const isLocalFolder = input.kind === 'folder' && !schemeOf(input.path);
    if (isLocalFolder && !(await statIfPresent(input.path))) throw nothingFound(input);
  }
  return inputs.flatMap(({ files }) => files);
}

/** Files that were taken and have changed, or that seem to be taken files under a new path. */
function complaintsAbout(found: readonly FileInfo[], taken: Taken): Map<string, string> {
  const present = new Set(found.map(({ path }) => absolutePath(path)));
  const likeness = (path: string, version: string): string => `${fileNameOf(path)}/${version}`;
  const gone = new Map(
    [...taken].flatMap(([path, version]) =>
      present.has(path) ? [] : [[likeness(path, version), path]],
    ),
  );
  const complaints = new Map<string, string>();
  for (const { path, version } of found) {
    const had = taken.get(absolutePath(path));
    const former = had === undefined ? gone.get(likeness(path, version)) : undefined;
    if (former) complaints.set(path, `seems to have been taken as ${former}`);
    else if (had !== undefined && had !== version)
      complaints.set(path, 'has changed since it was taken');
  }
  return complaints;
}

async function readOutput(path: string, context: FindContext): Promise<Output> {
  const table = await openTable(path, context.settings);
  const files = await findFiles([path], context);
  const current = logSeenBy(context, table)?.current;
  if (files.length === 0) return { table, base: current?.id, taken: undefined };
  if (!current?.inputs) {
    throw new OutputError(
      'OUTPUT_REFUSED',
      `${path} was not written incrementally, so nothing says which files its rows came from. ` +
        'Remove it or write elsewhere, and the first incremental run takes every file.',
      { file: path },
    );
  }
  const stored = await readTakenInputs(table.store, ownPath(table, 'inputs', current.inputs));
  if (!stored) throw writeConflict(table);
  const entries = stored.files.map(
    (file) => [followReference(file.path, table), file.version] as const,
  );
  return { table, base: current.id, taken: new Map(entries), stored };
}

async function checkAlike(outputs: readonly Output[], { settings }: FindContext): Promise<void> {
  const [first, ...others] = outputs;
  const { taken } = first!;
  const odd = others.find(
    (other) =>
      other.taken?.size !== taken?.size ||
      [...(taken ?? [])].some(([path, version]) => other.taken!.get(path) !== version),
  );
  if (!odd) return;
  // They also seem to differ if a commit came between looking at one and at another.
  for (const { table, base } of outputs) {
    if ((await readLog(table, settings)).current?.id !== base) throw writeConflict(table);
  }
  throw new OutputError(
    'OUTPUT_REFUSED',
    `${first!.table.path} and ${odd.table.path} have not taken the same input files, so one run ` +
      'cannot add to both. Remove them both, and the next run takes every file.',
    { file: odd.table.path },
  );
}
