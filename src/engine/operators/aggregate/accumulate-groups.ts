import { gatherSlots } from '../../columns/gather.js';
import type { Selection } from '../../columns/masks.js';
import { type Batch, splitBatch } from '../../columns/vector.js';
import type { Consumer } from '../../connectors.js';
import type { LazyArgument } from '../../functions/function.js';
import { kernels } from '../../kernels/kernels.js';
import type { Arena } from '../../memory/arena.js';
import { Scope } from '../../memory/scope.js';
import { type Accumulation, stateType } from '../../plan/accumulations.js';
import { fingerprint } from '../../plan/expressions.js';
import type { DataType } from '../../plan/types.js';
import type { Spool } from '../../spool/spool.js';
import { compileProjection, compileSelective } from '../evaluate.js';
import { Partitioner, hashRouting } from '../exchange/partitioner.js';
import { type Predicate, compilePredicate } from '../filter.js';
import type { Steps } from '../steps.js';
import type { Reservation, Task } from '../task.js';
import { GroupStates } from './group-states.js';
import { GroupTable } from './group-table.js';

/** A table with this many groups shows whether keys repeat. */
const TRIAL_GROUPS = 1 << 18;
/** Keys that make more groups a row than this are not worth looking up twice. */
const MOST_GROUPS_PER_ROW = 0.85;
/** How many rows then pass with no table before the next trial, in case keys have begun to repeat. */
const ROWS_BETWEEN_TRIALS = 16 * TRIAL_GROUPS;

/** Growing a larger table would keep its thread from other queries, and from an abort, for too long. */
const MOST_GROUPS = 2_000_000;

const MOST_NEW_STATE_BYTES = 4 << 20;

/** The accumulations that have one filter, or none. */
interface FilterGroup {
  readonly select: Predicate | undefined;
  readonly members: { index: number; how: 'update' | 'merge'; input: LazyArgument }[];
}

/**
 * The first half of an aggregate. It reduces a task's rows to partial states, and writes those out
 * by the hash of their keys: when the task ends, and before that whenever the table is full.
 */
export class GroupAccumulator implements Consumer<Spool> {
  private table: GroupTable;
  private rowsInTable = 0;
  private rowsToPass = 0;
  private readonly keyTypes: readonly DataType[];
  private readonly accumulations: readonly Accumulation[];
  private readonly keysOf: (batch: Batch, arena: Arena) => Batch;
  private readonly filterGroups = new Map<string, FilterGroup>();
  private readonly memory: Reservation;
  private readonly arena: Arena;
  private readonly output: Partitioner;

  constructor(
    { schema, keys, accumulations, partitions }: Steps['sinks']['accumulateGroups'],
    private readonly task: Task,
  ) {
    this.keyTypes = keys.map((key) => key.type);
    this.accumulations = accumulations;
    this.keysOf = compileProjection(keys, schema, task.memory);
    accumulations.forEach(({ input, filter, fromStates }, index) => {
      const key = fingerprint(filter ?? null);
      const group = this.filterGroups.get(key) ?? {
        select: filter && compilePredicate(filter, schema, task.memory),
        members: [],
      };
      const how = fromStates ? 'merge' : 'update';
      group.members.push({ index, how, input: compileSelective(input, schema, task.memory) });
      this.filterGroups.set(key, group);
    });
    this.memory = task.reserve('aggregate');
    this.arena = task.createArena();
    this.table = new GroupTable(this.keyTypes, accumulations, this.memory);
    const types = [...this.keyTypes, ...accumulations.map(stateType)];
    const routing = hashRouting([...keys.keys()], partitions);
    this.output = new Partitioner(types, routing, task.createOutputSpool(), task, this.memory);
  }

  async push(batch: Batch): Promise<void> {
    const rows = this.mostRows;
    for (const piece of batch.length > rows ? splitBatch(batch, rows) : [batch])
      await this.add(piece);
  }

  async finish(): Promise<Spool> {
    await this.flush();
    return this.output.finish();
  }

  private add(batch: Batch): Promise<void> | undefined {
    const { arena, table } = this;
    arena.reset();
    const keys = this.keysOf(batch, arena);
    if (this.rowsToPass > 0) return this.passOn(batch, keys);
    this.accumulate(batch, table.groupsOf(keys, arena), table.states);
    this.rowsInTable += batch.length;
    // A table that grows holds its old and its new rows for a moment.
    const isFull = this.memory.bytes > this.memory.limit / 2 || table.size >= MOST_GROUPS;
    const isUseless =
      table.size >= TRIAL_GROUPS && table.size > this.rowsInTable * MOST_GROUPS_PER_ROW;
    if (isUseless) this.rowsToPass = ROWS_BETWEEN_TRIALS;
    return isFull || isUseless ? this.flush() : undefined;
  }

  /** The rows to take or give at a time. Each may have a group of its own, and some states are large. */
  private get mostRows(): number {
    const fitting = Math.ceil(MOST_NEW_STATE_BYTES / (this.table.states.width + 1));
    return Math.min(fitting, this.task.settings.batchRows);
  }

  /** Makes each row a group of its own. */
  private async passOn(batch: Batch, keys: Batch): Promise<void> {
    const { arena } = this;
    const { length } = batch;
    const scope = new Scope(this.memory);
    const states = new GroupStates(this.accumulations, scope);
    const rows = arena.allocate(length * 4);
    kernels.fillSequence(rows, 0, length);
    states.growTo(length);
    this.accumulate(batch, { rows, count: length }, states);
    await this.output.push({
      length,
      columns: [...keys.columns, ...states.partials({ first: 0, count: length }, arena)],
    });
    scope.release();
    this.rowsToPass -= length;
  }

  private accumulate(batch: Batch, all: Selection, states: GroupStates): void {
    const { arena } = this;
    for (const { select, members } of this.filterGroups.values()) {
      const selection = select?.(batch, arena);
      if (selection?.count === 0) continue;
      const groups: Selection = selection
        ? { rows: gatherSlots(4, all.rows, selection, arena), count: selection.count }
        : all;
      for (const { index, how, input } of members)
        states.add(index, how, groups, input(batch, arena, selection), arena);
    }
  }

  private async flush(): Promise<void> {
    const { arena, table, task } = this;
    for (const batch of table.batches('partials', this.mostRows, arena)) {
      await task.checkpoint();
      await this.output.push(batch);
    }
    table.release();
    this.table = new GroupTable(this.keyTypes, this.accumulations, this.memory);
    this.rowsInTable = 0;
  }
}
