import { kernels } from '../../kernels/kernels.js';
import type { Arena } from '../../memory/arena.js';
import type { Address } from '../../memory/heap.js';
import { int32sAt } from '../../memory/views.js';

/** An int32 a row, in Wasm memory. */
export interface Numbers {
  readonly address: Address;
  readonly values: Int32Array;
}

export function numbers(count: number, arena: Arena): Numbers {
  const address = arena.allocate(count * 4);
  return { address, values: int32sAt(address, count) };
}

/** Where a partition and a group of peers begin, as positions among all of a pass's sorted rows. */
export interface Boundaries {
  readonly partition: number;
  readonly peers: number;
}

/** Where each row of a sorted batch stands. An end is the position after the last row. */
export interface Places {
  readonly first: number;
  readonly count: number;
  readonly partitionStarts: Numbers;
  readonly peerStarts: Numbers;
  readonly denseRanks: Numbers;
  /** These two are filled only for a pass that does not stream. */
  readonly partitionEnds: Numbers;
  readonly peerEnds: Numbers;
}

/** Turns the marks of one sorted batch after another into places. */
export class PlaceTracker {
  private position = 0;
  private partitionStart = 0;
  private peerStart = 0;
  private denseRank = 0;

  /** `following` says where the first partition and peers after this batch begin. */
  advance(marks: Address, count: number, arena: Arena, following?: Boundaries): Places {
    const first = this.position;
    const make = (): Numbers => numbers(count, arena);
    const places = {
      first,
      count,
      partitionStarts: make(),
      peerStarts: make(),
      denseRanks: make(),
      partitionEnds: make(),
      peerEnds: make(),
    };
    const { partitionStarts, peerStarts, denseRanks, partitionEnds, peerEnds } = places;
    // prettier-ignore
    kernels.findPlaceStarts(
      marks, count, first, partitionStarts.address, peerStarts.address, denseRanks.address,
      this.partitionStart, this.peerStart, this.denseRank,
    );
    this.position += count;
    this.partitionStart = partitionStarts.values[count - 1]!;
    this.peerStart = peerStarts.values[count - 1]!;
    this.denseRank = denseRanks.values[count - 1]!;
    if (following) {
      // prettier-ignore
      kernels.findPlaceEnds(
        marks, count, first, partitionEnds.address, peerEnds.address,
        following.partition, following.peers,
      );
    }
    return places;
  }
}
