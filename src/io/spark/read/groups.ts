// Dividing a table's files into those that one of Spark's views can read together.
import { valueText } from '../../../engine/functions/casts/value-text.js';
import type { Schema } from '../../../engine/plan/types.js';
import { fileNameOf } from '../../storage/paths.js';
import { type PartitionText, parsePartitionFolder } from '../../table/hive.js';
import { type FilePlan, type TableRequest, planFile } from '../../table/read/file-plan.js';
import { isHiddenName } from '../../table/read/find-files.js';
import type { TableFile } from '../../table/read/inspect.js';
import { partitionValue } from '../../table/read/partitions.js';
import { pathOnCluster, withoutAuthority } from '../paths.js';
import { notOnSpark } from '../refusal.js';
import { checkGzipName } from './encodings.js';
import type { Description } from './table.js';

export interface Group {
  readonly description: Description;
  readonly plan: FilePlan;
  readonly files: TableFile[];
  /**
   * Where Spark starts to read partition values from the folders. Without it the files have the same
   * values, which go into the SQL.
   */
  readonly basePath: string | undefined;
}

export function groupFiles(
  files: readonly TableFile[],
  descriptions: readonly Description[],
  request: TableRequest,
): Group[] {
  const groups = new Map<string, Group>();
  for (const [index, file] of files.entries()) {
    const description = descriptions[index]!;
    const { path } = file.file;
    // A text file with nothing in it has no columns.
    if (!description.shape.allNames && description.shape.schema.length === 0) continue;
    if (isHiddenName(fileNameOf(path))) {
      throw notOnSpark(`Reading ${path}, whose name Spark takes for a hidden one,`, 'Rename it.');
    }
    if (description.format !== 'parquet') checkGzipName(description.layout.form, path);
    const plan = planFile(request, description.shape, file);
    const basePath = sparkReadsPartitions(file, plan, request.wanted);
    const partitions = file.partitions.map(({ name, text }) => (basePath ? name : [name, text]));
    const usesPartitions = plan.sources.some(({ kind }) => kind === 'partition');
    const written = { ...description, shape: undefined, rows: undefined };
    const onCluster = pathOnCluster(path);
    const store = onCluster.slice(0, -withoutAuthority(onCluster).length);
    const key = JSON.stringify([
      written,
      plan.sources,
      plan.request.schema,
      store,
      basePath,
      usesPartitions && partitions,
    ]);
    if (!groups.has(key)) groups.set(key, { description, plan, files: [], basePath });
    groups.get(key)!.files.push(file);
  }
  return [...groups.values()];
}

/** The folder above a file's partitions, if Spark would take from them the values that we do. */
function sparkReadsPartitions(file: TableFile, plan: FilePlan, wanted: Schema): string | undefined {
  const used = plan.sources.flatMap((source, at) =>
    source.kind === 'partition' ? [{ index: source.index, field: wanted[at]! }] : [],
  );
  const { partitions } = file;
  const isPlainValue = ({ index, field }: (typeof used)[number]): boolean => {
    const value = partitionValue(file, index, field);
    return (value === null ? null : valueText(field.type)(value)) === partitions[index]!.text;
  };
  if (used.length === 0 || !used.every(isPlainValue)) return undefined;
  const names = pathOnCluster(file.file.path).split('/').slice(0, -1);
  const folders = names.splice(-partitions.length);
  const isPlainFolder = (folder: string, { name }: PartitionText): boolean =>
    parsePartitionFolder(folder)?.name === name &&
    // Spark takes each escaped byte for a character, and refuses an empty value.
    !/%[89a-f]|=$/i.test(folder) &&
    !plan.request.schema.some((field) => field.name === name);
  const arePlain =
    folders.every((folder, at) => isPlainFolder(folder, partitions[at]!)) &&
    new Set(partitions.map(({ name }) => name)).size === partitions.length;
  return arePlain ? names.join('/') : undefined;
}
