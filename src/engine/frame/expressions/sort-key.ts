import { QueryError } from '../../errors.js';
import { checkOptionNames, oneOf } from '../../options.js';
import type { SortTerm } from '../../plan/terms.js';
import { ROLE, refuseMisuse } from './misuse.js';
import { Operand, termOf } from './operand.js';

/** The options of `asc()` and `desc()`. */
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
  /** Keeps the compiler from taking any other object for a key. It has no value. */
  declare private readonly brand: never;

  /** @internal The key as plain data. */
  readonly sortTerm: SortTerm;

  /** @internal */
  constructor(value: unknown, descending: boolean, options: SortOptions = {}) {
    checkOptionNames(options, ['nulls'], 'a sort key');
    const { nulls = descending ? 'last' : 'first' } = options;
    const nullsFirst = oneOf(nulls, ['first', 'last'], 'The place of nulls') === 'first';
    this.sortTerm = { value: termOf(value), descending, nullsFirst };
  }

  /** @internal */
  get [ROLE](): 'sort key' {
    return 'sort key';
  }
}

/** A bare expression sorts ascending. */
export function sortTermOf(key: unknown): SortTerm {
  if (key instanceof SortKey) return key.sortTerm;
  if (key instanceof Operand) return new SortKey(key, false).sortTerm;
  refuseMisuse(key, 'sort key', 'expression');
  throw new QueryError(
    'INVALID_ARGUMENT',
    'A key to order by must be a column or an expression. For descending order write c.name.desc().',
  );
}
