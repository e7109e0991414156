import { threadId } from 'node:worker_threads';
import { decodedSize } from '../columns/decoded-size.js';
import type { Batch } from '../columns/vector.js';
import { type Step, StepSlot, TaskSlot, sharedClock, slotsOfStep } from './measures.js';
import type { Operator } from './operator.js';
import { startOperator, startSink, startSource } from './start-steps.js';

/**
 * Starts steps wrapped in a stopwatch, so that none of them has code for measuring. A task asks a
 * step for a batch and only then hands that batch on, so the time inside each call is the step's own.
 */
export class Meter {
  constructor(
    private readonly measures: Float64Array,
    private readonly steps: readonly Step[],
  ) {
    measures[TaskSlot.Thread] = threadId;
    measures[TaskSlot.Started] = sharedClock();
  }

  end(): void {
    this.measures[TaskSlot.Ended] = sharedClock();
  }

  readonly startSource: typeof startSource = async (step, task, plugins) => {
    const watch = this.stopwatch(step);
    const reader = await watch.time(() => startSource(step, task, plugins));
    const { measures } = this;
    return {
      async *read(morsel) {
        measures[TaskSlot.Morsels]!++;
        const before = task.counters.bytesRead ?? 0;
        try {
          yield* watch.batches(() => reader.read(morsel));
        } finally {
          watch.slots[StepSlot.BytesRead]! += (task.counters.bytesRead ?? 0) - before;
        }
      },
      describe: reader.describe?.bind(reader),
      finish: () => watch.time(() => reader.finish?.()),
    };
  };

  readonly startOperator: typeof startOperator = async (step, task, plugins) => {
    const watch = this.stopwatch(step);
    const operator = await watch.time(() => startOperator(step, task, plugins));
    return (batch) => watch.batches(() => operator(batch));
  };

  readonly startSink: typeof startSink = async (step, task, plugins) => {
    const watch = this.stopwatch(step);
    const sink = await watch.time(() => startSink(step, task, plugins));
    return {
      push(batch) {
        watch.slots[StepSlot.Rows]! += batch.length;
        return watch.time(() => sink.push(batch));
      },
      get isSatisfied() {
        return sink.isSatisfied;
      },
      finish: () => watch.time(() => sink.finish()),
    };
  };

  private stopwatch(step: Step): Stopwatch {
    const index = this.steps.indexOf(step);
    const blame = (): void => void (this.measures[TaskSlot.FailedStep] = index + 1);
    return new Stopwatch(slotsOfStep(this.measures, index), blame);
  }
}

class Stopwatch {
  constructor(
    readonly slots: Float64Array,
    private readonly blame: () => void,
  ) {}

  async time<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    const started = performance.now();
    try {
      return await work();
    } catch (error) {
      this.blame();
      throw error;
    } finally {
      this.slots[StepSlot.Milliseconds]! += performance.now() - started;
    }
  }

  /** Counts the batches that `make` gives, and stops the watch while each is with the next step. */
  async *batches(make: () => ReturnType<Operator>): AsyncGenerator<Batch> {
    const { slots } = this;
    let started = performance.now();
    try {
      for await (const batch of make()) {
        slots[StepSlot.Milliseconds]! += performance.now() - started;
        slots[StepSlot.Rows]! += batch.length;
        slots[StepSlot.Bytes]! += decodedSize(batch.columns);
        yield batch;
        started = performance.now();
      }
      slots[StepSlot.Milliseconds]! += performance.now() - started;
    } catch (error) {
      slots[StepSlot.Milliseconds]! += performance.now() - started;
      this.blame();
      throw error;
    }
  }
}
