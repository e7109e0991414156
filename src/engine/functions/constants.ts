import { vectorOf } from '../columns/values.js';
import {
  type DictionaryVector,
  type FlatVector,
  type Vector,
  flatVector,
  slotOf,
  widthOf,
} from '../columns/vector.js';
import { kernels } from '../kernels/kernels.js';
import { Slot } from '../kernels/slots.js';
import { type Arena, withArena } from '../memory/arena.js';
import type { Address } from '../memory/heap.js';
import { bytesAt, uint32sAt } from '../memory/views.js';
import type { Value } from '../plan/expressions.js';
import type { DataType } from '../plan/types.js';

export function isConstant(
  vector: Vector,
): vector is DictionaryVector & { entries: { length: 1 } } {
  return vector.encoding === 'dictionary' && vector.entries.length === 1;
}

/** Copies bytes into Wasm memory. */
export function place(bytes: Uint8Array, arena: Arena): Address {
  const address = arena.allocate(bytes.length);
  bytesAt(address, bytes.length).set(bytes);
  return address;
}

/**
 * Returns a function that makes a vector of values, which are neither null nor nested. A bound
 * function owns no Wasm memory, so this keeps their bytes and copies them in for each batch.
 */
export function constantVector(
  type: DataType,
  values: readonly Value[],
): (arena: Arena) => FlatVector {
  const { length } = values;
  const isText = slotOf(type) === Slot.Slice;
  const [slots, text] = withArena((arena) => {
    const address = vectorOf(type, values, arena).values;
    const textBytes = isText
      ? bytesAt(uint32sAt(address, 1)[0]!, kernels.totalLength(address, length))
      : [];
    return [new Uint8Array(bytesAt(address, length * widthOf(type))), new Uint8Array(textBytes)];
  });
  return (arena) => {
    const address = place(slots, arena);
    if (isText) kernels.layOutSpans(address, length, place(text, arena), address);
    return flatVector(type, length, address);
  };
}
