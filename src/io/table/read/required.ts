import { flatten, itemsOf } from '../../../engine/columns/gather.js';
import type { Vector } from '../../../engine/columns/vector.js';
import { type FieldPath, pathsBelow } from '../../../engine/json/field-path.js';
import type { Arena } from '../../../engine/memory/arena.js';
import { bytesAt } from '../../../engine/memory/views.js';
import { type DataType, childTypes } from '../../../engine/plan/types.js';
import { type OnFault, faultsWithin } from './convert.js';

/** Reports the nulls at `paths`, which start below the vector. The empty path is the vector itself. */
export function checkRequired(
  vector: Vector,
  column: string,
  paths: readonly FieldPath[],
  arena: Arena,
  onFault: OnFault,
): void {
  if (paths.length === 0) return;
  const flat = flatten(vector, arena);
  const deeper = paths.filter((path) => path.length > 0);
  if (deeper.length < paths.length && flat.validity) {
    const validity = bytesAt(flat.validity, flat.length);
    for (let row = validity.indexOf(0); row >= 0; row = validity.indexOf(0, row + 1)) {
      onFault(row, column, 'it is required, but is null');
    }
  }
  const { type } = flat;
  const within = faultsWithin(flat, onFault);
  if (type.kind === 'struct') {
    for (const [index, { name }] of type.fields.entries()) {
      const below = pathsBelow(deeper, name);
      checkRequired(flat.children[index]!, `${column}.${name}`, below, arena, within);
    }
  } else if (deeper.length > 0 && type.kind === 'list') {
    checkRequired(itemsOf(flat, arena), column, deeper, arena, within);
  } else if (deeper.length > 0 && type.kind === 'map') {
    const values = flatten(itemsOf(flat, arena), arena).children[1]!;
    checkRequired(values, column, deeper, arena, within);
  }
}

/** Reports the nulls among the items of every list in the vector, at any depth. */
export function checkItems(vector: Vector, column: string, arena: Arena, onFault: OnFault): void {
  if (!hasList(vector.type)) return;
  const flat = flatten(vector, arena);
  const within = faultsWithin(flat, onFault);
  if (flat.type.kind === 'struct') {
    for (const [index, { name }] of flat.type.fields.entries()) {
      checkItems(flat.children[index]!, `${column}.${name}`, arena, within);
    }
    return;
  }
  const items = itemsOf(flat, arena);
  checkRequired(items, column, [[]], arena, (item) =>
    within(item, column, 'it is repeated, so none of its items may be null'),
  );
  checkItems(items, column, arena, within);
}

function hasList(type: DataType): boolean {
  return type.kind === 'list' || childTypes(type).some(hasList);
}
