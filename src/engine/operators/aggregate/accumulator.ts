import type { Selection } from '../../columns/masks.js';
import type { FlatVector, Vector } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import type { Arena } from '../../memory/arena.js';
import type { Address } from '../../memory/heap.js';

/** Where an accumulator's states lie: that of group `g` is at `address + g * stride`. */
export interface States {
  readonly address: Address;
  readonly stride: number;
}

/** Some consecutive groups. */
export interface GroupRange {
  readonly first: number;
  readonly count: number;
}

/**
 * Keeps a running result for each of many groups. The caller owns the states, which start as zeros;
 * `kernels/assembly/aggregate/` has their layouts. `groups.rows` holds each input row's group.
 */
export interface Accumulator {
  /** The bytes in one state. */
  readonly width: number;
  update(states: States, groups: Selection, values: Vector, arena: Arena): void;
  /** Adds what `partials` gave, here or on another thread. */
  merge(states: States, groups: Selection, partials: Vector, arena: Arena): void;
  /** The states as a column, valid until the states change. */
  partials(states: States, range: GroupRange, arena: Arena): FlatVector;
  /** The results, where they differ from the partials. */
  results?(states: States, range: GroupRange, arena: Arena): FlatVector;
}

/** One field of some states, as a column's slots. */
export function stateField(
  { address, stride }: States,
  { first, count }: GroupRange,
  offset: number,
  width: number,
  arena: Arena,
): Address {
  const slots = arena.allocate(count * width);
  kernels.unpackField(width, address + first * stride + offset, stride, count, slots);
  return slots;
}
