// A write's options, checked against its frame's columns before any work starts.
import type { CopyTerms } from '../../../engine/connectors.js';
import { QueryError } from '../../../engine/errors.js';
import { names } from '../../../engine/frame/arguments.js';
import type {
  OutputFormatName,
  WriteMode,
  WriteOptions,
  WriteTarget,
} from '../../../engine/frame/outputs.js';
import { checkOptionNames, invalid, oneOf, parseSize } from '../../../engine/options.js';
import { findField } from '../../../engine/plan/names.js';
import { type Schema, formatType } from '../../../engine/plan/types.js';
import { normalizePath } from '../../storage/paths.js';
import { canPartitionBy } from '../hive.js';
import { type FormatOptions, OUTPUT_FORMATS } from './formats.js';

export const DEFAULT_FILE_BYTES = 256 << 20;

export const MODES: readonly WriteMode[] = ['error', 'append', 'overwrite', 'overwrite-partitions'];
const FLAGS = ['failIfEmpty', 'singleFile'] as const;
const COMMON_OPTIONS: readonly (keyof WriteOptions)[] = [
  'mode',
  'partitionBy',
  ...FLAGS,
  'fileSize',
  'increment',
];

/** Plain data, so the workers can have it. */
export interface CheckedTarget {
  readonly path: string;
  readonly mode: WriteMode;
  readonly format: OutputFormatName;
  readonly formatOptions: FormatOptions;
  readonly extension: string;
  /** The frame's columns, which divide into the next two. */
  readonly schema: Schema;
  readonly stored: Schema;
  readonly partitionBy: Schema;
  readonly failIfEmpty: boolean;
  readonly fileBytes: number;
  readonly singleFile: boolean;
  readonly ordered: boolean;
  readonly copyTerms: CopyTerms | undefined;
}

export async function checkTarget(target: WriteTarget, schema: Schema): Promise<CheckedTarget> {
  const entry = OUTPUT_FORMATS[target.format];
  const { options } = target;
  checkOptionNames(options, [...COMMON_OPTIONS, ...entry.options], `a ${target.format} write`);
  const mode = oneOf(options.mode ?? 'error', MODES, "A write's mode");
  const fileBytes = parseSize(options.fileSize ?? DEFAULT_FILE_BYTES, 'fileSize');
  const flag = FLAGS.find((name) => typeof (options[name] ?? false) !== 'boolean');
  if (flag) throw invalid(`The ${flag} option must be true or false.`);
  const partitionBy = partitionColumns(schema, names([options.partitionBy ?? []], 'partitionBy'));
  const stored = schema.filter((field) => !partitionBy.includes(field));
  if (stored.length === 0) {
    throw invalid('No column is left to write into the files. Keep one out of partitionBy.');
  }

  const singleFile = options.singleFile ?? entry.singleFile?.test(target.path) ?? false;
  if (singleFile) checkSingleFile(target);
  const given = Object.entries(options).filter(
    ([name, value]) => entry.options.includes(name) && value !== undefined,
  );
  const formatOptions = { ...(singleFile && impliedByName(target)), ...Object.fromEntries(given) };
  const format = await entry.load();
  format.check(stored, formatOptions);
  const ordered = singleFile || (target.ordered ?? false);
  return {
    path: normalizePath(target.path),
    mode,
    format: target.format,
    formatOptions,
    extension: format.extension(formatOptions),
    schema,
    stored,
    partitionBy,
    failIfEmpty: options.failIfEmpty ?? false,
    fileBytes: singleFile ? Infinity : fileBytes,
    singleFile,
    ordered,
    // Rows that are divided or put in order wait in a spool, which holds decoded values.
    copyTerms: ordered || partitionBy.length > 0 ? undefined : format.copyTerms?.(formatOptions),
  };
}

function partitionColumns(schema: Schema, columns: readonly string[]): Schema {
  const fields = columns.map((name) => findField(schema, name));
  for (const [index, field] of fields.entries()) {
    const { name: column, type } = field;
    if (fields.indexOf(field) < index) throw invalid(`partitionBy names "${column}" twice.`);
    if (column === '') throw invalid('A column with no name cannot be a partition. Rename it.');
    if (canPartitionBy(type)) continue;
    const message = `Column "${column}" is ${formatType(type)}, which cannot name a folder. Partition by another.`;
    throw new QueryError('TYPE_MISMATCH', message, { column });
  }
  return fields;
}

function checkSingleFile({ path, options }: WriteTarget): void {
  const { mode = 'error', partitionBy = [], increment } = options;
  const feature =
    (partitionBy.length > 0 && 'partitionBy') ||
    (increment && 'an increment') ||
    (mode !== 'error' && mode !== 'overwrite' && `the mode ${mode}`);
  if (!feature) return;
  throw invalid(
    `${path} names one file, but ${feature} needs a folder. Name a folder, or set singleFile: false.`,
  );
}

function impliedByName({ path, format }: WriteTarget): FormatOptions {
  if (format === 'parquet') return {};
  return {
    ...(/\.gz$/i.test(path) && { compression: 'gzip' }),
    ...(format === 'csv' && /\.tsv(\.gz)?$/i.test(path) && { delimiter: '\t' }),
  };
}
