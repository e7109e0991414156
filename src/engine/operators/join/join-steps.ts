import type { Batch } from '../../columns/vector.js';
import type { Reader } from '../../connectors.js';
import type { DataType } from '../../plan/types.js';
import { type Block, blocksOf, rowsOf, sizeOf } from '../../spool/spool.js';
import { fits, hashRouting, partsToFit, repartition } from '../exchange/partitioner.js';
import type { Operator } from '../operator.js';
import type { JoinSpecification, PartitionMorsel, Side, Steps } from '../steps.js';
import type { Reservation, Task } from '../task.js';
import { HashJoin, loneRows, otherSide, tableBytes } from './hash-join.js';

/** Joins with a small side, which every task holds whole. That side must give no lone rows. */
export async function createBroadcastJoin(
  step: Steps['operators']['joinBroadcast'],
  task: Task,
): Promise<Operator> {
  const join = new HashJoin(step.join, step.buildSide, task, task.reserve('join'));
  await join.build(blocksOf(step.spools));
  const arena = task.createArena();
  return function* (batch) {
    arena.reset();
    const matched = arena.filled(batch.length, 0);
    yield* join.probe(batch, matched);
    yield* join.probeRemainder(batch, matched);
  };
}

/** A partition of both sides. With no keys to partition by, morsels share out the left side. */
export interface JoinMorsel extends PartitionMorsel {
  readonly share?: { readonly index: number; readonly of: number };
}

type Sides = Record<Side, readonly Block[]>;

/** A split that leaves more than this share of the rows together has met a key that most have. */
const SKEWED = 0.75;

/** Joins partitions of two large sides. The smaller side of each is the one that is held. */
export class PartitionJoiner implements Reader<JoinMorsel> {
  private readonly join: JoinSpecification;
  private readonly memory: Reservation;
  private readonly joins: Record<Side, HashJoin>;

  constructor(
    private readonly step: Steps['sources']['joinPartitions'],
    private readonly task: Task,
  ) {
    this.join = step.join;
    this.memory = task.reserve('join');
    const building = (side: Side): HashJoin => new HashJoin(step.join, side, task, this.memory);
    this.joins = { left: building('left'), right: building('right') };
  }

  read({ tag, share }: JoinMorsel): AsyncIterable<Batch> {
    const left = blocksOf(this.step.left, tag).filter(
      (_, index) => !share || index % share.of === share.index,
    );
    return this.joinSides({ left, right: blocksOf(this.step.right, tag) }, 1, Infinity);
  }

  private async *joinSides(sides: Sides, depth: number, rowsBefore: number): AsyncGenerator<Batch> {
    const { join, task, memory } = this;
    const isWanted = (side: Side): boolean =>
      sides[side].length > 0 && loneRows(join.how, side) === 'unmatched';
    if (
      (sides.left.length === 0 || sides.right.length === 0) &&
      !isWanted('left') &&
      !isWanted('right')
    )
      return;
    const need = (side: Side): number => tableBytes(sizeOf(sides[side]), rowsOf(sides[side]));
    const buildSide = need('left') < need('right') ? 'left' : 'right';
    const rows = rowsOf(sides[buildSide]);
    const canSplit = join.left.keys.length > 0 && rows <= rowsBefore * SKEWED;
    if (!canSplit || fits(need(buildSide), memory.limit, sides[buildSide], task)) {
      return yield* this.joinInChunks(sides, buildSide);
    }

    const partitions = partsToFit(need(buildSide), memory.limit);
    const split = (side: Side): ReturnType<typeof repartition> =>
      repartition(
        sides[side],
        this.typesOf(side),
        hashRouting(join[side].keys, partitions, depth),
        task,
        memory,
      );
    const left = await split('left');
    const right = await split('right');
    for (let tag = 0; tag < partitions; tag++) {
      yield* this.joinSides(
        { left: blocksOf([left.spool], tag), right: blocksOf([right.spool], tag) },
        depth + 1,
        rows,
      );
    }
    left.discard();
    right.discard();
  }

  /** Holds as much of one side as fits, passes all of the other by it, and repeats. */
  private async *joinInChunks(sides: Sides, buildSide: Side): AsyncGenerator<Batch> {
    const { task } = this;
    const join = this.joins[buildSide];
    const probeSide = otherSide(buildSide);
    const chunks = chunksOf(sides[buildSide], this.memory.limit);
    // Only with several chunks must a probe row's match be remembered from one pass to the next.
    const remembers = chunks.length > 1 && loneRows(this.join.how, probeSide) !== undefined;
    const arena = task.createArena();
    const remembered = remembers ? arena.filled(rowsOf(sides[probeSide]), 0) : 0;
    for (const chunk of chunks) {
      await join.build(chunk);
      let position = 0;
      for await (const batch of task.readBlocks(sides[probeSide], this.typesOf(probeSide))) {
        if (!remembers) arena.reset();
        const matched = remembers ? remembered + position : arena.filled(batch.length, 0);
        yield* join.probe(batch, matched);
        if (chunk === chunks.at(-1)) yield* join.probeRemainder(batch, matched);
        position += batch.length;
      }
      yield* join.buildRemainder();
    }
    join.release();
    arena.release();
  }

  private typesOf(side: Side): DataType[] {
    return this.join[side].schema.map((field) => field.type);
  }
}

/** Consecutive blocks in groups that each fit a table. There is always at least one. */
function chunksOf(blocks: readonly Block[], limit: number): Block[][] {
  const chunks: Block[][] = [[]];
  let used = 0;
  for (const block of blocks) {
    const needed = tableBytes(block.size, block.rows);
    if (used > 0 && used + needed > limit) {
      chunks.push([]);
      used = 0;
    }
    chunks.at(-1)!.push(block);
    used += needed;
  }
  return chunks;
}
