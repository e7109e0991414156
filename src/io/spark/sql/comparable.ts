// The engine groups and sorts maps entry by entry. Spark does that only for lists of entries.
import { hasMap } from '../../../engine/functions/comparison.js';
import { type DataType, childTypes } from '../../../engine/plan/types.js';
import { eachChild, invoke } from './syntax.js';

/** The value with each map in it as a list of entries. */
export function comparable(value: string, type: DataType): string {
  if (!hasMap(type)) return value;
  if (type.kind !== 'map') return eachChild(value, type, comparable);
  return comparable(invoke('map_entries', value), { kind: 'list', item: childTypes(type)[0]! });
}

/** The reverse of `comparable`. */
export function restored(value: string, type: DataType): string {
  if (!hasMap(type)) return value;
  if (type.kind !== 'map') return eachChild(value, type, restored);
  return invoke('map_from_entries', restored(value, { kind: 'list', item: childTypes(type)[0]! }));
}
