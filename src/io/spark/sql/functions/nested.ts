// Structs, lists and maps.
import { comparable, restored } from '../comparable.js';
import { literalSql } from '../literals.js';
import { choose, fieldOf, invoke, structOf } from '../syntax.js';
import { type Translation, type Translations, alike, named } from './translation.js';

const field: Translation = ([struct], { options }) => fieldOf(struct!, options!.name as string);

/** A function that compares the items of lists, which may hold maps. */
function comparing(translate: Translation): Translation {
  return (args, call) => {
    const lists = args.map((arg, index) => comparable(arg, call.args[index]!.type));
    return restored(translate(lists, call), call.type);
  };
}

/** Spark refuses to look for a bare null. */
function searching(name: string): Translation {
  return (args, call) =>
    call.args[1]!.type.kind === 'null' ? literalSql(null, call.type) : invoke(name, ...args);
}

/** Spark needs a constant for the direction. */
const listSort: Translation = ([list, ascending], { args }) => {
  const sorted = (direction: string): string => invoke('sort_array', list!, direction);
  if (args[1]!.kind === 'literal' && args[1]!.value !== null) return sorted(ascending!);
  return choose(ascending!, sorted('TRUE'), `NOT ${ascending}`, sorted('FALSE'));
};

export const NESTED_TRANSLATIONS: Translations = {
  field,
  listField: field,
  struct: (args, { options }) =>
    structOf((options!.names as string[]).map((name, index) => [name, args[index]!])),
  list: named('array'),
  ...alike('sequence', 'size', 'get'),
  elementAt: named('element_at'),
  // Spark fails for position 0.
  tryElementAt: ([list, position]) =>
    invoke('try_element_at', list!, invoke('nullif', position!, '0')),
  listPosition: searching('array_position'),
  listContains: searching('array_contains'),
  listConcat: named('concat'),
  listUnion: comparing(named('array_union')),
  listIntersect: comparing(named('array_intersect')),
  listExcept: comparing(named('array_except')),
  listDistinct: comparing(named('array_distinct')),
  listSort: comparing(listSort),
  listMin: comparing(named('array_min')),
  listMax: comparing(named('array_max')),
  listCompact: named('array_compact'),
  listReverse: named('reverse'),
  listSlice: named('slice'),
  listFlatten: named('flatten'),
  listJoin: named('array_join'),
  mapFromLists: named('map_from_arrays'),
  mapKeys: named('map_keys'),
  mapValues: named('map_values'),
  mapEntries: named('map_entries'),
  mapGet: searching('try_element_at'),
  containsKey: searching('map_contains_key'),
};
