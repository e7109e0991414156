// What a file format provides. The table layer does the rest once for all formats: finding files,
// opening them, hive partitions, merging schemas, and bringing each file's rows to the table's schema.
import type { Batch } from '../../engine/columns/vector.js';
import type { ColumnCopy, CopyTerms } from '../../engine/connectors.js';
import type { FieldPath } from '../../engine/json/field-path.js';
import type { Task } from '../../engine/operators/task.js';
import type { Expression } from '../../engine/plan/expressions.js';
import type { Schema } from '../../engine/plan/types.js';
import type { Settings } from '../../engine/settings.js';
import type { FileInfo, ReadableFile, WritableFile } from '../storage/store.js';

export interface InspectContext {
  /** The columns that the user declared, if any. Text formats parse to these types and infer none. */
  readonly declared: Schema | undefined;
  /** Declared fields that must not be null. A text format rejects such rows, naming the line. */
  readonly required?: readonly FieldPath[];
  readonly settings: Settings;
  warn(message: string): void;
}

/** What a look at a file's header, footer or first rows shows. Plain data, and small. */
export interface Inspection<Layout> {
  /** The file's columns. With declared columns, a text format lists those of them that it has. */
  readonly schema: Schema;
  /** Every name in the file, where `schema` has fewer, for suggesting the nearest. */
  readonly allNames?: readonly string[];
  /** True if the types were inferred from text, so the reader can parse to any type that is asked. */
  readonly inferred?: boolean;
  /** How many rows the file has, if it says so. */
  readonly rows?: number;
  /** Whatever the format needs in order to split and read the file. */
  readonly layout: Layout;
}

export interface FileRequest {
  /**
   * The columns to produce, in this order, maybe none. They are spelt as in the file's inspection
   * and have its types, except that a struct may list only some of its fields, and that a file with
   * inferred types is asked for the table's types.
   */
  readonly schema: Schema;
  /** Conditions on those columns. Rows that fail one may be left out, and need not be. */
  readonly filters: readonly Expression[];
  /** What may be left undecoded, for a sink of the file's own format. */
  readonly copies?: readonly ColumnCopy[];
}

/** A part of a file that one thread reads alone. Plain data; formats add what they need. */
export interface Piece {
  readonly bytes: number;
  /** How many rows of the file come before it, if the format knows. Others are counted in turn. */
  readonly firstRow?: number;
}

/** A row that cannot be read. */
export interface BadRow {
  readonly file: string;
  /** The line on which it starts, counted from 1. */
  readonly line: number;
  readonly column?: string;
  /** A clause such as `"abc" is not an int64`. */
  readonly reason: string;
  /** The row as it stands in the file. */
  readonly text: string;
}

export interface ReadContext {
  readonly task: Task;
  /** Throws an `InputError` unless the user asked for rejects. If it returns, leave the row out. */
  reject(row: BadRow): void;
}

/** Rows as a format gives them. */
export interface FileBatch extends Batch {
  /** Where a text format found a row. It holds until the next batch is asked for. */
  locate?(row: number): Promise<Pick<BadRow, 'line' | 'text'>>;
}

/** Reads pieces of any of a table's files, one at a time, for one task. */
export type PieceReader<P extends Piece> = (
  file: ReadableFile,
  piece: P,
  request: FileRequest,
) => AsyncIterable<FileBatch>;

export interface SplitContext {
  readonly settings: Settings;
  count(counter: string, amount: number): void;
}

export interface InputFormat<Options, Layout, P extends Piece> {
  /** May run on any thread. */
  inspect(
    file: ReadableFile,
    options: Options,
    context: InspectContext,
  ): Promise<Inspection<Layout>>;
  /** Divides a file into pieces, in file order, on any thread and with no I/O. */
  split(file: FileInfo, layout: Layout, request: FileRequest, context: SplitContext): P[];
  createReader(options: Options, context: ReadContext): PieceReader<P> | Promise<PieceReader<P>>;
}

/** Writes batches into one file, in a worker. */
export interface FileEncoder {
  /** It may keep a copy of the rows, up to a row group or a buffer's worth. */
  write(batch: Batch): Promise<void>;
  /** Writes out the rows that it keeps, to free their memory. */
  flush(): Promise<void>;
  /** Writes the rest and frees its memory. The caller closes the file. */
  finish(): Promise<void>;
  /** True between the batches of a run of stored vectors, where the file cannot end. */
  readonly isCopying?: boolean;
  readonly bytesBuffered: number;
  readonly bytesWritten: number;
}

export interface OutputFormat<Options> {
  /** Such as `.snappy.parquet`. */
  extension(options: Options): string;
  /** Refuses options and columns that the format cannot write, before any work starts. */
  check(schema: Schema, options: Options): void;
  /** On what terms its encoder takes columns undecoded, if it does. */
  copyTerms?(options: Options): CopyTerms;
  createEncoder(
    file: WritableFile,
    schema: Schema,
    options: Options,
    task: Task,
  ): Promise<FileEncoder>;
}
