import type { Selection } from '../../columns/masks.js';
import type { Batch } from '../../columns/vector.js';
import type { Arena } from '../../memory/arena.js';
import { Scope } from '../../memory/scope.js';
import type { Accumulation } from '../../plan/accumulations.js';
import type { DataType } from '../../plan/types.js';
import { KeyTable } from '../keys/key-table.js';
import { GroupStates } from './group-states.js';

/** Groups by key, each with the states of some accumulations. */
export class GroupTable {
  readonly states: GroupStates;
  private readonly scope: Scope;
  private readonly keys: KeyTable;

  /** `expected` is how many groups there may be, if that is known. */
  constructor(
    keyTypes: readonly DataType[],
    accumulations: readonly Accumulation[],
    parent: Scope,
    expected?: number,
  ) {
    this.scope = new Scope(parent);
    this.keys = new KeyTable(keyTypes, this.scope, expected);
    this.states = new GroupStates(accumulations, this.scope);
  }

  get size(): number {
    return this.keys.size;
  }

  /** Each row's group, made if it is new. */
  groupsOf(keys: Batch, arena: Arena): Selection {
    const rows = this.keys.insert(keys, arena);
    this.states.growTo(this.size);
    return { rows, count: keys.length };
  }

  /** Every group as its keys and then its states or results, `rows` at a time. Each resets `arena`. */
  *batches(what: 'partials' | 'results', rows: number, arena: Arena): Generator<Batch> {
    for (let first = 0; first < this.size; first += rows) {
      const count = Math.min(rows, this.size - first);
      arena.reset();
      const columns = [
        ...this.keys.keys(first, count, arena),
        ...this.states[what]({ first, count }, arena),
      ];
      yield { length: count, columns };
    }
  }

  release(): void {
    this.scope.release();
  }
}
