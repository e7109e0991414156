import { sharedClock } from '../operators/measures.js';
import type { Scheduler } from '../scheduler/scheduler.js';
import { type ActionRecord, type MemorySample, type RunRecord, outcomeOfError } from './record.js';
import { Trace } from './trace.js';

const FIRST_SAMPLE_INTERVAL_MS = 10;
const MOST_SAMPLES = 400;

/** How many recordings each scheduler has open. */
const openCounts = new WeakMap<Scheduler, number>();

/** Runs `work`, and records the actions that it starts on one engine. A failure is in the record. */
export async function recordRun<Result>(
  scheduler: Scheduler,
  work: () => Result | Promise<Result>,
): Promise<{ readonly run: RunRecord; readonly result?: Result }> {
  const recording = new Recording(scheduler.recording.getStore());
  openCounts.set(scheduler, (openCounts.get(scheduler) ?? 0) + 1);
  const { threads, memory: memoryBudget } = scheduler.settings;
  try {
    const result = await scheduler.recording.run(recording, work);
    return { run: { ...recording.end(), threads, memoryBudget, outcome: 'succeeded' }, result };
  } catch (error) {
    return {
      run: { ...recording.end(), threads, memoryBudget, outcome: outcomeOfError(error), error },
    };
  } finally {
    openCounts.set(scheduler, openCounts.get(scheduler)! - 1);
    // Following a context slows every promise of the process a little.
    if (openCounts.get(scheduler) === 0) scheduler.recording.disable();
  }
}

export class Recording {
  private readonly began = new Date();
  private readonly started = sharedClock();
  /** A recording inside another keeps the outer one's time, as they share records. */
  private readonly origin: number;
  private readonly actions: ActionRecord[] = [];
  private readonly peakBefore = peakOfProcess();
  private samples: MemorySample[] = [];
  private interval = FIRST_SAMPLE_INTERVAL_MS;
  private timer: NodeJS.Timeout | undefined;
  private isOpen = true;

  constructor(private readonly outer: Recording | undefined) {
    this.origin = outer?.isOpen ? outer.origin : this.started;
    this.sampleMemory();
  }

  startTrace(): Trace | undefined {
    if (!this.isOpen) return this.outer?.startTrace();
    const trace = new Trace(this.origin, this.now);
    this.add(trace.record);
    return trace;
  }

  end(): Omit<RunRecord, 'outcome' | 'threads' | 'memoryBudget'> {
    this.isOpen = false;
    clearTimeout(this.timer);
    this.sampleMemory();
    const { began, actions, samples: memory } = this;
    for (const action of actions) if (action.outcome === 'unfinished') action.end = this.now();
    // The system knows the exact peak, but only the highest of the process's whole life.
    const exactPeak = peakOfProcess() > this.peakBefore ? peakOfProcess() : 0;
    const peakMemory = Math.max(exactPeak, ...memory.map(({ bytes }) => bytes));
    const start = this.started - this.origin;
    return {
      began,
      start,
      milliseconds: sharedClock() - this.started,
      actions,
      memory,
      peakMemory,
    };
  }

  private readonly now = (): number => sharedClock() - this.origin;

  private add(action: ActionRecord): void {
    if (this.isOpen) this.actions.push(action);
    this.outer?.add(action);
  }

  /** However long the run, it keeps a few hundred samples, and the highest among them. */
  private sampleMemory(): void {
    this.samples.push({ time: this.now(), bytes: process.memoryUsage.rss() });
    if (this.samples.length === MOST_SAMPLES) {
      const [first, ...rest] = this.samples;
      const higher = rest.flatMap((sample, at) => {
        const next = rest[at + 1] ?? sample;
        return at % 2 === 1 ? [] : [sample.bytes > next.bytes ? sample : next];
      });
      this.samples = [first!, ...higher];
      this.interval *= 2;
    }
    if (this.isOpen) this.timer = setTimeout(() => this.sampleMemory(), this.interval).unref();
  }
}

function peakOfProcess(): number {
  return process.resourceUsage().maxRSS * 1024;
}
