// Vectors to and from JavaScript values. This makes an object a row, so it is for results,
// constants and rare paths, never for the hot path.
import { Slot } from '../kernels/slots.js';
import type { Arena } from '../memory/arena.js';
import type { Address } from '../memory/heap.js';
import {
  bytesAt,
  float64sAt,
  int32sAt,
  int64sAt,
  uint32sAt,
  wholeMemory,
} from '../memory/views.js';
import type { Value } from '../plan/expressions.js';
import { type DataType, childTypes } from '../plan/types.js';
import { flatten, itemsOf } from './gather.js';
import { type FlatVector, type Vector, flatVector, slotOf, widthOf } from './vector.js';

/** Copies a vector's values out of Wasm memory. */
export function readValues(vector: Vector, scratch: Arena): Value[] {
  const flat = flatten(vector, scratch);
  const valueAt = slotReader(flat, scratch);
  const validity = flat.validity ? bytesAt(flat.validity, flat.length) : undefined;
  const values = new Array<Value>(flat.length);
  for (let row = 0; row < flat.length; row++) {
    values[row] = validity?.[row] === 0 ? null : valueAt(row);
  }
  return values;
}

function slotReader(vector: FlatVector, scratch: Arena): (row: number) => Value {
  const { type, values, length } = vector;
  switch (slotOf(type)) {
    case Slot.Byte: {
      const bytes = bytesAt(values, length);
      return type.kind === 'null' ? () => null : (row) => bytes[row] === 1;
    }
    case Slot.Int32:
      return elementReader(int32sAt(values, length));
    case Slot.Int64:
      return elementReader(int64sAt(values, length));
    case Slot.Float64:
      return elementReader(float64sAt(values, length));
    case Slot.Int128: {
      const halves = int64sAt(values, length * 2);
      return (row) => (halves[row * 2 + 1]! << 64n) | BigInt.asUintN(64, halves[row * 2]!);
    }
    case Slot.Slice: {
      const slices = uint32sAt(values, length * 2);
      const memory = wholeMemory();
      return (row) => {
        const start = slices[row * 2]!;
        const end = start + slices[row * 2 + 1]!;
        if (type.kind === 'string') return memory.toString('utf8', start, end);
        return new Uint8Array(memory.subarray(start, end));
      };
    }
    case Slot.Range: {
      const ranges = uint32sAt(values, length * 2);
      const items = readValues(itemsOf(vector, scratch), scratch);
      let end = 0;
      const lists = Array.from({ length }, (_, row) =>
        items.slice(end, (end += ranges[row * 2 + 1]!)),
      );
      return elementReader(lists);
    }
    case Slot.None: {
      const fields = vector.children.map((child) => readValues(child, scratch));
      return (row) => fields.map((field) => field[row]!);
    }
  }
}

function elementReader(array: ArrayLike<Value>): (row: number) => Value {
  return (row) => array[row]!;
}

/** Makes a vector of values, which must be of the type and within its range. */
export function vectorOf(type: DataType, values: readonly Value[], arena: Arena): FlatVector {
  const { length } = values;
  const slots = arena.filled(length * widthOf(type), 0);
  const write = slotWriter(type, slots, values, arena);
  const validity = values.includes(null) ? arena.filled(length, 1) : 0;
  const present = bytesAt(validity, validity && length);
  for (let row = 0; row < length; row++) {
    const value = values[row]!;
    if (value === null) present[row] = 0;
    else write(row, value);
  }
  const nested = values as readonly (readonly Value[] | null)[];
  const children = childTypes(type).map((childType, index) => {
    const childValues =
      type.kind === 'struct'
        ? nested.map((fields) => fields?.[index] ?? null)
        : nested.flatMap((items) => items ?? []);
    return vectorOf(childType, childValues, arena);
  });
  return flatVector(type, length, slots, validity, children);
}

type SlotWriter = (row: number, value: Value) => void;

/** The writer must be called in order of rows. */
function slotWriter(
  type: DataType,
  slots: Address,
  values: readonly Value[],
  arena: Arena,
): SlotWriter {
  const { length } = values;
  switch (slotOf(type)) {
    case Slot.Byte: {
      const bytes = bytesAt(slots, length);
      return (row, value) => (bytes[row] = value ? 1 : 0);
    }
    case Slot.Int32:
      return elementWriter(int32sAt(slots, length));
    case Slot.Int64:
      return elementWriter(int64sAt(slots, length));
    case Slot.Float64:
      return elementWriter(float64sAt(slots, length));
    case Slot.Int128: {
      const halves = int64sAt(slots, length * 2);
      return (row, value) => {
        halves[row * 2] = value as bigint;
        halves[row * 2 + 1] = (value as bigint) >> 64n;
      };
    }
    case Slot.Slice: {
      const texts = values as readonly (string | Uint8Array | null)[];
      const total = texts.reduce((sum, text) => sum + (text ? Buffer.byteLength(text) : 0), 0);
      const address = arena.allocate(total);
      const bytes = bytesAt(address, total);
      return spanWriter(slots, length, address, (value, offset) => {
        if (typeof value === 'string') return bytes.write(value, offset);
        bytes.set(value as Uint8Array, offset);
        return (value as Uint8Array).length;
      });
    }
    case Slot.Range:
      return spanWriter(slots, length, 0, (items) => (items as readonly Value[]).length);
    case Slot.None:
      return () => undefined;
  }
}

function elementWriter(array: { [row: number]: Value }): SlotWriter {
  return (row, value) => (array[row] = value);
}

/** Lays spans end to end from `base`. `place` stores a value's contents and returns their length. */
function spanWriter(
  slots: Address,
  length: number,
  base: number,
  place: (value: Value, offset: number) => number,
): SlotWriter {
  const spans = uint32sAt(slots, length * 2);
  let offset = 0;
  return (row, value) => {
    const size = place(value, offset);
    spans[row * 2] = base + offset;
    spans[row * 2 + 1] = size;
    offset += size;
  };
}
