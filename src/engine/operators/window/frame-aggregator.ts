// Any accumulator over any frames, with no state that has to be taken back out.
//
// The ends of a batch's frames cut the rows into segments. Each segment is accumulated once, and
// each frame is then a run of segments, which a segment tree covers in a few merges:
//
//   level 2   |             0-3               |
//   level 1   |      0-1      |      2-3      |      the frame 1-3 is "1" merged with "2-3"
//   level 0   |   0   |   1   |   2   |   3   |
//
// A page that lies inside one segment is accumulated once and remembered, so a running total over
// a huge partition does not read it again for every batch.
import { gather } from '../../columns/gather.js';
import { type FlatVector, type Vector, sliceVector } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import { Arena } from '../../memory/arena.js';
import { Scope } from '../../memory/scope.js';
import { int32sAt } from '../../memory/views.js';
import type { Accumulation } from '../../plan/accumulations.js';
import type { Accumulator, States } from '../aggregate/accumulator.js';
import { createAccumulator } from '../aggregate/accumulators.js';
import type { Spans } from './frames.js';
import type { Pages } from './pages.js';
import { type Numbers, numbers } from './places.js';

/** A fixed number of groups with one accumulator. */
class StateList {
  private readonly accumulator: Accumulator;
  private readonly states: States;

  constructor(
    accumulation: Accumulation,
    readonly size: number,
    scope: Scope,
  ) {
    this.accumulator = createAccumulator(accumulation, scope);
    const stride = this.accumulator.width;
    this.states = { address: new Arena(scope).filled(size * stride, 0), stride };
  }

  add(how: 'update' | 'merge', groups: Numbers, input: Vector, arena: Arena): void {
    if (input.length === 0) return;
    this.accumulator[how](this.states, { rows: groups.address, count: input.length }, input, arena);
  }

  partials(arena: Arena, first: number = 0, count: number = this.size): FlatVector {
    return this.accumulator.partials(this.states, { first, count }, arena);
  }

  results(arena: Arena): FlatVector {
    const { partials, results = partials } = this.accumulator;
    return results(this.states, { first: 0, count: this.size }, arena);
  }
}

/** A batch's frames as runs of segments. Segment `s` is the rows from `cuts[s]` to `cuts[s + 1]`. */
interface Segments {
  readonly cuts: Numbers;
  readonly lows: Numbers;
  readonly highs: Numbers;
}

export class FrameAggregator {
  private readonly pageStates: StateList;
  private readonly isPageKnown: Uint8Array;
  private readonly scratch: Arena;

  /** `inputOf` gives the values to accumulate in one page. */
  constructor(
    private readonly accumulation: Accumulation,
    private readonly pages: Pages,
    private readonly inputOf: (page: number, arena: Arena) => Vector,
    scope: Scope,
  ) {
    this.pageStates = new StateList(accumulation, pages.count, scope);
    this.isPageKnown = new Uint8Array(pages.count);
    this.scratch = new Arena(scope);
  }

  /** The result for each frame. It lives in `scope` and `arena`. */
  aggregate(spans: Spans, scope: Scope, arena: Arena): FlatVector {
    const { cuts, lows, highs } = segmentsOf(spans, arena);
    const count = lows.values.length;
    const frames = new StateList(this.accumulation, count, scope);
    const tree = new Scope(scope);
    const takers = numbers(count * 2, arena);
    const taken = numbers(count * 2, arena);
    let level = this.accumulateSegments(cuts, tree);
    for (;;) {
      const merges = kernels.climbSegmentTree(
        lows.address,
        highs.address,
        count,
        takers.address,
        taken.address,
      );
      const { scratch } = this;
      scratch.reset();
      const partials = level.partials(scratch);
      frames.add(
        'merge',
        takers,
        gather(partials, { rows: taken.address, count: merges }, scratch),
        scratch,
      );
      if (!kernels.hasOpenFrames(lows.address, highs.address, count)) break;
      const parents = numbers(level.size, scratch);
      kernels.findParentNodes(level.size, parents.address);
      level = new StateList(this.accumulation, (level.size + 1) >> 1, tree);
      level.add('merge', parents, partials, scratch);
    }
    tree.release();
    return frames.results(arena);
  }

  private accumulateSegments({ address, values: cuts }: Numbers, scope: Scope): StateList {
    const { pages, scratch } = this;
    const { starts } = pages;
    const segments = new StateList(this.accumulation, cuts.length - 1, scope);
    let segment = 0;
    for (let position = cuts[0]!; position < cuts.at(-1)!;) {
      scratch.reset();
      while (cuts[segment + 1]! <= position) segment++;
      const page = pages.pageOf(position);
      const wholePages = position === starts[page] ? pages.pageOf(cuts[segment + 1]!) - page : 0;
      if (wholePages > 0) {
        const partials = this.pagePartials(page, wholePages);
        segments.add('merge', repeated(segment, wholePages, scratch), partials, scratch);
        position = starts[page + wholePages]!;
        continue;
      }
      const length = Math.min(starts[page + 1]!, cuts.at(-1)!) - position;
      const groups = numbers(length, scratch);
      kernels.findSegments(address, segment, position, length, groups.address);
      segment = groups.values[length - 1]!;
      segments.add(
        'update',
        groups,
        sliceVector(this.inputOf(page, scratch), position - starts[page]!, length),
        scratch,
      );
      position += length;
    }
    return segments;
  }

  private pagePartials(first: number, count: number): FlatVector {
    const { scratch, isPageKnown } = this;
    for (let page = first; page < first + count; page++) {
      if (isPageKnown[page]) continue;
      isPageKnown[page] = 1;
      const input = this.inputOf(page, scratch);
      this.pageStates.add('update', repeated(page, input.length, scratch), input, scratch);
      scratch.reset();
    }
    return this.pageStates.partials(scratch, first, count);
  }
}

function repeated(value: number, count: number, arena: Arena): Numbers {
  const result = numbers(count, arena);
  result.values.fill(value);
  return result;
}

function segmentsOf({ lows: starts, highs: ends }: Spans, arena: Arena): Segments {
  const count = starts.values.length;
  const address = arena.allocate(count * 8);
  const lows = numbers(count, arena);
  const highs = numbers(count, arena);
  const cuts = kernels.cutSegments(
    starts.address,
    ends.address,
    count,
    address,
    lows.address,
    highs.address,
  );
  return { cuts: { address, values: int32sAt(address, cuts) }, lows, highs };
}
