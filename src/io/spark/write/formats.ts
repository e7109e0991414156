// How Spark is asked to write each format, so that its files read back as ours do.
import type { CsvWriteOptions, ParquetWriteOptions } from '../../../engine/frame/outputs.js';
import { call, column } from '../../../engine/plan/expressions.js';
import { type DataType, STRING, isNested } from '../../../engine/plan/types.js';
import { DEFAULT_FILE_BYTES, type CheckedTarget } from '../../table/write/target.js';
import { notOnSpark } from '../refusal.js';
import { JSON_TRANSLATIONS } from '../sql/functions/json.js';
import { quoteName } from '../sql/spelling.js';
import { choose, structOf } from '../sql/syntax.js';

export interface SparkFormat {
  readonly format: string;
  readonly options: Readonly<Record<string, string>>;
  /** What to select from the frame's columns. */
  readonly columns: readonly string[];
}

function toJson(value: string, type: DataType): string {
  const args = [column({ name: 'value', type })];
  return JSON_TRANSLATIONS.toJson!([value], call('toJson', args, STRING, { omitNulls: false }));
}

export function sparkFormat(target: CheckedTarget): SparkFormat {
  if (target.fileBytes !== DEFAULT_FILE_BYTES) {
    throw notOnSpark('The fileSize option', "Leave it out: there, a task's rows make a file.");
  }
  const { format, stored, formatOptions } = target;
  if (format === 'parquet') return parquet(target, formatOptions as ParquetWriteOptions);
  if (format === 'csv') return csv(target, formatOptions as CsvWriteOptions);
  const row = structOf(stored.map(({ name }) => [name, quoteName(name)]));
  const options = { compression: formatOptions.compression ?? 'none' };
  return {
    format: 'text',
    options,
    columns: [`${toJson(row, { kind: 'struct', fields: stored })} AS \`#line\``],
  };
}

function parquet(
  { stored }: CheckedTarget,
  { compression = 'snappy', rowGroupRows }: ParquetWriteOptions,
): SparkFormat {
  if (compression === 'brotli') throw notOnSpark('Compression with brotli', 'Choose zstd.');
  const options = {
    compression: compression === 'lz4' ? 'lz4_raw' : compression,
    ...(rowGroupRows && { 'parquet.block.row.count.limit': String(rowGroupRows) }),
  };
  return { format: 'parquet', options, columns: stored.map(({ name }) => quoteName(name)) };
}

function csv({ stored }: CheckedTarget, given: CsvWriteOptions): SparkFormat {
  const { compression = 'none', delimiter = ',', header = true, escapeFormulas } = given;
  const textOf = (value: string, type: DataType): string => {
    if (isNested(type)) return toJson(value, type);
    if (type.kind === 'binary') return `replace(base64(${value}), '\\r\\n', '')`;
    // Spark's writer spells a time in the zone that it is told, and the rest as a cast does.
    if (type.kind === 'timestamp') return value;
    if (type.kind !== 'string') return `CAST(${value} AS STRING)`;
    const isFormula = String.raw`${value} RLIKE '^[=+@\\t\\r-]'`;
    return escapeFormulas ? choose(isFormula, `concat('\\'', ${value})`, value) : value;
  };
  const options = {
    compression,
    sep: delimiter === '\\' ? '\\\\' : delimiter,
    header: String(header),
    escape: '"',
    ignoreLeadingWhiteSpace: 'false',
    ignoreTrailingWhiteSpace: 'false',
    timeZone: 'UTC',
    timestampFormat: "yyyy-MM-dd'T'HH:mm:ss.SSSSSS'Z'",
  };
  // A lone null would be a blank line, which Spark leaves out.
  const present = (text: string, { kind }: DataType): string =>
    stored.length > 1 || kind === 'timestamp' ? text : `coalesce(${text}, '')`;
  const columns = stored.map(
    ({ name, type }) => `${present(textOf(quoteName(name), type), type)} AS ${quoteName(name)}`,
  );
  return { format: 'csv', options, columns };
}
