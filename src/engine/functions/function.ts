import type { Selection } from '../columns/masks.js';
import type { Batch, Vector } from '../columns/vector.js';
import type { Arena } from '../memory/arena.js';
import type { Call, CallOptions, Expression } from '../plan/expressions.js';

/** The engine's settings that decide what an expression means. */
export interface Semantics {
  /** An IANA name. */
  readonly timeZone: string;
}

/**
 * Computes a call for `length` rows. The result lives in `arena`, and may share memory with the
 * arguments, which it must not change.
 */
export type Computation = (args: readonly Vector[], length: number, arena: Arena) => Vector;

/** Computes an expression for every row of a batch. */
export type Evaluator = (batch: Batch, arena: Arena) => Vector;

/** Computes an argument for the selected rows of a batch, or for all of them. */
export type LazyArgument = (batch: Batch, arena: Arena, selection?: Selection) => Vector;

/** A scalar function: its result depends only on its arguments in the same row. */
export interface ScalarFunction {
  /**
   * Checks and coerces the arguments. Usually returns a call of this function, but may return any
   * expression; a function that always does so needs no `bind`.
   */
  resolve(args: readonly Expression[], options: CallOptions, semantics: Semantics): Expression;
  /**
   * True if no value can make this call raise an error. Only such calls may run on rows that the
   * query, as written, would have kept from them.
   */
  readonly neverFails?: boolean | ((call: Call) => boolean);
  /** Chooses the kernels for a resolved call, once for all batches. */
  bind?(call: Call): Computation;
  /** In place of `bind`, for `case`, `coalesce` and the like. */
  bindLazily?(call: Call, args: readonly LazyArgument[]): Evaluator;
}
