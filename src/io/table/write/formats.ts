import type { OutputFormatName, WriteTarget } from '../../../engine/frame/outputs.js';
import type { OutputFormat } from '../format.js';

export type FormatOptions = WriteTarget['options'];

interface FormatEntry {
  /** Its options, beside those that every format has. */
  readonly options: readonly string[];
  /** Matches the paths that name one file unless the user says otherwise. */
  readonly singleFile?: RegExp;
  load(): Promise<OutputFormat<FormatOptions>>;
}

export const OUTPUT_FORMATS: Readonly<Record<OutputFormatName, FormatEntry>> = {
  parquet: {
    options: ['compression', 'rowGroupRows'],
    load: async () => (await import('../../parquet/write/format.js')).parquetOutput,
  },
  csv: {
    options: ['compression', 'delimiter', 'header', 'escapeFormulas'],
    singleFile: /\.(csv|tsv)(\.gz)?$/i,
    load: async () => (await import('../../csv/write/format.js')).csvOutput,
  },
  json: {
    options: ['compression'],
    singleFile: /\.(jsonl|ndjson|json)(\.gz)?$/i,
    load: async () => (await import('../../json/write/format.js')).jsonOutput,
  },
};
