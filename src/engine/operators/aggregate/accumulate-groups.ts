import { gatherSlots } from '../../columns/gather.js';
import type { Selection } from '../../columns/masks.js';
import type { Batch } from '../../columns/vector.js';
import type { Consumer } from '../../connectors.js';
import type { LazyArgument } from '../../functions/function.js';
import type { Arena } from '../../memory/arena.js';
import { type Accumulation, stateType } from '../../plan/accumulations.js';
import { fingerprint } from '../../plan/expressions.js';
import type { DataType } from '../../plan/types.js';
import type { Spool } from '../../spool/spool.js';
import { compileProjection, compileSelective } from '../evaluate.js';
import { Partitioner, hashRouting } from '../exchange/partitioner.js';
import { type Predicate, compilePredicate } from '../filter.js';
import type { Steps } from '../steps.js';
import type { Reservation, Task } from '../task.js';
import { GroupTable } from './group-table.js';

/** A table with this many groups shows whether keys repeat. */
const TRIAL_GROUPS = 1 << 18;
/** Keys that make more groups a row than this are not worth a table larger than the cache. */
const MOST_GROUPS_PER_ROW = 0.85;
const CACHED_GROUPS = 1 << 14;
/** How often a large table is tried again, in case keys have begun to repeat. */
const SMALL_TABLES_BETWEEN_TRIALS = 256;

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
  private smallTablesLeft = 0;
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

  push(batch: Batch): Promise<void> | undefined {
    const { arena, table } = this;
    arena.reset();
    const all = table.groupsOf(this.keysOf(batch, arena), arena);
    for (const { select, members } of this.filterGroups.values()) {
      const selection = select?.(batch, arena);
      if (selection?.count === 0) continue;
      const groups: Selection = selection
        ? { rows: gatherSlots(4, all.rows, selection, arena), count: selection.count }
        : all;
      for (const { index, how, input } of members)
        table.add(index, how, groups, input(batch, arena, selection), arena);
    }
    this.rowsInTable += batch.length;
    return this.isTimeToFlush() ? this.flush() : undefined;
  }

  async finish(): Promise<Spool> {
    await this.flush();
    return this.output.finish();
  }

  private isTimeToFlush(): boolean {
    const { size } = this.table;
    // A table that grows holds its old and its new rows for a moment.
    if (this.memory.bytes > this.memory.limit / 2) return true;
    if (size < (this.smallTablesLeft > 0 ? CACHED_GROUPS : TRIAL_GROUPS)) return false;
    const repeats = size < this.rowsInTable * MOST_GROUPS_PER_ROW;
    if (repeats) this.smallTablesLeft = 0;
    else
      this.smallTablesLeft =
        this.smallTablesLeft > 0 ? this.smallTablesLeft - 1 : SMALL_TABLES_BETWEEN_TRIALS;
    return !repeats;
  }

  private async flush(): Promise<void> {
    const { arena, table, task } = this;
    for (const range of table.ranges(task.settings.batchRows)) {
      await task.checkpoint();
      arena.reset();
      await this.output.push(table.partials(range, arena));
    }
    table.release();
    this.table = new GroupTable(this.keyTypes, this.accumulations, this.memory);
    this.rowsInTable = 0;
  }
}
