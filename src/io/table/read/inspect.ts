// Learning a file's format, columns and layout. This runs on the main thread for a few files, in
// the workers for many, and just before reading for a small file that nobody had to look at.
import { deserialize, serialize } from 'node:v8';
import { readValues, vectorOf } from '../../../engine/columns/values.js';
import type { FlatVector } from '../../../engine/columns/vector.js';
import { InputError } from '../../../engine/errors.js';
import { bytesOfRow } from '../../../engine/json/parser.js';
import { withArena } from '../../../engine/memory/arena.js';
import type { Task } from '../../../engine/operators/task.js';
import { matchName, namesOf, suggestName } from '../../../engine/plan/names.js';
import { BINARY, STRING, type Schema, childTypes, isNested } from '../../../engine/plan/types.js';
import { type Block, type SpoolWriter, blocksOf } from '../../../engine/spool/spool.js';
import type { DeclaredSchema } from '../../schema/declared.js';
import type { FileInfo, OpenFile, ReadableFile } from '../../storage/store.js';
import type { Inspection } from '../format.js';
import type { PartitionText } from '../hive.js';
import { detectFormat } from './detect-format.js';
import { type FormatName, loadFormat } from './formats.js';
import { FileOpener } from './opener.js';
import { pairNames } from './pair-names.js';
import { fileInMemory, loadAhead } from './small-files.js';

/** How the user asked for the files to be read. Plain data. */
export interface Reading {
  /** Without one, each file's is detected. */
  readonly format: FormatName | undefined;
  readonly formatOptions: object;
  readonly declared: DeclaredSchema | undefined;
  readonly allowMissingColumns: boolean;
  readonly jsonColumns?: readonly string[] | undefined;
}

/** One of a table's files. */
export interface TableFile {
  readonly file: FileInfo;
  /** The path that users see. */
  readonly name: string;
  /** Its place among the table's files, pruned or not. */
  readonly index: number;
  readonly partitions: readonly PartitionText[];
}

/** What files with the same columns have in common. */
export interface Shape extends Omit<Inspection<unknown>, 'layout' | 'rows'> {
  readonly format: FormatName;
}

export interface Inspected {
  readonly shape: Shape;
  readonly layout: unknown;
  readonly rows?: number | undefined;
}

/** Both a `Task` and a `QueryContext` are one. */
export type InspectionContext = Pick<Task, 'settings' | 'warn' | 'count'> & {
  createSpool(): SpoolWriter;
  checkpoint?(): Promise<void> | undefined;
};

export async function inspectFile(
  contents: ReadableFile,
  { name, partitions }: TableFile,
  reading: Reading,
  context: InspectionContext,
): Promise<Inspected> {
  const format = reading.format ?? (await detectFormat(contents, name));
  const declared = reading.declared && withoutPartitions(reading.declared.schema, partitions);
  const { layout, rows, ...columns } = await (
    await loadFormat(format)
  ).inspect(contents, reading.formatOptions, {
    declared: declared && format === 'json' ? withJsonAsText(declared, reading) : declared,
    required: reading.declared?.required,
    settings: context.settings,
    warn: (message) => context.warn(message),
  });
  checkDeclared(columns, { name, partitions }, reading);
  return { shape: { format, ...columns }, layout, rows };
}

/** Refuses a file that lacks a declared column. */
export function checkDeclared(
  { schema, allNames = namesOf(schema) }: Pick<Shape, 'schema' | 'allNames'>,
  { name, partitions }: Pick<TableFile, 'name' | 'partitions'>,
  { declared, allowMissingColumns }: Reading,
): void {
  // A text file with nothing in it has no columns, and lacks none.
  if (!declared || allowMissingColumns || allNames.length === 0) return;
  const inFile = withoutPartitions(declared.schema, partitions);
  checkPresent(inFile, schema, allNames, { file: name, above: [] });
}

/** In a JSON file such a column may hold objects, or strings of JSON. As text, the two are alike. */
function withJsonAsText(declared: Schema, { jsonColumns = [] }: Reading): Schema {
  const named = new Set(jsonColumns.map((name) => matchName(namesOf(declared), name)));
  return declared.map((field, index) =>
    named.has(index) && isNested(field.type) ? { ...field, type: STRING } : field,
  );
}

function withoutPartitions(schema: Schema, partitions: readonly PartitionText[]): Schema {
  const partners = pairNames(namesOf(schema), namesOf(partitions));
  return schema.filter((_, index) => partners[index] === undefined);
}

function checkPresent(
  declared: Schema,
  found: Schema,
  allNames: readonly string[],
  { file, above }: { file: string; above: readonly string[] },
): void {
  const partners = pairNames(namesOf(declared), namesOf(found));
  for (const [index, field] of declared.entries()) {
    const path = [...above, field.name];
    let [wanted, present] = [field.type, found[partners[index] ?? -1]?.type];
    if (!present) {
      const column = path.join('.');
      const message = `${file} has no column "${column}". ${suggestName(field.name, allNames)}`;
      throw new InputError('MISSING_COLUMN', message, { file, column });
    }
    while (wanted.kind === present.kind && isNested(wanted) && wanted.kind !== 'struct') {
      [wanted, present] = [childTypes(wanted)[0]!, childTypes(present)[0]!];
    }
    if (wanted.kind === 'struct' && present.kind === 'struct') {
      checkPresent(wanted.fields, present.fields, namesOf(present.fields), { file, above: path });
    }
  }
}

/** A file to look at, and what the scan will want of that. */
export interface FileToInspect extends TableFile {
  /**
   * - `layout`: the main thread will split the file.
   * - `contents`: the file is small, and is kept so that the scan need not read it again.
   * - `nothing`: it is small, but there is no room to keep it.
   */
  readonly keep: 'layout' | 'contents' | 'nothing';
}

export interface Findings {
  /** Files with equal shapes share one object, which crosses threads once. */
  readonly shape: Shape;
  readonly layout?: unknown;
  readonly rows?: number | undefined;
  /** For `openKeptFile`. */
  readonly kept?: Block;
}

export async function inspectFiles(
  files: readonly FileToInspect[],
  reading: Reading,
  opener: FileOpener,
  context: InspectionContext,
): Promise<Findings[]> {
  const look = async (entry: FileToInspect): Promise<[Inspected, Uint8Array | undefined]> => {
    const bytes = entry.keep === 'contents' && (await opener.readWhole(entry.file));
    const contents = bytes ? fileInMemory(entry.file.path, bytes) : await opener.open(entry.file);
    const inspecting = inspectFile(contents, entry, reading, context);
    return [await inspecting.finally(() => contents.close()), bytes || undefined];
  };

  const findings: Findings[] = [];
  const shapes = new Map<string, Shape>();
  let spool: SpoolWriter | undefined;
  for await (const [entry, [inspected, bytes]] of loadAhead(files, look)) {
    await context.checkpoint?.();
    if (bytes) keepFile((spool ??= context.createSpool()), findings.length, bytes, inspected);
    const key = JSON.stringify(inspected.shape);
    if (!shapes.has(key)) shapes.set(key, inspected.shape);
    const layout = entry.keep === 'layout' ? inspected.layout : undefined;
    findings.push({ shape: shapes.get(key)!, layout, rows: inspected.rows });
  }
  for (const kept of blocksOf(spool ? [spool.finish()] : [])) {
    findings[kept.tag] = { ...findings[kept.tag]!, kept };
  }
  return findings;
}

/** The worker half, for `QueryContext.map`. */
export function startInspector(
  reading: Reading,
  task: Task,
): (files: readonly FileToInspect[]) => Promise<Findings[]> {
  const opener = FileOpener.forTask(task);
  return (files) => inspectFiles(files, reading, opener, task);
}

/**
 * A kept file is a block of one row, so it shares the engine's memory budget and can spill. Its
 * layout is kept too, unless that is a Parquet footer, which is parsed again faster than it is cloned.
 */
function keepFile(spool: SpoolWriter, tag: number, bytes: Uint8Array, found: Inspected): void {
  const layout = found.shape.format === 'parquet' ? null : serialize(found.layout);
  withArena((arena) => {
    const columns = [bytes, layout].map((part) => vectorOf(BINARY, [part], arena));
    spool.write({ length: 1, columns }, tag);
  });
}

export function openKeptFile(
  path: string,
  kept: Block,
  task: Task,
): { contents: OpenFile; layout: unknown } {
  const arena = task.createArena();
  const [bytes, layout] = task.readBlock(kept, [BINARY, BINARY], arena).columns as FlatVector[];
  const [serialized] = readValues(layout!, arena) as [Uint8Array | null];
  return {
    contents: { ...fileInMemory(path, bytesOfRow(bytes!, 0)), close: async () => arena.release() },
    layout: serialized ? deserialize(serialized) : undefined,
  };
}
