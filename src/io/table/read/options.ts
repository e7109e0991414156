import type { OfColumns } from '../../../engine/frame/arguments.js';
import { type SchemaSpec, type UnknownSchema, isRecord } from '../../../engine/frame/type-spec.js';
import { checkOptionNames, invalid, oneOf } from '../../../engine/options.js';
import type { Term } from '../../../engine/plan/terms.js';
import { CSV_READ_OPTIONS, type CsvOptions, checkCsvOptions } from '../../csv/options.js';
import { JSON_READ_OPTIONS, type JsonOptions, checkJsonOptions } from '../../json/options.js';
import { normalizePath } from '../../storage/paths.js';
import { type Check, type RowCheck, checkTerms } from './checks.js';
import type { FormatName } from './formats.js';

/** A file, a folder, a glob or a `gs://` or `s3://` address, or several of them. */
export type Paths = string | readonly string[];

/**
 * The options that every format has.
 *
 * @example
 * ```ts
 * engine.read('events/', {
 *   schema: { event_time: 'timestamp', product_id: 'int64' },
 *   rejects: 'rejects.jsonl',
 *   maxRejects: 100,
 * });
 * ```
 */
export interface TableOptions {
  /**
   * The columns to read, which are found by name: an object, Spark DDL such as
   * `id BIGINT, name STRING`, or the text of a BigQuery JSON schema. A value of another type is
   * converted if that is exact, and is otherwise a bad row.
   */
  readonly schema?: SchemaSpec | string | undefined;
  /** The path of a file that holds the schema, as Spark DDL or BigQuery's JSON. */
  readonly schemaFile?: string | undefined;
  /** Columns to read after those of a `schemaFile` or of a `schema` in text, unless it has them. */
  readonly extraColumns?: SchemaSpec | undefined;
  /** Reads a declared column that a file lacks as nulls. The default is an error. */
  readonly allowMissingColumns?: boolean | undefined;
  /** If `false`, the first file's columns are the table's. By default all files' are merged. */
  readonly mergeSchema?: boolean | undefined;
  /** Columns that are structs in some files or none, and JSON text in the others. */
  readonly jsonColumns?: readonly string[] | undefined;
  /** The folder below which `column=value` folders count. Defaults to each folder that is read. */
  readonly basePath?: string | undefined;
  /** Adds a string column of this name: the path of each row's file. */
  readonly fileColumn?: string | undefined;
  /** Adds an int64 column of this name: each row's number in its file, from 1. */
  readonly rowNumberColumn?: string | undefined;
  /** Adds an int64 column of this name, which rises through the files and their rows, with gaps. */
  readonly orderColumn?: string | undefined;
  /** Rules of your own. A row that breaks one is a bad row, whichever columns the query uses. */
  readonly checks?: OfColumns<UnknownSchema, readonly RowCheck[]> | undefined;
  /**
   * Where bad rows go, in place of failing the action: a `.jsonl` or `.csv` file, which is
   * replaced, or a folder, which gets a new file from each action that has some.
   */
  readonly rejects?: string | undefined;
  /** The most rows that an action may reject. One more fails it. The default is no limit. */
  readonly maxRejects?: number | undefined;
}

/** The options of `engine.readCsv`. */
export type CsvReadOptions = TableOptions & CsvOptions;

/** The options of `engine.readJson`. */
export type JsonReadOptions = TableOptions & JsonOptions;

/** An option of one format applies to the files that have that format. */
export type ReadOptions = CsvReadOptions &
  JsonReadOptions & {
    /** By default each file's format is detected from its content and name. */
    readonly format?: FormatName | undefined;
  };

type OptionRule = readonly [accepts: (value: unknown) => boolean, expectation: string];

const isName = (value: unknown): boolean => typeof value === 'string' && value !== '';
const FLAG: OptionRule = [(value) => typeof value === 'boolean', 'true or false'];
const NAME: OptionRule = [isName, "a column's name"];
const PATH: OptionRule = [isName, 'a path'];

const CHECKS: Record<keyof TableOptions, OptionRule> = {
  schema: [(value) => isName(value) || isRecord(value), 'an object of types, or text'],
  schemaFile: PATH,
  extraColumns: [isRecord, 'an object of types'],
  allowMissingColumns: FLAG,
  mergeSchema: FLAG,
  jsonColumns: [(value) => Array.isArray(value) && value.every(isName), 'an array of names'],
  basePath: PATH,
  fileColumn: NAME,
  rowNumberColumn: NAME,
  orderColumn: NAME,
  checks: [(value) => typeof value === 'function', 'a function of the columns'],
  rejects: PATH,
  maxRejects: [
    (value) => value === Infinity || (Number.isInteger(value) && (value as number) >= 0),
    'a whole number from 0 up',
  ],
};

const FORMAT_OPTIONS: Record<FormatName, readonly string[]> = {
  parquet: [],
  csv: CSV_READ_OPTIONS,
  json: JSON_READ_OPTIONS,
};

/** A read as it was asked for, checked and copied so that later changes to the arguments do nothing. */
export interface ReadRequest extends Omit<TableOptions, 'checks'> {
  readonly checks: readonly Check<Term>[];
  readonly paths: readonly string[];
  readonly format: FormatName | undefined;
  readonly formatOptions: object;
}

export function listOfPaths(paths: Paths): string[] {
  return [paths].flat().map((path) => normalizePath(path));
}

/** `fixed` is the format that the method's name gives. */
export function readRequest(paths: Paths, options: ReadOptions, fixed?: FormatName): ReadRequest {
  const list = listOfPaths(paths);
  if (!isRecord(options as unknown)) throw invalid('The options of a read must be an object.');
  const format = fixed ?? options.format;
  if (format !== undefined) oneOf(format, Object.keys(FORMAT_OPTIONS), 'The format');
  const formatNames = fixed ? FORMAT_OPTIONS[fixed] : Object.values(FORMAT_OPTIONS).flat();
  const known = [...Object.keys(CHECKS), ...formatNames, ...(fixed ? [] : ['format'])];
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  checkOptionNames(Object.fromEntries(given), known, `reading ${fixed ?? 'files'}`);
  for (const [name, value] of given) {
    const [accepts, expectation] = CHECKS[name as keyof TableOptions] ?? [];
    if (accepts?.(value) === false) throw invalid(`The ${name} option must be ${expectation}.`);
  }
  checkCsvOptions(options);
  checkJsonOptions(options);
  checkCombination(list, options);
  const formatOptions = Object.fromEntries(given.filter(([name]) => formatNames.includes(name)));
  const checks = options.checks ? checkTerms(options.checks) : [];
  return structuredClone({ ...options, checks, paths: list, format, formatOptions });
}

function checkCombination(paths: readonly string[], options: TableOptions): void {
  const { schema, schemaFile, rejects, maxRejects } = options;
  if (schema !== undefined && schemaFile !== undefined) {
    throw invalid('Give a schema or a schemaFile, not both.');
  }
  if (options.extraColumns && typeof (schema ?? schemaFile) !== 'string') {
    throw invalid('extraColumns adds to a schemaFile, or to a schema that is text. Give one.');
  }
  if (paths.length === 0 && schema === undefined && schemaFile === undefined) {
    throw invalid('There are no paths to read. Give one, or a schema to get an empty frame.');
  }
  if (maxRejects !== undefined && rejects === undefined) {
    throw invalid('maxRejects (--max-rejects) needs rejects (--rejects), the path for bad rows.');
  }
}
