// The engine groups and sorts maps entry by entry. Spark does that only for lists of entries.
import { type DataType, childTypes } from '../../../engine/plan/types.js';
import { choose, eachItem, fieldOf, invoke, isPresent, structOf } from './syntax.js';

function hasMap(type: DataType): boolean {
  return type.kind === 'map' || childTypes(type).some(hasMap);
}

type Conversion = (value: string, type: DataType) => string;

/** Converts the fields of a struct, or the items of a list. */
function inside(value: string, type: DataType, convert: Conversion): string {
  if (type.kind !== 'struct') return eachItem(value, (item) => convert(item, childTypes(type)[0]!));
  const fields = type.fields.map(
    (field) => [field.name, convert(fieldOf(value, field.name), field.type)] as const,
  );
  return choose(isPresent(value), structOf(fields));
}

/** The value with each map in it as a list of entries. */
export function comparable(value: string, type: DataType): string {
  if (!hasMap(type)) return value;
  if (type.kind !== 'map') return inside(value, type, comparable);
  return comparable(invoke('map_entries', value), { kind: 'list', item: childTypes(type)[0]! });
}

/** The reverse of `comparable`. */
export function restored(value: string, type: DataType): string {
  if (!hasMap(type)) return value;
  if (type.kind !== 'map') return inside(value, type, restored);
  return invoke('map_from_entries', restored(value, { kind: 'list', item: childTypes(type)[0]! }));
}
