// The options and results of writing, and the interface through which a frame reaches the writers.
import type { Destination } from '../connectors.js';
import type { ByteSize } from '../options.js';
import type { ActionOptions } from '../scheduler/events.js';
import type { BigQueryMergeOptions, BigQuerySummary, BigQueryTarget } from './bigquery-outputs.js';
import type { Recipe } from './recipe.js';

export type OutputFormatName = 'parquet' | 'csv' | 'json';

/**
 * What a write does with a table that is already there.
 *
 * - `error` refuses to write.
 * - `append` adds to it.
 * - `overwrite` replaces all of it.
 * - `overwrite-partitions` replaces the partitions that get rows, and keeps the others.
 */
export type WriteMode = 'error' | 'append' | 'overwrite' | 'overwrite-partitions';

/** The codecs that Parquet files can be written with. */
export type ParquetCompression = 'snappy' | 'zstd' | 'gzip' | 'brotli' | 'lz4' | 'none';

/**
 * The input files that an output has not taken yet, from `engine.findNewFiles`.
 *
 * @example
 * ```ts
 * const increment = await engine.findNewFiles('landing/', { output: 'events/' });
 * if (increment.files.length > 0) {
 *   await engine.readCsv(increment.files).writeParquet('events/', { mode: 'append', increment });
 * }
 * ```
 */
export interface Increment {
  /** The files to read now. */
  readonly files: readonly string[];
  /** Files that were taken before and have changed since. They are not in `files`. */
  readonly changed: readonly string[];
  /** Whether an earlier run wrote the output, so that it can be read. */
  readonly outputExists: boolean;
}

/** The options that every format has. */
export interface WriteOptions<Column extends string = string> {
  /** Defaults to `error`. */
  readonly mode?: WriteMode;
  /** Columns that become folders, such as `year=2019/month=10/`, and are left out of the files. */
  readonly partitionBy?: readonly Column[];
  /** Fails if the frame has no rows, leaving the output as it was. Defaults to false. */
  readonly failIfEmpty?: boolean;
  /** The size at which a file is closed and the next begun. Defaults to `256MB`. */
  readonly fileSize?: ByteSize;
  /**
   * Makes the path one file, with the rows in the frame's order, in place of a folder of files.
   * Defaults to true for CSV and JSON Lines paths with such an ending as `.csv` or `.jsonl.gz`.
   */
  readonly singleFile?: boolean;
  /**
   * Records the increment's files as taken, in the same commit as the rows. The write fails with
   * `WRITE_CONFLICT` if the table has changed since the increment was found.
   */
  readonly increment?: Increment;
}

/**
 * @example
 * ```ts
 * await sales.writeParquet('out/', { partitionBy: ['year'], mode: 'overwrite', compression: 'zstd' });
 * ```
 */
export interface ParquetWriteOptions<Column extends string = string> extends WriteOptions<Column> {
  /** Defaults to `snappy`. */
  readonly compression?: ParquetCompression;
  /** The most rows in a row group. Defaults to 262,144; wide rows or little memory give fewer. */
  readonly rowGroupRows?: number;
}

/**
 * @example
 * ```ts
 * await sales.writeCsv('sales.csv', { delimiter: ';', escapeFormulas: true });
 * ```
 */
export interface CsvWriteOptions<Column extends string = string> extends WriteOptions<Column> {
  /** Defaults to `none`, or to `gzip` for a single file whose name ends in `.gz`. */
  readonly compression?: 'gzip' | 'none';
  /** One character. Defaults to a comma, or to a tab for a single file named `.tsv`. */
  readonly delimiter?: string;
  /** Whether each file starts with the column names. Defaults to true. */
  readonly header?: boolean;
  /** Puts `'` before text that a spreadsheet would run as a formula. Defaults to false. */
  readonly escapeFormulas?: boolean;
}

/**
 * @example
 * ```ts
 * await sales.writeJson('sales.jsonl.gz');
 * ```
 */
export interface JsonWriteOptions<Column extends string = string> extends WriteOptions<Column> {
  /** Defaults to `none`, or to `gzip` for a single file whose name ends in `.gz`. */
  readonly compression?: 'gzip' | 'none';
}

/** What one write did to one table. */
export interface WriteSummary {
  readonly path: string;
  readonly rows: number;
  /** How many files were written. */
  readonly files: number;
  /** The size of those files. */
  readonly bytes: number;
  /** How many partitions got rows, or 0 if the table has none. */
  readonly partitions: number;
  /** How many files of the old table were removed. */
  readonly filesRemoved: number;
  /** Only for a `bq://` table, whose `files` and `bytes` are those that were staged. */
  readonly bigquery?: BigQuerySummary;
}

/**
 * @example
 * ```ts
 * await updates.mergeInto('teams/', { key: 'teamName', newestBy: 'ingestionDate' });
 * ```
 */
export interface MergeOptions<Column extends string = string>
  extends
    Pick<ParquetWriteOptions<Column>, 'compression' | 'rowGroupRows' | 'fileSize' | 'increment'>,
    BigQueryMergeOptions<Column> {
  /** The columns that identify a row. None may be null in the frame. */
  readonly key: Column | readonly Column[];
  /**
   * A column that is greater in newer rows, such as a time. The newest row of each key wins, and the
   * frame's wins a tie with the table's. Without it the frame always wins, and may not repeat a key.
   */
  readonly newestBy?: Column;
  /**
   * A column whose greatest value wins among the frame's rows of one key that are equally new, such
   * as a read's `orderColumn`. It is not stored in the table.
   */
  readonly tieBreaker?: Column;
  /** For a new table of files. One that exists keeps its partitions. */
  readonly partitionBy?: readonly Column[];
}

/** What a merge did. `rows` also counts unchanged rows that were written again. */
export interface MergeSummary extends WriteSummary {
  /** How many keys were new. */
  readonly inserted: number;
  /** How many keys had their row replaced. */
  readonly updated: number;
}

/** Where one frame goes. */
export interface WriteTarget {
  readonly format: OutputFormatName;
  readonly path: string;
  readonly options: ParquetWriteOptions | CsvWriteOptions | JsonWriteOptions;
  /** Whether the frame is sorted. Each partition's files then hold its rows in order, by name. */
  readonly ordered?: boolean;
}

export interface Outputs<Target = WriteTarget | BigQueryTarget> {
  /** One target for each frame. Files are committed all or none. */
  destination(targets: readonly Target[]): Destination<WriteSummary[]>;
  merge(frame: Recipe, path: string, options: MergeOptions & ActionOptions): Promise<MergeSummary>;
}
