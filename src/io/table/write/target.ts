// A write's options, checked against its frame's columns before any work starts.
import { QueryError } from '../../../engine/errors.js';
import type {
  OutputFormatName,
  WriteMode,
  WriteOptions,
  WriteTarget,
} from '../../../engine/frame/outputs.js';
import { findField, suggestName } from '../../../engine/plan/names.js';
import { type Schema, formatType } from '../../../engine/plan/types.js';
import { normalizePath } from '../../storage/paths.js';
import { canPartitionBy } from '../hive.js';
import { type FormatOptions, OUTPUT_FORMATS } from './formats.js';
import { checkChoice, checkCount, checkNames } from './option-checks.js';

const MODES: readonly WriteMode[] = ['error', 'append', 'overwrite', 'overwrite-partitions'];
const COMMON_OPTIONS: readonly (keyof WriteOptions)[] = [
  'mode',
  'partitionBy',
  'failIfEmpty',
  'fileBytes',
  'singleFile',
  'increment',
];
const DEFAULT_FILE_BYTES = 256 << 20;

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
}

export async function checkTarget(target: WriteTarget, schema: Schema): Promise<CheckedTarget> {
  checkChoice('format', target.format, Object.keys(OUTPUT_FORMATS));
  const entry = OUTPUT_FORMATS[target.format];
  const { options } = target;
  checkOptionNames(options, [...COMMON_OPTIONS, ...entry.options]);
  const { mode = 'error', partitionBy: names = [], fileBytes = DEFAULT_FILE_BYTES } = options;
  checkChoice('mode', mode, MODES);
  checkChoice('singleFile', options.singleFile, [true, false]);
  checkChoice('failIfEmpty', options.failIfEmpty, [true, false]);
  checkCount('fileBytes', fileBytes);
  const partitionBy = partitionColumns(schema, names);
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
    ordered: singleFile || (target.ordered ?? false),
  };
}

function invalid(message: string): QueryError {
  return new QueryError('INVALID_ARGUMENT', message);
}

export function checkOptionNames(options: object, known: readonly string[]): void {
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || known.includes(name)) continue;
    throw invalid(`There is no option "${name}" here. ${suggestName(name, known)}`);
  }
}

function partitionColumns(schema: Schema, names: readonly string[]): Schema {
  checkNames('partitionBy', names);
  const fields = names.map((name) => findField(schema, name));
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
