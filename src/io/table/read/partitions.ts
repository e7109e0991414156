// The columns that hive folders give a table, and leaving out files by them.
import { trueRows } from '../../../engine/columns/gather.js';
import { vectorOf } from '../../../engine/columns/values.js';
import { DataError, InputError } from '../../../engine/errors.js';
import { Arena } from '../../../engine/memory/arena.js';
import { Scope } from '../../../engine/memory/scope.js';
import { bytesAt } from '../../../engine/memory/views.js';
import { compileExpression } from '../../../engine/operators/evaluate.js';
import { type Expression, type Value, columnsOf } from '../../../engine/plan/expressions.js';
import { matchName, namesOf } from '../../../engine/plan/names.js';
import { type Field, type Schema, formatType } from '../../../engine/plan/types.js';
import { inferPartitionType, parsePartitionValue } from '../hive.js';
import type { TableRequest } from './file-plan.js';
import type { TableFile } from './inspect.js';
import { pairNames } from './pair-names.js';

/**
 * The files' own columns, and then those that only their folders name. A partition column takes the
 * first type that holds all its values: the one it was written with, the one it has inside files,
 * or the one that its texts suggest.
 */
export function withPartitionColumns(
  inFiles: Schema,
  files: readonly TableFile[],
  recorded: Schema,
): Schema {
  const columns = inFiles.map(({ name }) => ({ name, texts: new Set<string | null>(), files: 0 }));
  for (const { partitions } of files) {
    if (partitions.length === 0) continue;
    const partners = pairNames(namesOf(partitions), namesOf(columns));
    for (const [index, { name, text }] of partitions.entries()) {
      const partner = partners[index] ?? columns.push({ name, texts: new Set(), files: 0 }) - 1;
      columns[partner]!.texts.add(text);
      columns[partner]!.files++;
    }
  }
  return columns.map(({ name, texts, files: count }, index) => {
    const inside = inFiles[index];
    // Some files depend on their own column, so its type stands.
    if (inside && inside.type.kind !== 'null' && count < files.length) return inside;
    const known = [recorded[matchName(namesOf(recorded), name) ?? -1], inside].find(
      (field) =>
        field && [...texts].every((text) => parsePartitionValue(text, field.type) !== undefined),
    );
    return { name, type: known?.type ?? inferPartitionType(texts) };
  });
}

/** The value that one of a file's folders gives a column. */
export function partitionValue(file: TableFile, index: number, { name, type }: Field): Value {
  const { text } = file.partitions[index]!;
  const value = parsePartitionValue(text, type);
  if (value !== undefined) return value;
  throw new InputError(
    'SCHEMA_CONFLICT',
    `The path of ${file.name} gives column "${name}" the value ${JSON.stringify(text)}, ` +
      `which is no ${formatType(type)}. Declare the column as a string.`,
    { file: file.name, column: name },
  );
}

/** The files whose paths do not rule out all of their rows. */
export function prune<File extends TableFile>(
  files: readonly File[],
  { table, origins, wanted, filters }: TableRequest,
): readonly File[] {
  const tableNames = namesOf(table);
  const partnersByNames = new Map<string, (number | undefined)[]>();
  const constantOf = (file: File, field: Field): Value | undefined => {
    if (field.name === origins.fileColumn) return file.name;
    if (file.partitions.length === 0) return undefined;
    const names = namesOf(file.partitions);
    const key = JSON.stringify(names);
    if (!partnersByNames.has(key)) partnersByNames.set(key, pairNames(tableNames, names));
    const partner = partnersByNames.get(key)![tableNames.indexOf(field.name)];
    return partner === undefined ? undefined : partitionValue(file, partner, field);
  };

  return filters.reduce((left, filter) => {
    const used = columnsOf(filter);
    const fields = wanted.filter(({ name }) => used.has(name));
    const decided = left
      .map((file) => ({ file, row: fields.map((field) => constantOf(file, field)) }))
      .filter(({ row }) => !row.includes(undefined));
    if (decided.length === 0) return left;
    const passes = evaluate(
      filter,
      fields,
      decided.map(({ row }) => row as Value[]),
    );
    const ruledOut = new Set(decided.filter((_, at) => passes[at] === 0).map(({ file }) => file));
    return left.filter((file) => !ruledOut.has(file));
  }, files);
}

/** 0 for each row that fails the filter. */
function evaluate(filter: Expression, fields: Schema, rows: readonly Value[][]): ArrayLike<number> {
  const scope = new Scope();
  const arena = new Arena(scope);
  try {
    const columns = fields.map(({ type }, index) =>
      vectorOf(
        type,
        rows.map((row) => row[index]!),
        arena,
      ),
    );
    const passes = compileExpression(
      filter,
      fields,
      scope,
    )({ length: rows.length, columns }, arena);
    return Uint8Array.from(bytesAt(trueRows(passes, arena), rows.length));
  } catch (error) {
    // Whether the query fails on that value is for the engine to find, on the rows that reach it.
    if (error instanceof DataError) return [];
    throw error;
  } finally {
    scope.release();
  }
}
