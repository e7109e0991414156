import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Vector } from 'apache-arrow';
import { QueryError } from '../errors.js';
import { checkOptionNames, wholeNumber } from '../options.js';
import type { UserFunction } from '../plan/terms.js';
import { type Expr, exprOf, termOf } from './expressions/expr.js';
import type { InputLike } from './expressions/typing.js';
import { type JsValue, type TypeSpec, parseType } from './type-spec.js';

/** Where the workers find a user function, and its types. */
export interface FunctionSignature<Args extends readonly TypeSpec[], Result extends TypeSpec> {
  /** The module that exports it: `import.meta.url`, or `__filename` in CommonJS. */
  readonly module: string | URL;
  /** The name under which that module exports it. */
  readonly name: string;
  readonly args: Args;
  readonly returns: Result;
  /** How many calls of an asynchronous per-value function each thread may have under way. Defaults to 16. */
  readonly concurrency?: number;
}

/** A user function as an expression: call it with columns or values. */
export type ExpressionFunction<Args extends readonly TypeSpec[], Result> = (
  ...args: { [Index in keyof Args]: InputLike<Args[Index]> }
) => Expr<Result>;

type Returned<Result> = JsValue<Result> | undefined;

/**
 * Makes a function that runs in the workers, once for each row. Export it from a module that does
 * nothing else on import, since each worker imports that module.
 *
 * @example
 * ```ts
 * export const host = defineFunction(
 *   { module: import.meta.url, name: 'host', args: ['string'], returns: 'string' },
 *   (url) => (url === null ? null : new URL(url).host),
 * );
 * // elsewhere
 * visits.withColumns((c) => ({ host: host(c.url) }));
 * ```
 */
export function defineFunction<
  const Args extends readonly TypeSpec[],
  const Result extends TypeSpec,
>(
  signature: FunctionSignature<Args, Result>,
  implementation: (
    ...values: { -readonly [Index in keyof Args]: JsValue<Args[Index]> }
  ) => NoInfer<Returned<Result> | PromiseLike<Returned<Result>>>,
): ExpressionFunction<Args, Result> {
  return define('value', signature, implementation);
}

/**
 * Makes a function that runs in the workers, once for each batch. It gets an Arrow vector for each
 * argument, and returns a vector or an array of the same length.
 *
 * @example
 * ```ts
 * export const doubled = defineBatchFunction(
 *   { module: import.meta.url, name: 'doubled', args: ['float64'], returns: 'float64' },
 *   (prices) => Array.from(prices, (price) => price && price * 2),
 * );
 * ```
 */
export function defineBatchFunction<
  const Args extends readonly TypeSpec[],
  const Result extends TypeSpec,
>(
  signature: FunctionSignature<Args, Result>,
  implementation: (
    ...vectors: { -readonly [Index in keyof Args]: Vector }
  ) => NoInfer<
    Vector | ArrayLike<Returned<Result>> | PromiseLike<Vector | ArrayLike<Returned<Result>>>
  >,
): ExpressionFunction<Args, Result> {
  return define('batch', signature, implementation);
}

function define<Args extends readonly TypeSpec[], Result extends TypeSpec>(
  per: UserFunction['per'],
  signature: FunctionSignature<Args, Result>,
  implementation: unknown,
): ExpressionFunction<Args, Result> {
  checkOptionNames(
    signature,
    ['module', 'name', 'args', 'returns', 'concurrency'],
    'a user function',
  );
  const { name, args, returns, concurrency = 16 } = signature;
  const module = String(signature.module);
  if (!isAbsolute(module) && !module.startsWith('file:')) {
    const message = `The module of ${name} must be a file's URL or absolute path, such as import.meta.url, not "${module}".`;
    throw new QueryError('INVALID_ARGUMENT', message);
  }
  if (typeof name !== 'string' || !Array.isArray(args) || typeof implementation !== 'function') {
    throw new QueryError(
      'INVALID_ARGUMENT',
      'A user function needs a name, a list of argument types, and a function.',
    );
  }
  const definition: UserFunction = {
    module: isAbsolute(module) ? pathToFileURL(module).href : module,
    exportName: name,
    per,
    concurrency: wholeNumber(concurrency, 'concurrency', 1),
    parameters: args.map(parseType),
    returns: parseType(returns),
  };
  const call = (...inputs: readonly unknown[]): Expr<Result> =>
    exprOf({ kind: 'userFunction', function: definition, args: inputs.map(termOf) });
  return Object.assign(call, { implementation });
}
