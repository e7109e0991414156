import { QueryError } from '../errors.js';
import type { Field, Schema } from './types.js';

/** Finds a name exactly, or else ignoring case if only one candidate matches so. */
export function matchName(names: readonly string[], name: string): number | undefined {
  const exact = names.indexOf(name);
  if (exact >= 0) return exact;
  const folded = name.toLowerCase();
  const matches = names.flatMap((other, index) => (other.toLowerCase() === folded ? [index] : []));
  return matches.length === 1 ? matches[0] : undefined;
}

/**
 * Finds the existing column that a new one stands for. A name that differs only in case is the same
 * column, unless the new one's `siblings` have another such name too.
 */
export function matchColumn(
  existing: readonly string[],
  name: string,
  siblings: readonly string[],
): number | undefined {
  const match = matchName(existing, name);
  if (match === undefined || existing[match] === name) return match;
  return siblings[matchName(siblings, existing[match]!) ?? -1] === name ? match : undefined;
}

export function namesOf(fields: readonly { readonly name: string }[]): string[] {
  return fields.map((field) => field.name);
}

/** The field that a user's name refers to. */
export function findField(schema: Schema, name: string, noun: string = 'column'): Field {
  const names = namesOf(schema);
  const index = matchName(names, name);
  if (index !== undefined) return schema[index]!;
  const message = `There is no ${noun} "${name}". ${suggestName(name, names)}`;
  throw new QueryError('UNKNOWN_COLUMN', message, { column: name });
}

const MOST_NAMES_LISTED = 12;

/** A sentence that offers the nearest name, or lists the names if none is near. */
export function suggestName(name: string, names: readonly string[]): string {
  const distances = names.map((other) => editDistance(name.toLowerCase(), other.toLowerCase()));
  const least = distances.reduce((a, b) => Math.min(a, b), Infinity);
  if (least <= Math.max(1, name.length / 2.5)) {
    return `Did you mean "${names[distances.indexOf(least)]}"?`;
  }
  const listed = names.slice(0, MOST_NAMES_LISTED).map((other) => `"${other}"`);
  const more = names.length > listed.length ? ` and ${names.length - listed.length} more` : '';
  return names.length === 0 ? 'There are none.' : `There are: ${listed.join(', ')}${more}.`;
}

/** The fewest insertions, deletions, replacements and swaps of neighbours between two texts. */
function editDistance(left: string, right: string): number {
  const rows = [Array.from({ length: right.length + 1 }, (_, column) => column)];
  for (let row = 1; row <= left.length; row++) {
    const above = rows[row - 1]!;
    const current = [row];
    for (let column = 1; column <= right.length; column++) {
      const replace = above[column - 1]! + Number(left[row - 1] !== right[column - 1]);
      const isSwap = left[row - 1] === right[column - 2] && left[row - 2] === right[column - 1];
      const swap = isSwap ? rows[row - 2]![column - 2]! + 1 : Infinity;
      current.push(Math.min(replace, swap, above[column]! + 1, current[column - 1]! + 1));
    }
    rows.push(current);
  }
  return rows[left.length]![right.length]!;
}

/** Returns a function that names the engine's own columns, avoiding `taken` and each other. */
export function nameMaker(taken: readonly string[]): (stem: string) => string {
  const used = new Set(taken);
  return (stem) => {
    let number = 1;
    while (used.has(`${stem}#${number}`)) number++;
    used.add(`${stem}#${number}`);
    return `${stem}#${number}`;
  };
}
