// Column names as people type them.
import { matchName } from '../../../engine/plan/names.js';

/** What is left of a name without its case, spaces and punctuation: `Event Time` is `event_time`. */
export function looseName(name: string): string {
  return (
    name
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[\s_.\-\u200b\ufeff]/g, '') || name
  );
}

/** Names the unnamed `_c0`, `_c1` and so on by their place, and a second `a` `a_1`. */
export function distinctNames(cells: readonly string[]): string[] {
  const written = new Set(cells);
  const taken = new Set<string>();
  const suffixes = new Map<string, number>();
  return cells.map((cell, field) => {
    const stem = cell === '' ? `_c${field}` : cell;
    let name = stem;
    while (taken.has(name) || (name !== cell && written.has(name))) {
      suffixes.set(stem, (suffixes.get(stem) ?? 0) + 1);
      name = `${stem}_${suffixes.get(stem)}`;
    }
    taken.add(name);
    return name;
  });
}

/**
 * The field that each wanted name refers to, if any. Exact names are matched first, then those that
 * differ in case, then loose ones; no field serves twice.
 */
export function findFields(
  names: readonly string[],
  wanted: readonly string[],
): (number | undefined)[] {
  const places = new Map(names.map((name, field) => [name, field]));
  const fields = wanted.map((name) => places.get(name));
  if (!fields.includes(undefined)) return fields;
  const taken = new Set(fields);
  for (const simplify of [(name: string): string => name, looseName]) {
    const simplified = names.map(simplify);
    wanted.forEach((name, index) => {
      if (fields[index] !== undefined) return;
      const field = matchName(simplified, simplify(name));
      if (!taken.has(field)) taken.add((fields[index] = field));
    });
  }
  return fields;
}
