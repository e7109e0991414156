import type { Selection } from '../../columns/masks.js';
import type { Batch, Vector } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import type { Arena } from '../../memory/arena.js';
import { Region } from '../../memory/region.js';
import { Scope } from '../../memory/scope.js';
import type { Accumulation } from '../../plan/accumulations.js';
import { fingerprint } from '../../plan/expressions.js';
import type { DataType } from '../../plan/types.js';
import { KeyTable } from '../keys/key-table.js';
import type { Accumulator, GroupRange, States } from './accumulator.js';
import { createAccumulator } from './accumulators.js';

/** The states of the accumulations that have one filter, or none: a row of them for each group. */
interface StateRows {
  readonly region: Region;
  stride: number;
}

/**
 * Groups, and the states of some accumulations for each. States that the same rows update lie side by
 * side, and apart from the others, so that those of a rare filter take no room in the cache.
 */
export class GroupTable {
  private readonly scope: Scope;
  private readonly keys: KeyTable;
  private readonly accumulators: Accumulator[];
  private readonly rowsByFilter = new Map<string, StateRows>();
  private readonly places: { rows: StateRows; offset: number }[];

  /** `expected` is how many groups there may be, if that is known. */
  constructor(
    keyTypes: readonly DataType[],
    private readonly accumulations: readonly Accumulation[],
    parent: Scope,
    expected?: number,
  ) {
    this.scope = new Scope(parent);
    this.keys = new KeyTable(keyTypes, this.scope, expected);
    this.accumulators = accumulations.map((each) => createAccumulator(each, this.scope));
    this.places = accumulations.map(({ filter }, index) => {
      const key = filter ? fingerprint(filter) : '';
      const rows = this.rowsByFilter.get(key) ?? { region: new Region(this.scope), stride: 0 };
      this.rowsByFilter.set(key, rows);
      const offset = rows.stride;
      rows.stride += this.accumulators[index]!.width;
      return { rows, offset };
    });
  }

  get size(): number {
    return this.keys.size;
  }

  /** Each row's group, made if it is new. */
  groupsOf(keys: Batch, arena: Arena): Selection {
    const before = this.size;
    const ids = this.keys.insert(keys, arena);
    const added = this.size - before;
    for (const { region, stride } of added > 0 ? this.rowsByFilter.values() : []) {
      const address = region.ensure(this.size * stride, before * stride);
      kernels.fillBytes(address + before * stride, 0, added * stride);
    }
    return { rows: ids, count: keys.length };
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

  /** Some groups as rows of their keys and states. */
  partials(range: GroupRange, arena: Arena): Batch {
    return this.rows(range, () => true, arena);
  }

  /** Some groups as rows of their keys and what each accumulation is to give. */
  results(range: GroupRange, arena: Arena): Batch {
    return this.rows(range, (accumulation) => accumulation.toStates ?? false, arena);
  }

  *ranges(rows: number): Generator<GroupRange> {
    for (let first = 0; first < this.size; first += rows) {
      yield { first, count: Math.min(rows, this.size - first) };
    }
  }

  release(): void {
    this.scope.release();
  }

  private statesOf(index: number): States {
    const { rows, offset } = this.places[index]!;
    return { address: rows.region.address + offset, stride: rows.stride };
  }

  private rows(
    range: GroupRange,
    asStates: (accumulation: Accumulation) => boolean,
    arena: Arena,
  ): Batch {
    const values = this.accumulators.map(({ partials, results = partials }, index) =>
      (asStates(this.accumulations[index]!) ? partials : results)(
        this.statesOf(index),
        range,
        arena,
      ),
    );
    return {
      length: range.count,
      columns: [...this.keys.keys(range.first, range.count, arena), ...values],
    };
  }
}
