import { AsyncLocalStorage } from 'node:async_hooks';
import { EventEmitter } from 'node:events';
import type { Recording } from '../analysis/recording.js';
import type { Batch } from '../columns/vector.js';
import type { CopyTerms, Destination, PendingWrite } from '../connectors.js';
import { AbortError, HeddleError, QueryError } from '../errors.js';
import { copyColumns, readsShared } from '../optimizer/copy-columns.js';
import { optimizeOutputs } from '../optimizer/optimize.js';
import type { Outputs } from '../optimizer/share-inputs.js';
import { explain } from '../plan/explain.js';
import { type Plan, schemaOf } from '../plan/nodes.js';
import type { Settings } from '../settings.js';
import type { ActionOptions } from './events.js';
import { FrameCache } from './frame-cache.js';
import { type Pipeline, sharePipeline } from './pipeline.js';
import { Planner } from './planner.js';
import { type Emit, Query } from './query.js';
import type { PersistedFrames, RemoteAction, RemoteExecutor } from './remote.js';
import { allBatches } from './results.js';
import { whenAborted } from './when-aborted.js';
import { WorkerPool } from './worker-pool.js';

/** How long an engine must be idle before it gives back the memory that a large query took. */
const IDLE_MS = 10_000;

const CALLBACKS = { progress: 'onProgress', warning: 'onWarning', metrics: 'onMetrics' } as const;

/** An action that has begun, and must be ended. */
export interface Action {
  readonly query: Query;
  /** Ends it. After a failure it rejects, with the error that the caller should see. */
  end(failure?: { error: unknown }): Promise<void>;
}

/** Runs an engine's actions on its threads, or hands their plans to its remote executor. */
export class Scheduler {
  readonly events = new EventEmitter();
  readonly persisted: PersistedFrames;
  /** An action is measured if the code that starts it is being recorded. */
  readonly recording = new AsyncLocalStorage<Recording>();
  private readonly pool: WorkerPool;
  private readonly cache: FrameCache;
  /** Each running action, and how to make it stop. */
  private readonly active = new Map<Query, () => Promise<void>>();
  private actionCount = 0;
  private idleTimer: NodeJS.Timeout | undefined;
  private closing: Promise<void> | undefined;

  constructor(
    readonly settings: Settings,
    private readonly signal: AbortSignal | undefined,
    readonly remote?: RemoteExecutor | undefined,
  ) {
    this.pool = new WorkerPool(settings);
    this.cache = new FrameCache(this.pool);
    this.persisted = remote?.persisted ?? this.cache;
  }

  async act<Result>(
    options: ActionOptions,
    work: (query: Query) => Promise<Result>,
  ): Promise<Result> {
    const { query, end } = this.begin(options);
    let result: Result;
    try {
      query.signal.throwIfAborted();
      result = await work(query);
    } catch (error) {
      await end({ error });
      throw error;
    }
    await end();
    return result;
  }

  /** An action that lasts until its reader has had every item, or has left. */
  async *actInSteps<Item>(
    options: ActionOptions,
    work: (query: Query) => AsyncIterable<Item>,
  ): AsyncGenerator<Item> {
    const { query, end } = this.begin(options);
    // A reader that is holding an item may never come back, so an abort cannot wait for it.
    let isHeld = false;
    query.signal.addEventListener('abort', () => {
      if (isHeld) end({ error: query.signal.reason }).catch(() => undefined);
    });
    try {
      query.signal.throwIfAborted();
      for await (const item of work(query)) {
        query.signal.throwIfAborted();
        isHeld = true;
        try {
          yield item;
        } finally {
          isHeld = false;
        }
        query.signal.throwIfAborted();
      }
    } catch (error) {
      await end({ error });
    } finally {
      await end();
    }
  }

  /** Optimizes plans, runs all but their last stages, and hands each of those to `finish`. */
  async execute<Result>(
    plans: readonly Plan[],
    query: Query,
    finish: (pipeline: Pipeline, index: number) => Promise<Result>,
    copyTerms?: readonly (CopyTerms | undefined)[],
  ): Promise<Result[]> {
    this.refuseIfRemote('This action');
    const optimized = optimizeOutputs(plans);
    const outputs = copyTerms ? copyColumns(optimized, copyTerms, query.sources) : optimized;
    if (this.events.listenerCount('plan') > 0) query.emit('plan', explainOutputs(outputs));
    const traced = query.trace?.planned(outputs);
    const planner = new Planner(query, this.cache);
    for (const [id, plan] of outputs.shared.entries()) {
      const readers = outputs.plans.filter((output) => readsShared(output, id)).length;
      planner.shared.push(sharePipeline(await planner.open(plan), readers));
    }
    const runs = outputs.plans.map((plan, index) => {
      const run = async (): Promise<Result> => finish(await planner.open(plan), index);
      return query.trace?.within(traced![index]!, run) ?? run();
    });
    for (const run of runs) query.track(run).catch((error: unknown) => query.cancel(error));
    return Promise.all(runs);
  }

  async open(plan: Plan, query: Query): Promise<Pipeline> {
    const [pipeline] = await this.execute([plan], query, async (opened) => opened);
    return pipeline!;
  }

  /** A plan's rows, wherever it runs. `read` says how far a local run may get ahead of them. */
  async *rows(plan: Plan, query: Query, read = allBatches): AsyncGenerator<Batch> {
    if (this.remote) yield* this.remote.rows(plan, this.remoteAction(query));
    else yield* read(await this.open(plan, query));
  }

  /** For work that only this machine's threads can do. */
  refuseIfRemote(what: string): void {
    if (!this.remote) return;
    throw new QueryError('UNSUPPORTED', `${what} cannot run on a cluster. Run it without remote.`);
  }

  remoteAction(query: Query): RemoteAction {
    const showsPlan = this.events.listenerCount('plan') > 0;
    return { query, showsPlan, openHere: (plan) => new Planner(query, this.cache).open(plan) };
  }

  async write<Summary>(
    plans: readonly Plan[],
    destination: Destination<Summary>,
    query: Query,
  ): Promise<Summary> {
    const pending = await destination.begin(plans.map(schemaOf), query);
    const results = await (this.remote?.write(plans, pending.sinks, this.remoteAction(query)) ??
      this.runSinks(plans, pending, query));
    query.signal.throwIfAborted();
    return pending.commit(results);
  }

  private runSinks(
    plans: readonly Plan[],
    pending: PendingWrite<unknown>,
    query: Query,
  ): Promise<(readonly unknown[])[]> {
    return this.execute(
      plans,
      query,
      async (pipeline, index) => {
        const outcome = await pipeline.run(
          { kind: 'plugin', step: pending.sinks[index]! },
          'write',
        );
        return outcome.results;
      },
      pending.copyTerms,
    );
  }

  close(): Promise<void> {
    this.closing ??= (async () => {
      await Promise.all([...this.active.values()].map((stop) => stop()));
      clearTimeout(this.idleTimer);
      await this.cache.clear();
      await this.remote?.close();
      await this.pool.stop();
    })();
    return this.closing;
  }

  private begin(options: ActionOptions): Action {
    if (this.closing) throw new QueryError('ENGINE_CLOSED', 'The engine has been closed.');
    const signals = [options.signal, this.signal].filter(
      (signal) => signal !== undefined && signal !== null,
    );
    if (signals.some((signal) => typeof signal.addEventListener !== 'function')) {
      throw new QueryError(
        'INVALID_ARGUMENT',
        'signal must be an AbortSignal, such as controller.signal.',
      );
    }
    clearTimeout(this.idleTimer);
    // The threads start while the main thread finds the input and reads its footers.
    this.pool.start();
    const emit: Emit = (name, event) => {
      this.events.emit(name, event);
      if (name !== 'plan')
        (
          options[CALLBACKS[name as keyof typeof CALLBACKS]] as
            ((event: unknown) => void) | undefined
        )?.(event);
    };
    const trace = this.recording.getStore()?.startTrace();
    const query = new Query(++this.actionCount, this.pool, emit, trace);
    const abort = (cause: unknown): void =>
      query.cancel(new AbortError('ABORTED', 'The action was aborted.', { cause }));
    const unlisten = signals.map((signal) => whenAborted(signal, abort));

    let hasEnded!: () => void;
    const ended = new Promise<void>((resolve) => (hasEnded = resolve));
    this.active.set(query, () => {
      query.cancel(
        new AbortError('ABORTED', 'The engine was closed while the action was running.'),
      );
      return ended;
    });

    let ending: Promise<void> | undefined;
    const finish = async (failure?: { error: unknown }): Promise<void> => {
      // Once an abort has begun other errors are only its consequences, unless the write counts.
      const isCommitted =
        failure?.error instanceof HeddleError && failure.error.code === 'COMMIT_UNFINISHED';
      const wasAborted = query.signal.reason instanceof AbortError && !isCommitted;
      const error: unknown = wasAborted ? query.signal.reason : failure?.error;
      try {
        await query.end(failure ? 'failed' : 'succeeded');
        trace?.end(query.counters, failure && { error });
      } catch (error) {
        trace?.end(query.counters, { error });
        throw error;
      } finally {
        for (const stop of unlisten) stop();
        this.active.delete(query);
        hasEnded();
        if (this.active.size === 0)
          this.idleTimer = setTimeout(() => void this.pool.shrink(), IDLE_MS).unref();
      }
      if (failure) throw error;
    };
    return { query, end: (failure) => (ending ??= finish(failure)) };
  }
}

function explainOutputs({ plans, shared }: Outputs): string {
  const inputs = shared.map((plan, id) => `Shared input ${id}:\n${explain(plan, '  ')}`);
  return [...plans.map((plan) => explain(plan)), ...inputs].join('\n\n');
}
