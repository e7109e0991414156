// Where each sorted row stands in its partition, from the marks that the sort left. Positions count
// all the rows of a pass, and `first` is that of the batch's first row.
import { Mark } from '../../operations';
import { get, set } from '../inline/access';

/** The last three arguments are where the row before the batch stood. */
export function findPlaceStarts(
  marks: usize,
  count: i32,
  first: i32,
  partitionStarts: usize,
  peerStarts: usize,
  denseRanks: usize,
  partitionStart: i32,
  peerStart: i32,
  denseRank: i32,
): void {
  for (let row = 0; row < count; row++) {
    const mark = <i32>get<u8>(marks, row);
    const isNewPartition = mark == Mark.NewPartition;
    const isNewPeers = (<i32>isNewPartition) | (<i32>(mark == Mark.NewPeers));
    partitionStart = select<i32>(first + row, partitionStart, isNewPartition);
    peerStart = select<i32>(first + row, peerStart, isNewPeers);
    denseRank = select<i32>(1, denseRank + isNewPeers, isNewPartition);
    set<i32>(partitionStarts, row, partitionStart);
    set<i32>(peerStarts, row, peerStart);
    set<i32>(denseRanks, row, denseRank);
  }
}

/** The last two arguments are where the first partition and peers after the batch begin. */
export function findPlaceEnds(
  marks: usize,
  count: i32,
  first: i32,
  partitionEnds: usize,
  peerEnds: usize,
  partitionEnd: i32,
  peerEnd: i32,
): void {
  for (let row = count - 1; row >= 0; row--) {
    set<i32>(partitionEnds, row, partitionEnd);
    set<i32>(peerEnds, row, peerEnd);
    const mark = <i32>get<u8>(marks, row);
    if (mark == Mark.NewPartition) partitionEnd = first + row;
    if (mark == Mark.NewPartition || mark == Mark.NewPeers) peerEnd = first + row;
  }
}

/** Restates positions as numbers within their partitions, from 1. */
export function numberWithin(positions: usize, starts: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    set<i32>(target, row, get<i32>(positions, row) - get<i32>(starts, row) + 1);
  }
}
