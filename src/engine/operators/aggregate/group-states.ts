import type { Selection } from '../../columns/masks.js';
import type { FlatVector, Vector } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import type { Arena } from '../../memory/arena.js';
import { Region } from '../../memory/region.js';
import type { Scope } from '../../memory/scope.js';
import type { Accumulation } from '../../plan/accumulations.js';
import { fingerprint } from '../../plan/expressions.js';
import type { Accumulator, GroupRange, States } from './accumulator.js';
import { createAccumulator } from './accumulators.js';

/** The states of the accumulations that have one filter, or none: a row of them for each group. */
interface StateRows {
  readonly region: Region;
  stride: number;
}

/**
 * The states of some accumulations, for each of many groups. Those that the same rows update lie side
 * by side, and apart from the others, so that the states of a rare filter take no room in the cache.
 */
export class GroupStates {
  private size = 0;
  private readonly accumulators: Accumulator[];
  private readonly rowsByFilter = new Map<string, StateRows>();
  private readonly places: { rows: StateRows; offset: number }[];

  constructor(
    private readonly accumulations: readonly Accumulation[],
    scope: Scope,
  ) {
    this.accumulators = accumulations.map((each) => createAccumulator(each, scope));
    this.places = accumulations.map(({ filter }, index) => {
      const key = filter ? fingerprint(filter) : '';
      const rows = this.rowsByFilter.get(key) ?? { region: new Region(scope), stride: 0 };
      this.rowsByFilter.set(key, rows);
      const offset = rows.stride;
      rows.stride += this.accumulators[index]!.width;
      return { rows, offset };
    });
  }

  /** The bytes that one group's states take. */
  get width(): number {
    return this.accumulators.reduce((sum, { width }) => sum + width, 0);
  }

  /** Adds empty groups until there are `size`. */
  growTo(size: number): void {
    if (size === this.size) return;
    for (const { region, stride } of this.rowsByFilter.values()) {
      const address = region.ensure(size * stride, this.size * stride);
      kernels.fillBytes(address + this.size * stride, 0, (size - this.size) * stride);
    }
    this.size = size;
  }

  /** Adds values, or partial results, to one accumulation. */
  add(
    index: number,
    how: 'update' | 'merge',
    groups: Selection,
    input: Vector,
    arena: Arena,
  ): void {
    this.accumulators[index]![how](this.statesOf(index), groups, input, arena);
  }

  partials(range: GroupRange, arena: Arena): FlatVector[] {
    return this.accumulators.map(({ partials }, index) =>
      partials(this.statesOf(index), range, arena),
    );
  }

  /** What each accumulation is to give: its results, unless a later one needs its states. */
  results(range: GroupRange, arena: Arena): FlatVector[] {
    return this.accumulators.map(({ partials, results = partials }, index) =>
      (this.accumulations[index]!.toStates ? partials : results)(
        this.statesOf(index),
        range,
        arena,
      ),
    );
  }

  private statesOf(index: number): States {
    const { rows, offset } = this.places[index]!;
    return { address: rows.region.address + offset, stride: rows.stride };
  }
}
