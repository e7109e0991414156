import type { Arena } from '../../memory/arena.js';
import type { Address } from '../../memory/heap.js';
import { bytesAt, int32sAt } from '../../memory/views.js';
import { NEW_PARTITION, NEW_PEERS } from './pass.js';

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
  advance(marksAt: Address, count: number, arena: Arena, following?: Boundaries): Places {
    const marks = bytesAt(marksAt, count);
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
    let { partitionStart, peerStart, denseRank } = this;
    for (let row = 0; row < count; row++) {
      if (marks[row] === NEW_PARTITION) {
        partitionStart = peerStart = first + row;
        denseRank = 1;
      } else if (marks[row] === NEW_PEERS) {
        peerStart = first + row;
        denseRank++;
      }
      places.partitionStarts.values[row] = partitionStart;
      places.peerStarts.values[row] = peerStart;
      places.denseRanks.values[row] = denseRank;
    }
    Object.assign(this, { position: first + count, partitionStart, peerStart, denseRank });
    if (following) fillEnds(places, marks, following);
    return places;
  }
}

function fillEnds(places: Places, marks: Uint8Array, following: Boundaries): void {
  let { partition, peers } = following;
  for (let row = places.count - 1; row >= 0; row--) {
    places.partitionEnds.values[row] = partition;
    places.peerEnds.values[row] = peers;
    if (marks[row] === NEW_PARTITION) partition = peers = places.first + row;
    else if (marks[row] === NEW_PEERS) peers = places.first + row;
  }
}
