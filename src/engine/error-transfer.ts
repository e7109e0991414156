// Errors between threads. Cloning alone would lose their classes, codes and places.
import * as errors from './errors.js';

export interface ErrorRecord {
  readonly name: string;
  readonly message: string;
  readonly stack: string | undefined;
  readonly isOurs: boolean;
  readonly properties: Record<string, unknown>;
  readonly cause: ErrorRecord | undefined;
}

const MOST_CAUSES = 8;

export function recordError(thrown: unknown, depth: number = 0): ErrorRecord {
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  const { name, message, stack, cause } = error;
  const plain = Object.entries(error).filter(
    ([, value]) => typeof value !== 'symbol' && Object(value) !== value,
  );
  return {
    name,
    message,
    stack,
    isOurs: error instanceof errors.HeddleError,
    properties: Object.fromEntries(plain),
    cause: cause === undefined || depth === MOST_CAUSES ? undefined : recordError(cause, depth + 1),
  };
}

const CLASSES: Readonly<Record<string, unknown>> = errors;
const STANDARD_CLASSES = [TypeError, RangeError, SyntaxError, ReferenceError, URIError];

export function restoreError({
  name,
  message,
  stack,
  isOurs,
  properties,
  cause,
}: ErrorRecord): Error {
  const known = isOurs
    ? (CLASSES[name] ?? errors.HeddleError)
    : STANDARD_CLASSES.find((each) => each.name === name);
  const error = new Error(message, cause && { cause: restoreError(cause) });
  Object.setPrototypeOf(error, ((known ?? Error) as ErrorConstructor).prototype);
  return Object.assign(error, properties, { stack }, error.name === name ? {} : { name });
}
