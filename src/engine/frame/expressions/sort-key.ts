import type { SortTerm } from '../../plan/terms.js';
import { termOf } from './operand.js';

export interface SortOptions {
  /** By default nulls come first in ascending order and last in descending order. */
  readonly nulls?: 'first' | 'last';
}

/**
 * An expression with a direction, made by `asc()` and `desc()`.
 *
 * @example
 * ```ts
 * frame.sort((c) => [c.price.desc({ nulls: 'first' }), c.name]);
 * ```
 */
export class SortKey {
  /** The key as plain data. Its form is not part of the public API. */
  readonly sortTerm: SortTerm;

  constructor(value: unknown, descending: boolean, { nulls }: SortOptions = {}) {
    const nullsFirst = nulls ? nulls === 'first' : !descending;
    this.sortTerm = { value: termOf(value), descending, nullsFirst };
  }
}

/** A bare expression sorts ascending. */
export function sortTermOf(key: unknown): SortTerm {
  return (key instanceof SortKey ? key : new SortKey(key, false)).sortTerm;
}
