// What each format provides for a group of files that are written alike.
import type { Schema } from '../../../engine/plan/types.js';
import type { FilesView } from '../views.js';
import type { SparkTable } from './table.js';

export interface GroupRequest {
  readonly table: SparkTable;
  /** The columns to give, as the files spell them. Each comes with its type in the table too. */
  readonly columns: Schema;
  readonly targets: Schema;
  /** One of the files, for messages. */
  readonly example: string;
}

export interface GroupReader extends Pick<FilesView, 'format' | 'options'> {
  /** What Spark's reader is asked for. */
  readonly viewColumns: Schema;
  /** Turns a query on the view into one that `values` can be selected from. */
  readonly prepare?: (view: string) => string;
  /** Leaves out what is no row, and raises at what is a bad one. */
  readonly isRow?: string;
  /** An expression for each requested column. */
  readonly values: readonly string[];
  /** For each, whether it has the table's type already, and not the file's. */
  readonly areConverted?: readonly boolean[];
}
