// The stored formats of a commit, which `docs/commits.md` describes.
import { InputError } from '../../../engine/errors.js';
import type { OutputFormatName } from '../../../engine/frame/outputs.js';
import type { Schema } from '../../../engine/plan/types.js';
import type { Store } from '../../storage/store.js';

const FORMAT_VERSION = 1;

export interface AddedFile {
  /** Below the table's folder. */
  readonly path: string;
  /** Its name in the commit's staging folder, until it is moved. */
  readonly staged: string;
  readonly rows: number;
  readonly bytes: number;
}

/** What a commit does to one table. */
export interface Change {
  readonly operation: string;
  readonly format: OutputFormatName;
  /** The columns in the table's files, as far as Heddle wrote them. */
  readonly schema: Schema;
  readonly partitionBy: Schema;
  /** A name in `_heddle/staged`. */
  readonly staging: string;
  readonly added: readonly AddedFile[];
  /** Paths below the table's folder. */
  readonly removed: readonly string[];
  /** A name in `_heddle/inputs`, if the table is fed incrementally. */
  readonly inputs?: string;
}

/** The tables of a commit that has several. One file, in the first of them, decides for all. */
export interface Group {
  /** References from the table that holds the record. */
  readonly tables: readonly string[];
  /** A name in the first table's `_heddle/commits`. */
  readonly decision: string;
}

export interface CommitRecord extends Change {
  readonly version: number;
  /** The same in every table of a group. */
  readonly id: string;
  readonly time: string;
  readonly group?: Group;
}

export interface Decision {
  readonly outcome: 'committed' | 'aborted';
}

export type RunSettings = Readonly<Record<string, string | number | boolean | null>>;

export interface TakenInputs {
  /** Each path is a reference from the table. */
  readonly files: readonly { readonly path: string; readonly version: string }[];
  /** What the runs gave to `findNewFiles`. */
  readonly settings?: RunSettings;
  /** That of the latest run. */
  readonly timeZone?: string;
}

export function encodeStored(contents: CommitRecord | Decision | TakenInputs): Uint8Array {
  return Buffer.from(`${JSON.stringify({ heddle: FORMAT_VERSION, ...contents })}\n`);
}

type Unchecked<Stored> = { readonly [Key in keyof Stored]?: unknown };

async function readStored<Stored>(
  store: Store,
  file: string,
  isSound: (contents: Unchecked<Stored>) => boolean,
): Promise<Stored | undefined> {
  const small = await store.readSmall(file);
  if (!small) return undefined;
  let contents: Unchecked<Stored> & { readonly heddle?: unknown };
  try {
    contents = JSON.parse(Buffer.from(small.bytes).toString()) as typeof contents;
    if (contents.heddle === FORMAT_VERSION && isSound(contents)) return contents as Stored;
  } catch (cause) {
    throw damaged(file, cause);
  }
  if (typeof contents.heddle !== 'number' || contents.heddle <= FORMAT_VERSION) throw damaged(file);
  const message = `${file} is in format ${contents.heddle}, from a newer Heddle. Upgrade to use this table.`;
  throw new InputError('INPUT_UNREADABLE', message, { file });
}

function damaged(file: string, cause?: unknown): InputError {
  return new InputError(
    'INPUT_DAMAGED',
    `${file} is not a record that Heddle wrote. Restore it, or remove the table's _heddle folder ` +
      'to use the data files as they stand.',
    { file, cause },
  );
}

function isListOf<Item>(list: unknown, isSound: (item: Unchecked<Item>) => boolean): boolean {
  return Array.isArray(list) && list.every(isSound);
}

function isText(value: unknown): value is string {
  return typeof value === 'string';
}

/** A record says what to move and delete, so none of its paths may lead out of the table. */
function staysInside(path: unknown): boolean {
  return isText(path) && path.split(/[/\\]/).every((name) => name !== '' && name !== '..');
}

function isSchema(schema: unknown): boolean {
  return isListOf<Schema[number]>(schema, ({ name, type }) => isText(name) && Boolean(type));
}

export function readRecord(store: Store, file: string): Promise<CommitRecord | undefined> {
  return readStored<CommitRecord>(store, file, (record) => {
    const group = record.group as Unchecked<Group> | undefined;
    return (
      Number.isInteger(record.version) &&
      [record.id, record.staging, record.inputs ?? 'none'].every(staysInside) &&
      [record.schema, record.partitionBy].every(isSchema) &&
      isListOf<AddedFile>(record.added, (added) => [added.path, added.staged].every(staysInside)) &&
      isListOf(record.removed, staysInside) &&
      (!group || (isListOf(group.tables, isText) && staysInside(group.decision)))
    );
  });
}

export function readDecision(store: Store, file: string): Promise<Decision | undefined> {
  return readStored<Decision>(
    store,
    file,
    (d) => d.outcome === 'committed' || d.outcome === 'aborted',
  );
}

export function readTakenInputs(store: Store, file: string): Promise<TakenInputs | undefined> {
  return readStored<TakenInputs>(store, file, ({ files }) =>
    isListOf<TakenInputs['files'][number]>(
      files,
      ({ path, version }) => isText(path) && isText(version),
    ),
  );
}
