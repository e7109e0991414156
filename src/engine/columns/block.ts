// A block is a batch as one run of bytes with no addresses in it, so it can cross to another thread
// or go to disk. Blocks never outlive their engine, so the layout needs no version.
//
//   block    rows: u32 | where each column starts, and where the last ends: u32 ... | vector ...
//   vector   length: u32 | has validity: u32 | validity? | slots | text? | child vector ...
//
// Every part starts at a multiple of 8. Only the lengths of slices and ranges count, because their
// contents lie end to end.
import { kernels } from '../kernels/kernels.js';
import { Slot } from '../kernels/slots.js';
import type { Arena } from '../memory/arena.js';
import { type Address, roundUp } from '../memory/heap.js';
import { uint32sAt } from '../memory/views.js';
import { type DataType, childTypes } from '../plan/types.js';
import { flatten, itemsOf } from './gather.js';
import { type Batch, type FlatVector, type Vector, flatVector, slotOf, widthOf } from './vector.js';

export interface Bytes {
  readonly address: Address;
  readonly size: number;
}

/** Copies `size` bytes from `offset` of a stored block to `target`. */
export type BlockReader = (offset: number, size: number, target: Address) => void;

/** A vector and its descendants, flat and in the order that a block stores them. */
interface Part {
  readonly vector: FlatVector;
  readonly textSize: number;
}

const VECTOR_HEADER = 8;

function aligned(bytes: number): number {
  return roundUp(bytes, 8);
}

function headerSize(columns: number): number {
  return aligned((columns + 2) * 4);
}

export function encodeBlock(batch: Batch, arena: Arena): Bytes {
  const columns = batch.columns.map((vector) => partsOf(vector, arena));
  const starts = [headerSize(columns.length)];
  for (const parts of columns) {
    starts.push(parts.reduce((end, part) => end + sizeOf(part), starts.at(-1)!));
  }
  const size = starts.at(-1)!;
  const address = arena.allocate(size);
  uint32sAt(address, starts.length + 1).set([batch.length, ...starts]);
  let next = address + starts[0]!;
  for (const part of columns.flat()) next = writePart(part, next);
  return { address, size };
}

function partsOf(source: Vector, arena: Arena): Part[] {
  const vector = flatten(source, arena);
  const slot = slotOf(vector.type);
  const textSize = slot === Slot.Slice ? kernels.totalLength(vector.values, vector.length) : 0;
  const children = slot === Slot.Range ? [itemsOf(vector, arena)] : vector.children;
  return [{ vector, textSize }, ...children.flatMap((child) => partsOf(child, arena))];
}

function sizeOf({ vector: { type, length, validity }, textSize }: Part): number {
  const validitySize = validity ? aligned(length) : 0;
  return VECTOR_HEADER + validitySize + aligned(length * widthOf(type)) + aligned(textSize);
}

function writePart(part: Part, start: Address): Address {
  const { type, length, values, validity } = part.vector;
  uint32sAt(start, 2).set([length, validity ? 1 : 0]);
  let slots = start + VECTOR_HEADER;
  if (validity) {
    kernels.copyBytes(slots, validity, length);
    slots += aligned(length);
  }
  if (slotOf(type) === Slot.Slice) kernels.copySlices(values, length, slots + length * 8, slots);
  else kernels.copyBytes(slots, values, length * widthOf(type));
  return start + sizeOf(part);
}

/** Loads the `wanted` columns of a block that has columns of `types`, or all of them. */
export function decodeBlock(
  read: BlockReader,
  size: number,
  types: readonly DataType[],
  arena: Arena,
  wanted?: readonly number[],
): Batch {
  const load = (offset: number, bytes: number): Address => {
    const address = arena.allocate(bytes);
    read(offset, bytes, address);
    return address;
  };
  const block = load(0, wanted ? headerSize(types.length) : size);
  const [length, ...starts] = uint32sAt(block, types.length + 2);
  const columns = (wanted ?? [...types.keys()]).map((index) => {
    const start = starts[index]!;
    const address = wanted ? load(start, starts[index + 1]! - start) : block + start;
    return readVector(types[index]!, { address });
  });
  return { length: length!, columns };
}

function readVector(type: DataType, cursor: { address: Address }): FlatVector {
  const take = (bytes: number): Address => (cursor.address += aligned(bytes)) - aligned(bytes);
  const header = uint32sAt(take(VECTOR_HEADER), 2);
  const length = header[0]!;
  const validity = header[1] ? take(length) : 0;
  const values = take(length * widthOf(type));
  const slot = slotOf(type);
  if (slot === Slot.Slice || slot === Slot.Range) {
    const start = slot === Slot.Slice ? take(kernels.totalLength(values, length)) : 0;
    kernels.layOutSpans(values, length, start, values);
  }
  const children = childTypes(type).map((child) => readVector(child, cursor));
  return flatVector(type, length, values, validity, children);
}
