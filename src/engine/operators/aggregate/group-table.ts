import type { Selection } from '../../columns/masks.js';
import type { Batch, Vector } from '../../columns/vector.js';
import type { Arena } from '../../memory/arena.js';
import { Scope } from '../../memory/scope.js';
import type { Accumulation } from '../../plan/accumulations.js';
import type { DataType } from '../../plan/types.js';
import { KeyTable } from '../keys/key-table.js';
import type { Accumulator, GroupRange, States } from './accumulator.js';
import { createAccumulator } from './accumulators.js';

/** Groups, each with the states of some accumulations beside its key. */
export class GroupTable {
  private readonly scope: Scope;
  private readonly keys: KeyTable;
  private readonly accumulators: Accumulator[];
  private readonly offsets = [0];

  constructor(
    keyTypes: readonly DataType[],
    private readonly accumulations: readonly Accumulation[],
    parent: Scope,
  ) {
    this.scope = new Scope(parent);
    this.accumulators = accumulations.map((each) => createAccumulator(each, this.scope));
    for (const { width } of this.accumulators) this.offsets.push(this.offsets.at(-1)! + width);
    this.keys = new KeyTable(keyTypes, this.scope, this.offsets.at(-1));
  }

  get size(): number {
    return this.keys.size;
  }

  /** Each row's group, made if it is new. */
  groupsOf(keys: Batch, arena: Arena): Selection {
    return { rows: this.keys.insert(keys, arena), count: keys.length };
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
    return { address: this.keys.payload + this.offsets[index]!, stride: this.keys.stride };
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
