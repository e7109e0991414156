// The parts of BigQuery's REST resources that are used here. It gives 64-bit numbers as strings.
import type { TableReference } from './address.js';

export interface TableField {
  readonly name: string;
  readonly type: string;
  readonly mode?: string;
  readonly fields?: readonly TableField[];
  readonly description?: string;
  readonly precision?: string;
  readonly scale?: string;
}

export interface Layout {
  /** With no `field`, the table is partitioned by ingestion time. */
  readonly timePartitioning?: { readonly type: string; readonly field?: string } | undefined;
  readonly rangePartitioning?: { readonly field: string } | undefined;
  readonly clustering?: { readonly fields: readonly string[] } | undefined;
}

export interface Table extends Layout {
  readonly tableReference: TableReference;
  readonly type?: string;
  readonly schema?: { readonly fields?: readonly TableField[] };
  readonly numRows?: string;
  readonly numBytes?: string;
  readonly creationTime?: string;
  readonly lastModifiedTime?: string;
  /** Present while streamed rows are not yet in `numRows`. */
  readonly streamingBuffer?: object;
}

export interface JobReference {
  readonly projectId: string;
  readonly jobId: string;
  readonly location?: string | undefined;
}

export interface Complaint {
  readonly reason?: string;
  readonly message?: string;
}

export interface Job {
  readonly jobReference: JobReference;
  readonly configuration: {
    readonly labels?: Readonly<Record<string, string>>;
    readonly query?: { readonly destinationTable?: TableReference };
  };
  readonly status: {
    readonly state: string;
    readonly errorResult?: Complaint;
    readonly errors?: readonly Complaint[];
  };
  readonly statistics?: {
    readonly endTime?: string;
    readonly load?: { readonly outputRows?: string };
    readonly query?: {
      readonly statementType?: string;
      readonly schema?: Table['schema'];
      readonly dmlStats?: { readonly insertedRowCount?: string; readonly updatedRowCount?: string };
    };
  };
}

/** A record is `{ f: cells }`, and a repeated field an array of cells. */
export interface Cell {
  readonly v: string | null | Row | readonly Cell[];
}

export interface Row {
  readonly f: readonly Cell[];
}
