import type { CallOptions, Literal } from './expressions.js';
import type { DataType } from './types.js';

/**
 * An expression as the user wrote it, before any schema is known. Resolving a term against a
 * schema gives an `Expression`; its aggregates, windows and user functions become plan nodes.
 */
export type Term = ColumnTerm | Literal | CallTerm | AggregateTerm | WindowTerm | UserFunctionTerm;

export interface ColumnTerm {
  readonly kind: 'column';
  readonly name: string;
  /** In a join's condition, the input that the column is from. */
  readonly side?: 'left' | 'right';
}

export interface CallTerm {
  readonly kind: 'call';
  readonly name: string;
  readonly args: readonly Term[];
  readonly options?: CallOptions;
}

export interface AggregateTerm {
  readonly kind: 'aggregate';
  readonly name: string;
  readonly args: readonly Term[];
  readonly options?: CallOptions;
  readonly distinct?: boolean;
  readonly filter?: Term;
}

export interface SortTerm {
  readonly value: Term;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/**
 * The rows around the current one that a window aggregate covers. A negative bound precedes the
 * row, a positive one follows it, and null is unbounded.
 */
export interface WindowFrame {
  readonly unit: 'rows' | 'range';
  readonly start: number | null;
  readonly end: number | null;
}

export interface WindowTerm {
  readonly kind: 'window';
  /** A window function such as `rank`, or an aggregate. */
  readonly function: CallTerm | AggregateTerm;
  readonly partitionBy: readonly Term[];
  readonly orderBy: readonly SortTerm[];
  readonly frame?: WindowFrame;
}

/** A function that a module exports, which each worker imports for itself. */
export interface UserFunction {
  /** A URL that `import()` accepts. */
  readonly module: string;
  readonly exportName: string;
  readonly per: 'value' | 'batch';
  /** How many calls of an asynchronous function each thread may have under way. */
  readonly concurrency: number;
  readonly parameters: readonly DataType[];
  readonly returns: DataType;
}

export interface UserFunctionTerm {
  readonly kind: 'userFunction';
  readonly function: UserFunction;
  readonly args: readonly Term[];
}
