// Starting threads needs nothing else of the engine, so a program can do it before that has loaded.
import { Piscina } from 'piscina';
import { locateBuiltFile } from '../installation.js';
import type { TaskOutcome, TaskRequest } from '../operators/run-task.js';
import type { WorkerSetup } from '../operators/task.js';

/** Threads start before their engine's setup exists, so it comes with each task. */
export interface ThreadMessage {
  readonly request: TaskRequest;
  readonly setup: WorkerSetup;
}

export type Threads = Piscina<ThreadMessage, TaskOutcome>;

/** Tasks of different queries take turns on a thread, so that a short query never waits for a long one. */
const TASKS_PER_THREAD = 8;

/** Rows lie in Wasm memory, so little is needed. Left alone, V8 grows this to 48 MB in every thread. */
const YOUNG_GENERATION_MB = 12;

let spare: Threads | undefined;

/** Starts threads for the next engine that wants this many. */
export function startSpareThreads(count: number): void {
  spare = startThreads(count);
}

export async function endSpareThreads(): Promise<void> {
  const unused = spare;
  spare = undefined;
  await unused?.destroy();
}

/** Threads that serve one engine until they are destroyed. */
export function takeThreads(count: number): Threads {
  if (spare?.maxThreads !== count) return startThreads(count);
  const taken = spare;
  spare = undefined;
  return taken;
}

function startThreads(count: number): Threads {
  const threads: Threads = new Piscina({
    filename: locateBuiltFile('#worker'),
    workerData: { heddle: true },
    minThreads: count,
    maxThreads: count,
    concurrentTasksPerWorker: TASKS_PER_THREAD,
    // A thread that waited for work on an atomic could not run the timers of a user's module.
    atomics: 'disabled',
    recordTiming: false,
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
    ...inheritedArguments(),
  });
  // An idle thread that dies is replaced, and costs no query anything.
  threads.on('error', () => undefined);
  return threads;
}

/** Workers inherit the host's flags, but those for a script given as text would stop them loading. */
function inheritedArguments(): { execArgv?: string[] } {
  return process.execArgv.some((flag) => flag.startsWith('--input-type')) ? { execArgv: [] } : {};
}
