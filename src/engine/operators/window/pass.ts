import type { WindowFunctionName } from '../../aggregates/window-functions.js';
import type { Accumulation } from '../../plan/accumulations.js';
import type { CallOptions } from '../../plan/expressions.js';
import type { Direction } from '../../plan/nodes.js';
import type { DataType } from '../../plan/types.js';
import type { SortLevel } from '../steps.js';

/** One end of a frame. */
export type FrameBound =
  | { readonly kind: 'partition' }
  | { readonly kind: 'peers' }
  | { readonly kind: 'rows'; readonly offset: number }
  /** Where the column `key` reaches the row's own value of the column `bound`. */
  | {
      readonly kind: 'value';
      readonly key: number;
      readonly bound: number;
      readonly direction: Direction;
    };

export interface Frame {
  readonly start: FrameBound;
  readonly end: FrameBound;
}

export type WindowColumn = {
  readonly type: DataType;
  readonly input: number;
  readonly frame: Frame;
} & (
  | { readonly function: WindowFunctionName; readonly options: CallOptions }
  | { readonly function: 'accumulate'; readonly accumulation: Accumulation }
);

/** One sort of a partition's rows, and the columns that are then added to them. */
export interface WindowPass {
  /** The partition's keys, the order's keys, and then whatever breaks ties. */
  readonly levels: readonly SortLevel[];
  readonly columns: readonly WindowColumn[];
  /** Whether no column needs the rows that follow. */
  readonly streams: boolean;
}
