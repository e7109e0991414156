import type { Batch } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import { type Arena, withArena } from '../../memory/arena.js';
import { int32sAt } from '../../memory/views.js';
import { encodeSortKeys } from '../keys/sort-keys.js';
import type { Pages } from './pages.js';
import type { Frame, FrameBound } from './pass.js';
import { type Numbers, type Places, numbers } from './places.js';

/** Each row's frame, from its low position up to but not including its high. Neither ever decreases. */
export interface Spans {
  readonly lows: Numbers;
  readonly highs: Numbers;
}

type BoundFinder = (batch: Batch, places: Places, arena: Arena) => Numbers;

/** Returns a function that finds the frames of one batch after another. */
export function frameFinder(
  frame: Frame,
  pages: Pages,
): (batch: Batch, places: Places, arena: Arena) => Spans {
  const findLows = boundFinder(frame.start, false, pages);
  const findHighs = boundFinder(frame.end, true, pages);
  return (...args) => ({ lows: findLows(...args), highs: findHighs(...args) });
}

function boundFinder(bound: FrameBound, isEnd: boolean, pages: Pages): BoundFinder {
  switch (bound.kind) {
    case 'partition':
      return (_, places) => (isEnd ? places.partitionEnds : places.partitionStarts);
    case 'peers':
      return (_, places) => (isEnd ? places.peerEnds : places.peerStarts);
    case 'rows':
      return (_, { first, count, partitionStarts, partitionEnds }, arena) => {
        const found = numbers(count, arena);
        const shift = first + bound.offset + Number(isEnd);
        for (let row = 0; row < count; row++) {
          found.values[row] = Math.min(
            Math.max(row + shift, partitionStarts.values[row]!),
            partitionEnds.values[row]!,
          );
        }
        return found;
      };
    case 'value':
      return valueFinder(bound, isEnd, pages);
  }
}

function valueFinder(
  bound: FrameBound & { kind: 'value' },
  isEnd: boolean,
  pages: Pages,
): BoundFinder {
  let cursor = 0;
  return (batch, { count, partitionStarts, partitionEnds }, arena) => {
    const bounds = encodeSortKeys([batch.columns[bound.bound]!], count, arena, [
      bound.direction,
    ]).values;
    const found = numbers(count, arena);
    const cursorAt = arena.allocate(4);
    for (let row = 0; row < count;) {
      cursor = Math.max(cursor, partitionStarts.values[row]!);
      const page = Math.min(pages.pageOf(cursor), pages.count - 1);
      int32sAt(cursorAt, 1)[0] = cursor;
      row = withArena((scratch) => {
        const column = pages.readColumn(page, bound.key, scratch);
        const keys = encodeSortKeys([column], column.length, scratch, [bound.direction]).values;
        // prettier-ignore
        return kernels.seekKeyBounds(
          bounds, partitionStarts.address, partitionEnds.address, row, count, isEnd,
          keys, pages.starts[page]!, pages.starts[page + 1]!, cursorAt, found.address,
        );
      });
      cursor = int32sAt(cursorAt, 1)[0]!;
    }
    return found;
  };
}
