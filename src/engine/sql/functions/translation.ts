import type { CallSite } from '../../functions/definition.js';
import { type Expression, literal } from '../../plan/expressions.js';
import { FLOAT64, INT32, STRING } from '../../plan/types.js';
import type { Context } from '../context.js';

/** The name of our function that takes the same arguments, or how to compute the result. */
export type Translation = string | ((site: CallSite, context: Context) => Expression);

export type Translations = Readonly<Record<string, Translation>>;

export function int(value: number): Expression {
  return literal(value, INT32);
}

export function float(value: number): Expression {
  return literal(value, FLOAT64);
}

export function text(value: string): Expression {
  return literal(value, STRING);
}

type Call = (name: string, ...args: Expression[]) => Expression;

/** A function made of ours. It takes from `least` to `most` arguments. */
export function composed(
  [least, most = least]: readonly [number, number?],
  compute: (call: Call, ...args: Expression[]) => Expression,
): (site: CallSite) => Expression {
  return (site) =>
    compute((name, ...args) => site.resolve(name, args), ...site.expect(least, most));
}

/** The functions that Spark names as we do, apart from case and underscores. */
export function alike(names: string): Translations {
  const camel = (name: string): string =>
    name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
  return Object.fromEntries(
    names
      .trim()
      .split(/\s+/)
      .map((name) => [name, camel(name)]),
  );
}
