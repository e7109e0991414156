import type { Call } from '../../../../engine/plan/expressions.js';
import { infix, invoke } from '../syntax.js';

/** Writes a call, given its arguments as operands. The result must be an operand too. */
export type Translation = (args: readonly string[], call: Call) => string;

export type Translations = Readonly<Record<string, Translation>>;

/** A function that Spark has, with the same arguments and meaning. */
export function named(name: string): Translation {
  return (args) => invoke(name, ...args);
}

/** Functions that Spark also has under the same names. */
export function alike(...names: readonly string[]): Translations {
  return Object.fromEntries(names.map((name) => [name, named(name)]));
}

export function operator(symbol: string): Translation {
  return (args) => infix(symbol, ...args);
}
