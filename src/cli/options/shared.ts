// The flags that every command that runs an engine can have. A new flag is one entry here.
import type { OptionValues } from 'commander';
import type {
  BigQueryOptions,
  EngineOptions,
  GcsOptions,
  JobOptions,
  ReadOptions,
  S3Options,
} from '../../index.js';
import { FlagGroup } from './group.js';
import {
  boolean,
  byteCountOrAll,
  character,
  commaList,
  threadCount,
  wholeNumber,
} from './values.js';

export const WRITING = new FlagGroup<Pick<JobOptions, 'mode' | 'compression'>>('Writing', {
  mode: {
    flags: '--mode <mode>',
    help: 'what to do with output that is already there',
    choices: ['error', 'overwrite', 'overwrite-partitions', 'append'],
  },
  compression: {
    flags: '--compression <codec>',
    help: 'the default is snappy',
    choices: ['snappy', 'zstd', 'gzip', 'brotli', 'lz4', 'none'],
  },
});

const BAD_ROWS = new FlagGroup<ReadOptions>('Bad rows (by default, one fails the job)', {
  rejects: {
    flags: '--rejects <path>',
    help: 'go on, and write them to this .jsonl or .csv file, or folder',
  },
  maxRejects: { flags: '--max-rejects <count>', help: 'fail after this many', parse: wholeNumber },
});

export const READING = new FlagGroup<ReadOptions>(
  'Reading (needed only where detection falls short)',
  {
    format: {
      flags: '--input-format <format>',
      help: 'of every file',
      choices: ['parquet', 'csv', 'json'],
    },
    encoding: { flags: '--encoding <name>', help: 'such as cp949 or shift_jis' },
    delimiter: { flags: '--delimiter <character>', help: "such as ';' or tab", parse: character },
    quote: {
      flags: '--quote <character>',
      help: 'what encloses a field, or none',
    },
    escape: { flags: '--escape <character>', help: 'what precedes a quote inside a quoted field' },
    header: {
      flags: '--header <true|false>',
      help: 'whether the first row names the columns',
      parse: boolean,
    },
    columnNames: {
      flags: '--column-names <a,b,...>',
      help: 'for a file with no header',
      parse: commaList,
    },
    skipRows: {
      flags: '--skip-rows <count>',
      help: 'lines to pass over first',
      parse: wholeNumber,
    },
    allowJaggedRows: { flags: '--allow-jagged-rows', help: 'read missing trailing fields as null' },
    keepEmptyRows: { flags: '--keep-empty-rows', help: 'read a row such as ,,, as nulls' },
    trim: {
      flags: '--trim <true|false>',
      help: 'whether to remove spaces around fields',
      parse: boolean,
    },
    nullValues: {
      flags: '--null-values <a,b,...>',
      help: 'texts that are null in any column',
      parse: commaList,
    },
    quotedNulls: {
      flags: '--quoted-nulls <true|false>',
      help: 'whether a quoted field can be null',
      parse: boolean,
    },
    decimalMark: { flags: '--decimal-mark <mark>', help: 'as in 1.5 or 1,5', choices: ['.', ','] },
    dateOrder: {
      flags: '--date-order <order>',
      help: 'how to read 1/2/2024',
      choices: ['day-first', 'month-first'],
    },
    multiline: {
      flags: '--multiline <true|false>',
      help: 'whether JSON rows may span lines',
      parse: boolean,
    },
    allowMissingColumns: {
      flags: '--allow-missing-columns',
      help: 'read a column that a file lacks as null',
    },
    basePath: {
      flags: '--base-path <path>',
      help: 'the folder below which column=value folders count',
    },
    sampleBytes: {
      flags: '--sample-bytes <count|all>',
      help: 'how much of a file types are inferred from',
      parse: byteCountOrAll,
    },
    maxRecordBytes: {
      flags: '--max-record-bytes <count>',
      help: 'the longest row',
      parse: wholeNumber,
    },
  },
);

export function readOptionsIn(parsed: OptionValues): ReadOptions {
  const options = { ...BAD_ROWS.valuesIn(parsed), ...READING.valuesIn(parsed) };
  // Commander cannot hold null as a flag's value.
  return options.quote === 'none' ? { ...options, quote: null } : options;
}

export const ENGINE = new FlagGroup<EngineOptions>('Engine', {
  threads: {
    flags: '--threads <count|*>',
    help: 'the default is one for each core',
    parse: threadCount,
  },
  memory: { flags: '--memory <size>', help: 'such as 2GB; work beyond it spills to disk' },
  temporaryDirectory: { flags: '--temporary-directory <path>', help: 'where it spills' },
  timeZone: { flags: '--time-zone <name>', help: 'such as Europe/Paris; the default is UTC' },
  remote: {
    flags: '--remote <sc://host:port>',
    help: 'run on a Spark cluster, through Spark Connect',
  },
});

export const GCS = new FlagGroup<GcsOptions>('Cloud stores', {
  keyFile: { flags: '--gcs-key-file <path>', help: "a service account's JSON key" },
  endpoint: { flags: '--gcs-endpoint <url>', help: 'in place of Google Cloud Storage' },
});

export const S3 = new FlagGroup<S3Options>('Cloud stores', {
  region: { flags: '--s3-region <name>', help: "the default is the AWS SDK's" },
  endpoint: { flags: '--s3-endpoint <url>', help: 'in place of Amazon S3' },
});

export const BIGQUERY = new FlagGroup<BigQueryOptions>('BigQuery', {
  projectId: {
    flags: '--bigquery-project <id>',
    help: "runs the jobs; the default is the table's",
  },
  keyFile: { flags: '--bigquery-key-file <path>', help: "a service account's JSON key" },
  location: { flags: '--bigquery-location <name>', help: "the default is the dataset's" },
  staging: {
    flags: '--bigquery-staging <gs://folder>',
    help: 'for files on their way; faster for large tables',
  },
  endpoint: { flags: '--bigquery-endpoint <url>', help: 'in place of BigQuery' },
  dryRun: {
    flags: '--dry-run',
    help: 'print the jobs and SQL of writes in place of sending them; files are still written',
  },
});

export interface Reporting {
  readonly json?: boolean;
  readonly quiet?: boolean;
  readonly explain?: boolean;
  readonly report?: string;
  readonly debug?: boolean;
}

export const REPORTING = new FlagGroup<Reporting>('Reporting', {
  json: { flags: '--json', help: 'print the summary as one line of JSON' },
  quiet: { flags: '--quiet', help: 'print no progress and no summary in words' },
  explain: { flags: '--explain', help: 'print the plan of each query before it runs' },
  report: {
    flags: '--report <file.html>',
    help: 'write a page with the plan, its figures and advice',
  },
  debug: { flags: '--debug', help: 'print the stack of an error' },
});

export const SHARED_GROUPS = [BAD_ROWS, READING, ENGINE, GCS, S3, BIGQUERY, REPORTING];
