// What a measured task has done so far. It lies in shared memory, so that the main thread has the
// figures of a task that failed, was aborted or died.
//
//   thread | started | ended | morsels | failed step | step 0 | step 1 | ...
//                                                      rows | bytes | milliseconds | bytes read
import type { OperatorStep, SinkStep, SourceStep, Stage } from './steps.js';

export type Step = SourceStep | OperatorStep | SinkStep;

/** The first slots. `FailedStep` counts from 1, and `Thread` stays 0 until the task starts. */
export const TaskSlot = { Thread: 0, Started: 1, Ended: 2, Morsels: 3, FailedStep: 4 } as const;
/** The rows and bytes are those that a step gave, or that a sink took. */
export const StepSlot = { Rows: 0, Bytes: 1, Milliseconds: 2, BytesRead: 3 } as const;

const TASK_SLOTS = 5;
const STEP_SLOTS = 4;

/** Each step once, in an order that both threads agree on. The feeds of a union share operators. */
export function stepsOf({ feeds, branches }: Stage): Step[] {
  return [
    ...new Set([
      ...feeds.flatMap(({ source, operators }) => [source, ...operators]),
      ...branches.flatMap(({ operators, sink }) => [...operators, sink]),
    ]),
  ];
}

export function createMeasures(steps: number): Float64Array {
  return new Float64Array(new SharedArrayBuffer(8 * (TASK_SLOTS + steps * STEP_SLOTS)));
}

export function slotsOfStep(measures: Float64Array, step: number): Float64Array {
  const first = TASK_SLOTS + step * STEP_SLOTS;
  return measures.subarray(first, first + STEP_SLOTS);
}

/** Milliseconds, by a clock that all threads share. */
export function sharedClock(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}
