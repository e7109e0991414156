import { QueryError } from '../../errors.js';
import { type CallOptions, literal } from '../../plan/expressions.js';
import type { CallTerm, Term } from '../../plan/terms.js';
import { INT32 } from '../../plan/types.js';
import { fromJs, inferType } from '../js-values.js';
import type { Expr } from './expr.js';
import { ROLE, refuseMisuse } from './misuse.js';

/**
 * The root of `Expr`. Its methods are declared one family a file, each class extending the last,
 * and each method states through `this` the types that it applies to.
 */
export abstract class Operand {
  /** @internal The expression as plain data. */
  readonly term: Term;

  /** @internal */
  constructor(term: Term) {
    this.term = term;
  }

  /** @internal */
  get [ROLE](): 'expression' {
    return 'expression';
  }

  /** @internal Without this, `c.a > 1` would quietly be false and `c.a + 1` a piece of text. */
  [Symbol.toPrimitive](): never {
    throw new QueryError(
      'INVALID_ARGUMENT',
      "JavaScript's own operators do not work on columns. Use methods, such as c.price.gt(0) or c.a.add(1).",
    );
  }

  /** @internal */
  protected abstract wrap<Result>(term: Term): Expr<Result>;

  /** @internal Calls a function with this as its first argument. */
  protected call<Result>(
    name: string,
    rest: readonly unknown[] = [],
    options?: CallOptions,
  ): Expr<Result> {
    return this.wrap(callTerm(name, [this, ...rest], options));
  }
}

export function callTerm(name: string, args: readonly unknown[], options?: CallOptions): CallTerm {
  return { kind: 'call', name, args: args.map(termOf), ...(options && { options }) };
}

/** The term of an expression, or the literal for a JavaScript value. */
export function termOf(input: unknown): Term {
  if (input instanceof Operand) return input.term;
  refuseMisuse(input, 'expression');
  if (input === undefined) {
    throw new QueryError(
      'INVALID_ARGUMENT',
      'An expression was given undefined. Give a column, a value, or null.',
    );
  }
  if (typeof input === 'number' && Object.is(input, input | 0)) return literal(input, INT32);
  const type = inferType([input]);
  return literal(fromJs(type)(input), type);
}

/** Refuses text where a column is meant: in Spark it would name one, and here it would be a constant. */
export function refuseNames(inputs: readonly unknown[], owner: string): void {
  const name = inputs.find((input) => typeof input === 'string');
  if (name === undefined) return;
  throw new QueryError(
    'INVALID_ARGUMENT',
    `${owner} takes expressions, not names: write col('${name}') or the column from c.`,
  );
}
