// Options may come from JavaScript or a command line, where no compiler has checked them.
import { inspect } from 'node:util';
import { QueryError } from '../../../engine/errors.js';

export function invalidOption(name: string, wanted: string, value: unknown): QueryError {
  const message = `The option ${name} must be ${wanted}, not ${inspect(value, { depth: 1 })}.`;
  return new QueryError('INVALID_ARGUMENT', message);
}

export function checkChoice(name: string, value: unknown, choices: readonly unknown[]): void {
  if (value === undefined || choices.includes(value)) return;
  throw invalidOption(name, `one of ${choices.join(', ')}`, value);
}

export function checkCount(name: string, value: number | undefined): void {
  if (value === undefined || (Number.isSafeInteger(value) && value > 0)) return;
  throw invalidOption(name, 'a whole number above 0', value);
}

export function checkNames(name: string, value: unknown): void {
  if (Array.isArray(value) && value.every((item) => typeof item === 'string')) return;
  throw invalidOption(name, 'a list of column names', value);
}
