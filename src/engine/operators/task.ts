import { setImmediate } from 'node:timers/promises';
import { concatenate } from '../columns/gather.js';
import type { Batch } from '../columns/vector.js';
import { AbortError } from '../errors.js';
import { Arena } from '../memory/arena.js';
import { Scope } from '../memory/scope.js';
import type { DataType } from '../plan/types.js';
import type { Settings } from '../settings.js';
import { spoolFile } from '../spool/owners.js';
import type { SharedPages } from '../spool/pages.js';
import { type Block, SpoolWriter, readBlock, rowsOf } from '../spool/spool.js';

/** What a worker is given when it starts. */
export interface WorkerSetup {
  readonly settings: Settings;
  readonly shared: SharedPages;
  /** How the paths of the engine's temporary folders begin. */
  readonly directoryStem: string;
  /** The part of the memory budget that each worker's operators divide among them. */
  readonly workerMemory: number;
}

export interface TaskIdentity {
  /** Unique in the engine, and the owner of the task's spools. A task that is run again gets another. */
  readonly id: number;
  readonly outputOwner: number;
  /** Its first element turns nonzero when the query is aborted or has failed elsewhere. */
  readonly cancelled: Int32Array;
}

/** How long a task may keep its thread from the tasks of other queries. */
const TIME_SLICE_MS = 10;

/** The reservations of every task on this thread. */
const reservations = new Set<Reservation>();

/** The memory of one operator that keeps rows. At its limit the operator spills or flushes. */
export class Reservation extends Scope {
  constructor(
    readonly name: string,
    parent: Scope,
    private readonly workerMemory: number,
  ) {
    super(parent);
  }

  /** An equal share of the thread's budget. It changes as other queries come and go. */
  get limit(): number {
    return this.workerMemory / reservations.size;
  }

  get isFull(): boolean {
    return this.bytes > this.limit;
  }
}

/** One thread's share of a stage. It owns what its operators use, and frees that when it ends. */
export class Task {
  readonly id: number;
  readonly settings: Settings;
  readonly memory = new Scope();
  /** The position, in its stage's list, of the morsel being read. */
  morsel = 0;
  readonly counters: Record<string, number> = {};
  readonly warnings = new Set<string>();
  private readonly cleanups: (() => void | Promise<void>)[] = [];
  private spools = 0;
  private sliceEnd = performance.now() + TIME_SLICE_MS;

  constructor(
    private readonly identity: TaskIdentity,
    private readonly setup: WorkerSetup,
  ) {
    this.id = identity.id;
    this.settings = setup.settings;
  }

  get isCancelled(): boolean {
    return Atomics.load(this.identity.cancelled, 0) !== 0;
  }

  createArena(): Arena {
    return new Arena(this.memory);
  }

  reserve(name: string): Reservation {
    const reservation = new Reservation(name, this.memory, this.setup.workerMemory);
    reservations.add(reservation);
    this.onEnd(() => void reservations.delete(reservation));
    return reservation;
  }

  /** A spool that the task may read back itself, or return. It lasts until the action ends. */
  createSpool(): SpoolWriter {
    return this.spoolOf(this.id);
  }

  /** A spool for the rows that the stage passes on, which the scheduler frees or keeps apart. */
  createOutputSpool(quota?: Int32Array): SpoolWriter {
    return this.spoolOf(this.identity.outputOwner, quota);
  }

  private spoolOf(owner: number, quota?: Int32Array): SpoolWriter {
    const { shared, directoryStem } = this.setup;
    const place = { shared, owner, file: spoolFile(directoryStem, owner, this.spools++), quota };
    const writer = new SpoolWriter(place, this.memory);
    this.onEnd(() => {
      writer.finish();
      this.count('bytesSpilled', writer.bytesSpilled);
    });
    return writer;
  }

  readBlock(
    block: Block,
    types: readonly DataType[],
    arena: Arena,
    wanted?: readonly number[],
  ): Batch {
    return readBlock(this.setup.shared, block, types, arena, wanted);
  }

  /** Loads blocks as one batch. */
  async loadBlocks(
    blocks: readonly Block[],
    types: readonly DataType[],
    arena: Arena,
  ): Promise<Batch> {
    const batches: Batch[] = [];
    for (const block of blocks) {
      await this.checkpoint();
      batches.push(this.readBlock(block, types, arena));
    }
    if (batches.length === 1) return batches[0]!;
    const columns = types.map((type, index) =>
      concatenate(
        type,
        batches.map((batch) => batch.columns[index]!),
        arena,
      ),
    );
    return { length: rowsOf(blocks), columns };
  }

  /** Loads blocks one after another. Each batch is valid until the next is asked for. */
  async *readBlocks(
    blocks: Iterable<Block>,
    types: readonly DataType[],
    wanted?: readonly number[],
  ): AsyncGenerator<Batch> {
    const arena = this.createArena();
    try {
      for (const block of blocks) {
        await this.checkpoint();
        arena.reset();
        yield this.readBlock(block, types, arena, wanted);
      }
    } finally {
      arena.release();
    }
  }

  /**
   * Throws if the query was cancelled, and lets the tasks of other queries have the thread if this
   * one's time is up. The engine calls it between batches; any other long loop must await it too.
   */
  checkpoint(): Promise<void> | undefined {
    if (this.isCancelled) throw new AbortError('ABORTED', 'The query was cancelled.');
    if (performance.now() < this.sliceEnd) return undefined;
    return setImmediate().then(() => {
      this.sliceEnd = performance.now() + TIME_SLICE_MS;
    });
  }

  /** Adds to a counter of the stage, such as `bytesRead`. It counts only if the task succeeds. */
  count(counter: string, amount: number): void {
    if (amount !== 0) this.counters[counter] = (this.counters[counter] ?? 0) + amount;
  }

  /** Tells the caller something that does not stop the query. Repeats are dropped. */
  warn(message: string): void {
    this.warnings.add(message);
  }

  /** Runs when the task ends, in success or failure, the latest first. It must not throw. */
  onEnd(cleanup: () => void | Promise<void>): void {
    this.cleanups.push(cleanup);
  }

  async end(): Promise<void> {
    for (const cleanup of this.cleanups.reverse()) await cleanup();
    this.memory.release();
  }
}
