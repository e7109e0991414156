import { randomBytes } from 'node:crypto';
import { join, resolve } from 'node:path';
import type { TaskOutcome, TaskRequest } from '../operators/run-task.js';
import type { WorkerSetup } from '../operators/task.js';
import type { Settings } from '../settings.js';
import { freeSpoolsOf } from '../spool/owners.js';
import { createSharedPages } from '../spool/pages.js';
import { type Threads, takeThreads } from './threads.js';

/** The part of the memory budget for rows between stages and in the cache. Operators get the rest. */
const SHARED_SHARE = 0.5;
/** Leaves room for pages and vectors in a Wasm memory, which ends at 4 GiB. */
const MOST_WORKER_MEMORY = 1.5 * 2 ** 30;
/** Memory that threads have touched goes back to the system only with them. */
const BYTES_WORTH_RETURNING = 128 << 20;

/** An engine's threads, and the memory that they share. They start when first needed. */
export class WorkerPool {
  setup: WorkerSetup;
  private threads: Threads | undefined;
  private lastOwner = 0;
  private largestHeap = 0;

  constructor(settings: Settings) {
    const name = `heddle-${process.pid}-${randomBytes(6).toString('hex')}`;
    this.setup = {
      settings,
      shared: createSharedPages(settings.memory * SHARED_SHARE),
      directoryStem: join(resolve(settings.temporaryDirectory), name),
      workerMemory: Math.min(
        (settings.memory * (1 - SHARED_SHARE)) / settings.threads,
        MOST_WORKER_MEMORY,
      ),
    };
  }

  start(): Threads {
    return (this.threads ??= takeThreads(this.setup.settings.threads));
  }

  /** Rejects only if the task's thread dies. */
  async run(request: TaskRequest): Promise<TaskOutcome> {
    const outcome = await this.start().run({ request, setup: this.setup });
    this.largestHeap = Math.max(this.largestHeap, outcome.heapSize);
    return outcome;
  }

  /** A number under which to write spools. It fits in an int32, and is not reused for a long time. */
  newOwner(): number {
    this.lastOwner = (this.lastOwner % (2 ** 31 - 1)) + 1;
    return this.lastOwner;
  }

  free(owner: number): Promise<void> {
    return freeSpoolsOf(this.setup.shared, this.setup.directoryStem, owner);
  }

  /** Ends the threads, and so any tasks on them. The next task starts new ones. */
  async stop(): Promise<void> {
    const { threads } = this;
    this.threads = undefined;
    this.largestHeap = 0;
    await threads?.destroy();
  }

  /** With no action running: lets go of threads and shared pages that a large query made grow. */
  async shrink(): Promise<void> {
    const { shared, settings } = this.setup;
    const grown = shared.segments.reduce((sum, segment) => sum + segment.byteLength, 0);
    const replacesPages =
      grown > BYTES_WORTH_RETURNING && shared.owners.every((owner) => owner === 0);
    if (replacesPages)
      this.setup = { ...this.setup, shared: createSharedPages(settings.memory * SHARED_SHARE) };
    if (replacesPages || this.largestHeap > BYTES_WORTH_RETURNING) await this.stop();
  }
}
