import type { StageTrace } from '../analysis/stage-trace.js';
import type { Purpose } from '../connectors.js';
import { restoreError } from '../error-transfer.js';
import { ResourceError } from '../errors.js';
import { MorselQueue } from '../operators/morsel-queue.js';
import type { TaskOutcome, TaskRequest } from '../operators/run-task.js';
import type { Query } from './query.js';
import type { WorkerPool } from './worker-pool.js';

const MOST_ATTEMPTS = 3;
/** How long a cancelled task may take to notice, before it is taken to be stuck in a user's code. */
const STUCK_AFTER_MS = 2000;

/** What has ended a pool's threads. Tasks share threads, so one may die for what another did. */
interface Losses {
  /** How often the threads were ended to be rid of a stuck task, and the last such ending. */
  stops: number;
  stopping?: Promise<void>;
  /** How many tasks have died that run a user's code. */
  userDeaths: number;
}

const lossesByPool = new WeakMap<WorkerPool, Losses>();

export type FinishedTask = Extract<TaskOutcome, { results: unknown }> & {
  readonly outputOwner: number;
};

/** The tasks that work through one list of morsels, each on a thread of its own. */
export class TaskGroup {
  /** For each task, the bytes and rows that it has read. */
  readonly progress: Float64Array[];
  attempts = 0;
  private readonly queue: MorselQueue;
  private readonly losses: Losses;
  private readonly trace: StageTrace | undefined;
  private firstFailure: { error: Error; morsel: number } | undefined;

  constructor(
    private readonly work: TaskRequest['work'],
    morsels: number,
    purpose: Purpose,
    private readonly query: Query,
  ) {
    // Even with no morsels one task runs, so that each sink gives its result.
    const count = Math.max(1, Math.min(morsels, query.settings.threads));
    this.progress = Array.from(
      { length: count },
      () => new Float64Array(new SharedArrayBuffer(16)),
    );
    this.trace = query.trace?.stage(purpose, work);
    this.queue = MorselQueue.of(morsels);
    this.losses = lossesByPool.get(query.pool) ?? { stops: 0, userDeaths: 0 };
    lossesByPool.set(query.pool, this.losses);
  }

  /** Settles only when no task is running any more. */
  async run(): Promise<FinishedTask[]> {
    const { signal, pool } = this.query;
    signal.throwIfAborted();
    let stuck: NodeJS.Timeout | undefined;
    const stop = (): void => {
      this.losses.stops++;
      this.losses.stopping = pool.stop();
    };
    const watch = (): void => void (stuck = setTimeout(stop, STUCK_AFTER_MS));
    signal.addEventListener('abort', watch);
    const finished = await Promise.all(this.progress.map((progress) => this.runTask(progress)));
    signal.removeEventListener('abort', watch);
    clearTimeout(stuck);
    if (this.firstFailure) throw this.firstFailure.error;
    signal.throwIfAborted();
    return finished as FinishedTask[];
  }

  /**
   * A task's rows count only once it has returned. So when its thread dies, all that it wrote is
   * dropped and its morsels are done again, and no row is lost or doubled.
   */
  private async runTask(progress: Float64Array): Promise<FinishedTask | undefined> {
    const { query, queue, work, losses } = this;
    for (let deaths = 0; !query.signal.aborted;) {
      const { stops, userDeaths } = losses;
      const identity = {
        id: query.newOwner(),
        outputOwner: query.newOwner(),
        cancelled: query.cancelled,
      };
      this.attempts++;
      try {
        const outcome = await this.attempt({ identity, work, owners: queue.owners, progress });
        if ('results' in outcome) return { ...outcome, outputOwner: identity.outputOwner };
        if (outcome.error.name !== 'AbortError' || !query.signal.aborted)
          this.fail(restoreError(outcome.error), outcome.morsel);
      } catch (cause) {
        const isSuspect = runsUserCode(work);
        if (isSuspect) losses.userDeaths++;
        // A thread that has been told to end can still write pages and claim morsels until it has.
        await losses.stopping;
        await query.free([identity.id, identity.outputOwner]);
        queue.reopen(identity.id);
        progress.fill(0);
        if (losses.stops === stops && (isSuspect || losses.userDeaths === userDeaths)) deaths++;
        if (deaths === MOST_ATTEMPTS && !query.signal.aborted)
          this.fail(workerFailure(cause), Infinity);
        else query.count('tasksRetried', 1);
      }
    }
    return undefined;
  }

  private async attempt(request: TaskRequest): Promise<TaskOutcome> {
    const { trace, query } = this;
    if (!trace) return query.pool.run(request);
    const measures = trace.createMeasures();
    let outcome: TaskOutcome | undefined;
    try {
      return (outcome = await query.pool.run({ ...request, measures }));
    } finally {
      trace.addTask(measures, outcome);
    }
  }

  /** Of several errors the one from the earliest morsel is reported, as one thread would have. */
  private fail(error: Error, morsel: number): void {
    if (!this.firstFailure || morsel < this.firstFailure.morsel)
      this.firstFailure = { error, morsel };
    this.query.cancel(error);
  }
}

function runsUserCode(work: TaskRequest['work']): boolean {
  if ('items' in work) return false;
  return [...work.feeds, ...work.branches].some(({ operators }) =>
    operators.some(({ kind }) => kind === 'userFunction'),
  );
}

function workerFailure(cause: unknown): ResourceError {
  const reason = cause instanceof Error ? cause.message : String(cause);
  const message = `A worker thread died ${MOST_ATTEMPTS} times on the same task: ${reason}`;
  return new ResourceError('WORKER_FAILED', message, { cause });
}
