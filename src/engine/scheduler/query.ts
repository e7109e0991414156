import { setMaxListeners } from 'node:events';
import type { Trace } from '../analysis/trace.js';
import type { Batch } from '../columns/vector.js';
import type { PluginStep, Purpose, QueryContext, Source } from '../connectors.js';
import { AbortError } from '../errors.js';
import type { Arena } from '../memory/arena.js';
import { Scope } from '../memory/scope.js';
import type { MappingResults } from '../operators/run-task.js';
import type { Plan } from '../plan/nodes.js';
import type { Schema } from '../plan/types.js';
import type { Settings } from '../settings.js';
import { spoolFile } from '../spool/owners.js';
import { type Block, SpoolWriter, readBlock } from '../spool/spool.js';
import type { Counters, EngineEvents, StageMetrics } from './events.js';
import { type FinishedTask, TaskGroup } from './run-tasks.js';
import type { WorkerPool } from './worker-pool.js';

export type Emit = <Name extends keyof EngineEvents>(name: Name, event: EngineEvents[Name]) => void;

type Outcome = 'succeeded' | 'failed';

/** One action while it runs: its open sources, its tasks, and all that must be freed when it ends. */
export class Query implements QueryContext {
  readonly settings: Settings;
  readonly signal: AbortSignal;
  /** The same news as `signal`, for the workers. */
  readonly cancelled = new Int32Array(new SharedArrayBuffer(4));
  readonly sources: Source[] = [];
  /** Wasm memory on the main thread. */
  readonly memory = new Scope();
  private readonly started = performance.now();
  private readonly controller = new AbortController();
  private readonly owners = new Set<number>();
  private readonly running = new Set<Promise<unknown>>();
  private readonly finishers: ((outcome: Outcome) => void | Promise<void>)[] = [];
  private readonly warnings = new Set<string>();
  readonly counters: Record<string, number> = {};
  private readonly stages: StageMetrics[] = [];
  private stageCount = 0;

  constructor(
    readonly id: number,
    readonly pool: WorkerPool,
    private readonly listener: Emit,
    readonly trace?: Trace | undefined,
  ) {
    this.settings = pool.setup.settings;
    this.signal = this.controller.signal;
    setMaxListeners(0, this.signal);
  }

  /** A listener that throws fails the action, as nothing else would hear of it. */
  readonly emit: Emit = (name, event) => {
    try {
      this.listener(name, event);
    } catch (error) {
      this.cancel(error);
    }
  };

  /** Stops the tasks. The action will fail with `reason`, unless it has an earlier one. */
  cancel(reason: unknown): void {
    Atomics.store(this.cancelled, 0, 1);
    this.controller.abort(reason);
  }

  /** Waits for something that is not this query's to stop, unless the query is cancelled first. */
  untilCancelled<Result>(promise: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const stop = (): void => reject(this.signal.reason);
      if (this.signal.aborted) stop();
      this.signal.addEventListener('abort', stop);
      promise
        .then(resolve, reject)
        .finally(() => this.signal.removeEventListener('abort', stop))
        .catch(reject);
    });
  }

  scanOf(source: Source): Plan {
    const { label, schema, rows, bytes } = source;
    const index = this.sources.push(source) - 1;
    this.trace?.sourceListed(index, source);
    return { kind: 'scan', source: index, label, schema, filters: [], rows, bytes };
  }

  warn(message: string): void {
    if (this.warnings.has(message)) return;
    this.warnings.add(message);
    this.trace?.record.warnings.push(message);
    this.emit('warning', message);
  }

  count(counter: string, amount: number): void {
    addTo(this.counters, counter, amount);
    this.trace?.count(counter, amount);
  }

  createSpool(): SpoolWriter {
    const { shared, directoryStem } = this.pool.setup;
    const owner = this.newOwner();
    const writer = new SpoolWriter(
      { shared, owner, file: spoolFile(directoryStem, owner, 0) },
      this.memory,
    );
    this.onEnd(() => void writer.finish());
    return writer;
  }

  readBlock(block: Block, schema: Schema, arena: Arena): Batch {
    return readBlock(
      this.pool.setup.shared,
      block,
      schema.map((field) => field.type),
      arena,
    );
  }

  async map<Item, Result>(
    step: PluginStep,
    items: readonly Item[],
    purpose: Purpose = { description: 'inspect files' },
  ): Promise<Result[]> {
    if (items.length === 0) return [];
    const group = new TaskGroup({ step, items }, items.length, purpose, this);
    const tasks = await this.track(group.run());
    this.absorb(tasks);
    const results = new Array<Result>(items.length);
    for (const [index, result] of tasks.flatMap((task) => task.results as MappingResults)) {
      results[index] = result as Result;
    }
    return results;
  }

  onEnd(finish: (outcome: Outcome) => void | Promise<void>): void {
    this.finishers.push(finish);
  }

  /** An owner whose spools are freed when the query ends, if not before. */
  newOwner(): number {
    const owner = this.pool.newOwner();
    this.owners.add(owner);
    return owner;
  }

  async free(owners: readonly number[]): Promise<void> {
    await Promise.all(
      owners.filter((owner) => this.owners.delete(owner)).map((owner) => this.pool.free(owner)),
    );
  }

  /** Lets spools outlive the query. The caller must free them. */
  disown(owners: readonly number[]): void {
    for (const owner of owners) this.owners.delete(owner);
  }

  /** Keeps the query from ending, and so from freeing anything, while `work` is under way. */
  track<Result>(work: Promise<Result>): Promise<Result> {
    this.running.add(work);
    return work.finally(() => this.running.delete(work));
  }

  nextStage(): number {
    return ++this.stageCount;
  }

  recordStage(metrics: StageMetrics): void {
    this.stages.push(metrics);
  }

  /** Takes over the warnings and counters of some tasks, and returns the sums of those counters. */
  absorb(tasks: readonly FinishedTask[]): Counters {
    const sums: Record<string, number> = {};
    for (const { warnings, counters } of tasks) {
      for (const warning of warnings) this.warn(warning);
      for (const [counter, amount] of Object.entries(counters)) {
        addTo(sums, counter, amount);
        this.count(counter, amount);
      }
    }
    return sums;
  }

  /** Waits for the tasks, and frees everything. After a success, it fails if a finisher does. */
  async end(outcome: Outcome): Promise<void> {
    if (this.running.size > 0) this.cancel(new AbortError('ABORTED', 'The action has ended.'));
    while (this.running.size > 0) await Promise.allSettled(this.running);
    const errors: unknown[] = [];
    for (const finish of this.finishers) {
      try {
        await finish(errors.length > 0 ? 'failed' : outcome);
      } catch (error) {
        errors.push(error);
      }
    }
    await this.free([...this.owners]);
    this.memory.release();
    const succeeded = outcome === 'succeeded' && errors.length === 0;
    const { id: action, stages, counters } = this;
    this.emit('metrics', {
      action,
      succeeded,
      milliseconds: performance.now() - this.started,
      stages,
      counters,
    });
    if (outcome === 'succeeded' && !succeeded) throw errors[0];
  }
}

function addTo(counters: Record<string, number>, counter: string, amount: number): void {
  if (amount !== 0) counters[counter] = (counters[counter] ?? 0) + amount;
}
