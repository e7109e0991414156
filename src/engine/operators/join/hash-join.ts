import { flatten, gather, gatherSlots, nullVector } from '../../columns/gather.js';
import { type Selection, selectionOf, splitSelection } from '../../columns/masks.js';
import {
  type Batch,
  type FlatVector,
  type Vector,
  dictionaryVector,
  splitBatch,
} from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import { Arena } from '../../memory/arena.js';
import type { Address } from '../../memory/heap.js';
import { Scope } from '../../memory/scope.js';
import { columnsOf } from '../../plan/expressions.js';
import type { JoinKind } from '../../plan/nodes.js';
import type { Block } from '../../spool/spool.js';
import { type Predicate, compilePredicate } from '../filter.js';
import { KeyTable } from '../keys/key-table.js';
import { GroupedRows } from '../keys/partition.js';
import { pickColumns } from '../operator.js';
import type { JoinSpecification, Side } from '../steps.js';
import type { Task } from '../task.js';

export function otherSide(side: Side): Side {
  return side === 'left' ? 'right' : 'left';
}

/** The rows of a side that a join gives on their own, apart from any pairs. */
export function loneRows(how: JoinKind, side: Side): 'matched' | 'unmatched' | undefined {
  if (how === 'full' || how === side) return 'unmatched';
  if (side === 'right') return undefined;
  if (how === 'anti') return 'unmatched';
  return how === 'semi' ? 'matched' : undefined;
}

/** What a join's table needs for each byte of the rows in it, and for each row. */
export function tableBytes(size: number, rows: number): number {
  return size * 2.5 + rows * 56;
}

/** The build side's rows, grouped by key. */
interface Built {
  readonly rows: Batch;
  readonly keys: KeyTable;
  readonly ids: Address;
  /** Absent if no two rows have one key, in which case a key's id is its row. */
  readonly grouped: GroupedRows | undefined;
  /** What has been matched: with a condition each row, and with none each key, which is quicker. */
  readonly matched: Address;
}

/** Joins batches of one side with rows of the other, which it holds in memory. */
export class HashJoin {
  private built!: Built;
  private readonly probeSide: Side;
  private readonly scope: Scope;
  private readonly select: Predicate | undefined;
  private readonly conditionColumns: boolean[];
  private readonly batchArena: Arena;
  private readonly arena: Arena;

  constructor(
    private readonly join: JoinSpecification,
    private readonly buildSide: Side,
    private readonly task: Task,
    memory: Scope,
  ) {
    const schema = [...join.left.schema, ...join.right.schema];
    const read = join.condition ? columnsOf(join.condition) : new Set();
    this.conditionColumns = schema.map((field) => read.has(field.name));
    this.select = join.condition && compilePredicate(join.condition, schema, task.memory);
    this.probeSide = otherSide(buildSide);
    this.scope = new Scope(memory);
    this.batchArena = task.createArena();
    this.arena = task.createArena();
  }

  /** Replaces the rows that are held. */
  async build(blocks: readonly Block[]): Promise<void> {
    const { task, arena } = this;
    this.release();
    const held = new Arena(this.scope);
    const side = this.join[this.buildSide];
    const types = side.schema.map((field) => field.type);
    const rows = await task.loadBlocks(blocks, types, held);
    const keys = new KeyTable(
      side.keys.map((index) => types[index]!),
      this.scope,
      rows.length,
    );
    const ids = held.allocate(rows.length * 4);
    let done = 0;
    for (const batch of splitBatch(pickColumns(rows, side.keys), task.settings.batchRows)) {
      await task.checkpoint();
      arena.reset();
      kernels.copyBytes(
        ids + done * 4,
        this.withoutNullKeys(keys.insert(batch, arena), batch, arena),
        batch.length * 4,
      );
      done += batch.length;
    }
    const grouped =
      keys.size === rows.length ? undefined : new GroupedRows(ids, rows.length, keys.size, held);
    // The byte before the first takes the marks of the id -1.
    const matched = held.filled(rows.length + 1, 0) + 1;
    this.built = { rows, keys, ids, grouped, matched };
  }

  /** Gives the pairs that a batch makes, and sets `matched` at each of its rows that has one. */
  *probe(batch: Batch, matched: Address): Generator<Batch> {
    const { batchArena, built, select } = this;
    const { how } = this.join;
    batchArena.reset();
    const keys = pickColumns(batch, this.join[this.probeSide].keys);
    const ids = this.withoutNullKeys(built.keys.find(keys, batchArena), keys, batchArena);
    const givesPairs = how !== 'semi' && how !== 'anti';
    if (!select) {
      if (loneRows(how, this.probeSide)) kernels.markFound(ids, batch.length, matched);
      if (loneRows(how, this.buildSide)) kernels.markRows(ids, batch.length, built.matched);
      if (!givesPairs) return;
    }

    for (let pairs of this.pairsOf(ids, batch.length)) {
      if (select) {
        pairs = this.passing(select, batch, pairs);
        kernels.markRows(pairs[this.probeSide].rows, pairs.left.count, matched);
        kernels.markRows(pairs[this.buildSide].rows, pairs.left.count, built.matched);
      }
      // Even an empty batch lets the task see an abort, however many pairs fail the condition.
      yield givesPairs
        ? this.pairColumns(batch, pairs, this.join.output)
        : { length: 0, columns: [] };
    }
  }

  /** The rows of a probed batch that the join gives alone, once it has met every build row. */
  *probeRemainder(batch: Batch, matched: Address): Generator<Batch> {
    yield* this.remainder(this.probeSide, batch, matched);
  }

  /** The held rows that the join gives alone, once every batch has been probed. */
  *buildRemainder(): Generator<Batch> {
    const { rows, ids, matched } = this.built;
    if (!loneRows(this.join.how, this.buildSide)) return;
    kernels.fillBytes(matched - 1, 0, 1);
    const all = { rows: ids, count: rows.length };
    yield* this.remainder(
      this.buildSide,
      rows,
      this.select ? matched : gatherSlots(1, matched, all, new Arena(this.scope)),
    );
  }

  release(): void {
    this.scope.release();
  }

  /** The pairs with equal keys, a batch at a time. Each is valid until the next is asked for. */
  private *pairsOf(ids: Address, length: number): Generator<Record<Side, Selection>> {
    const { arena } = this;
    const { grouped } = this.built;
    const room = grouped ? this.task.settings.batchRows : length;
    const cursor = this.batchArena.filled(8, 0);
    for (;;) {
      arena.reset();
      const probeRows = arena.allocate(room * 4);
      const buildRows = arena.allocate(room * 4);
      const count = grouped
        ? kernels.pairRows(
            ids,
            length,
            grouped.starts,
            grouped.rows,
            cursor,
            room,
            probeRows,
            buildRows,
          )
        : kernels.pairUniqueRows(ids, length, probeRows, buildRows);
      if (count > 0) yield this.bySide({ rows: probeRows, count }, { rows: buildRows, count });
      if (!grouped || count < room) return;
    }
  }

  private *remainder(side: Side, batch: Batch, matched: Address): Generator<Batch> {
    const { arena, batchArena, join } = this;
    const wanted = loneRows(join.how, side);
    if (!wanted) return;
    batchArena.reset();
    const mask = wanted === 'matched' ? matched : batchArena.allocate(batch.length);
    if (wanted === 'unmatched') kernels.invertMask(matched, batch.length, mask);
    const schema = [...join.left.schema, ...join.right.schema];
    const first = side === 'left' ? 0 : join.left.schema.length;
    for (const selection of splitSelection(
      selectionOf(mask, batch.length, batchArena),
      this.task.settings.batchRows,
    )) {
      arena.reset();
      const columns = join.output.map((index) => {
        const own = index >= first ? batch.columns[index - first] : undefined;
        return own
          ? gather(own, selection, arena)
          : nullVector(schema[index]!.type, selection.count, arena);
      });
      yield { length: selection.count, columns };
    }
  }

  private bySide<Value>(probe: Value, build: Value): Record<Side, Value> {
    return this.buildSide === 'left'
      ? { left: build, right: probe }
      : { left: probe, right: build };
  }

  private pairColumn(batch: Batch, pairs: Record<Side, Selection>, index: number): Vector {
    const leftColumns = this.join.left.schema.length;
    const side = index < leftColumns ? 'left' : 'right';
    const position = side === 'left' ? index : index - leftColumns;
    const selection = pairs[side];
    if (side === this.buildSide) {
      // The held rows serve as a dictionary, so what follows can work once for each of them.
      return dictionaryVector(
        this.built.rows.columns[position] as FlatVector,
        selection.rows,
        selection.count,
      );
    }
    const isEveryRowOnce = !this.built.grouped && selection.count === batch.length;
    return isEveryRowOnce
      ? batch.columns[position]!
      : gather(batch.columns[position]!, selection, this.arena);
  }

  private pairColumns(
    batch: Batch,
    pairs: Record<Side, Selection>,
    indices: readonly number[],
  ): Batch {
    return {
      length: pairs.left.count,
      columns: indices.map((index) => this.pairColumn(batch, pairs, index)),
    };
  }

  private passing(
    select: Predicate,
    batch: Batch,
    pairs: Record<Side, Selection>,
  ): Record<Side, Selection> {
    const { arena } = this;
    // The columns that the condition does not read are left as holes.
    const columns = this.conditionColumns.map((isRead, index) =>
      isRead ? this.pairColumn(batch, pairs, index) : undefined,
    );
    const passed = select({ length: pairs.left.count, columns: columns as Vector[] }, arena);
    const keep = ({ rows }: Selection): Selection => ({
      rows: gatherSlots(4, rows, passed, arena),
      count: passed.count,
    });
    return { left: keep(pairs.left), right: keep(pairs.right) };
  }

  /** Sets the id to -1 wherever a key is null that matches nothing. */
  private withoutNullKeys(ids: Address, keys: Batch, arena: Arena): Address {
    keys.columns.forEach((vector, index) => {
      const mayHaveNulls = (vector.encoding === 'flat' ? vector : vector.entries).validity !== 0;
      if (this.join.nullsMatch[index] || !mayHaveNulls) return;
      kernels.hideIds(ids, keys.length, flatten(vector, arena).validity);
    });
    return ids;
  }
}
