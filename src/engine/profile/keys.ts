// Batches as keys, so that the rest of a profile needs no code for any one type.
// `kernels/assembly/profile/inline/key.ts` says what a key holds.
import { flatten, gatherSlots, itemsOf, nullUnless } from '../columns/gather.js';
import { type Batch, type FlatVector, type Vector, slotOf } from '../columns/vector.js';
import { kernels } from '../kernels/kernels.js';
import { Slot } from '../kernels/slots.js';
import type { Arena } from '../memory/arena.js';
import type { Address } from '../memory/heap.js';
import { int64sAt } from '../memory/views.js';
import type { DataType } from '../plan/types.js';

export const KEY_BYTES = 16;

export interface Keys {
  readonly keys: Address;
  readonly length: number;
}

export interface KeyedVector {
  readonly vector: FlatVector;
  /** One for each row, the nulls too. */
  readonly keys: Address;
  /** Those of the rows that are not null. */
  readonly present: Keys;
}

/** `index` is a place in `profiledColumns`. What it is handed lasts only for the call. */
type Visitor = (index: number, keyed: KeyedVector) => void;

/** Visits each column of a batch, and those inside it. Adds each row's keys to its `fingerprints`. */
export function visitKeys(
  batch: Batch,
  visit: Visitor,
  arena: Arena,
  fingerprints?: Address,
): void {
  let visited = 0;

  function keysOf(given: Vector): Address {
    const index = visited++;
    const vector = flatten(given, arena);
    const { length, type } = vector;
    const validity = type.kind === 'null' ? arena.filled(length, 0) : vector.validity;
    const keys = ownKeys(given, vector);
    const kept = validity ? arena.allocate(length * KEY_BYTES) : keys;
    const count = validity ? kernels.separateNullKeys(keys, validity, length, kept) : length;
    visit(index, { vector, keys, present: { keys: kept, length: count } });
    return keys;
  }

  function ownKeys(given: Vector, vector: FlatVector): Address {
    const { length, type } = vector;
    if (type.kind === 'struct') return structKeys(vector);
    if (type.kind === 'list' || type.kind === 'map') return listKeys(vector);
    if (given.encoding === 'flat' || given.entries.length > length / 2)
      return scalarKeys(vector, arena);
    const rows = { rows: given.indices, count: length };
    return gatherSlots(KEY_BYTES, scalarKeys(given.entries, arena), rows, arena);
  }

  function structKeys({ length, validity, children }: FlatVector): Address {
    const keys = arena.filled(length * KEY_BYTES, 0);
    for (const child of children) {
      const field = validity ? nullUnless(flatten(child, arena), validity, arena) : child;
      kernels.foldKeys(keysOf(field), length, keys, KEY_BYTES);
    }
    return keys;
  }

  function listKeys(lists: FlatVector): Address {
    const { length, type } = lists;
    const ranges = arena.allocate(length * 8);
    kernels.emptyNullRanges(lists.values, lists.validity, length, ranges);
    const items = itemsOf({ ...lists, values: ranges }, arena);
    const itemKeys = type.kind === 'map' ? structKeys(flatten(items, arena)) : keysOf(items);
    const keys = arena.allocate(length * KEY_BYTES);
    kernels.keysOfLists(ranges, length, itemKeys, keys);
    return keys;
  }

  for (const column of batch.columns) {
    arena.reset();
    const keys = keysOf(column);
    if (fingerprints) kernels.foldKeys(keys, batch.length, fingerprints, 8);
  }
}

function scalarKeys({ type, values, length }: FlatVector, arena: Arena): Address {
  const keys = arena.allocate(length * KEY_BYTES);
  const slot = slotOf(type);
  if (slot === Slot.Slice) kernels.keysOfSlices(values, length, type.kind === 'string', keys);
  else kernels.keysOfNumbers(slot, values, length, keys);
  return keys;
}

/** A key is a position shifted left by this. A position is an integer that orders as values do. */
export function shiftOf(type: DataType): number {
  return slotOf(type) === Slot.Int128 ? 0 : 64;
}

/** One key from an array of their halves. */
export function keyAt(halves: BigInt64Array, index: number): bigint {
  return (halves[index * 2 + 1]! << 64n) | BigInt.asUintN(64, halves[index * 2]!);
}

export function storeKeys(keys: readonly bigint[], arena: Arena): Address {
  const address = arena.allocate(keys.length * KEY_BYTES);
  int64sAt(address, keys.length * 2).set(keys.flatMap((key) => [key, key >> 64n]));
  return address;
}
