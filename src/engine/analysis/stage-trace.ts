import {
  type Step,
  StepSlot,
  TaskSlot,
  createMeasures,
  sharedClock,
  slotsOfStep,
  stepsOf,
} from '../operators/measures.js';
import type { TaskOutcome, TaskRequest } from '../operators/run-task.js';
import type { Feed } from '../operators/steps.js';
import {
  type Division,
  type OperatorRecord,
  type StageRecord,
  type TaskRecord,
  outcomeOfError,
} from './record.js';

/** What a step is to the plan. */
export interface StepRole {
  /** Whose time it is. */
  readonly owner: OperatorRecord | undefined;
  /** Whose rows it gives. The last step of each input of a union gives the union's too. */
  readonly outletOf: OperatorRecord[];
}

/** Of what its steps say about an operator, the last in this list counts. */
const STATES = ['waiting', 'merged', 'ran', 'stopped', 'failed'] as const;

/** Adds what the tasks of one stage measured to the records of the stage and its operators. */
export class StageTrace {
  readonly record: StageRecord;
  private readonly steps: readonly Step[] = [];
  private readonly sources: readonly Step[] = [];
  private readonly sinks: readonly Step[] = [];

  constructor(
    description: string,
    work: TaskRequest['work'],
    private readonly roles: WeakMap<Step, StepRole>,
    private readonly origin: number,
    earlier: StageRecord | undefined,
  ) {
    if ('feeds' in work) {
      this.steps = stepsOf(work);
      this.sources = work.feeds.map((feed) => feed.source);
      this.sinks = work.branches.map((branch) => branch.sink);
      for (const feed of work.feeds) this.noteDivision(feed);
    }
    const operators = [...new Set(this.steps.flatMap((step) => roles.get(step)?.owner ?? []))];
    this.record = earlier ?? {
      description,
      operators,
      tasks: [],
      rowsIn: 0,
      rowsOut: 0,
      bytesSpilled: 0,
    };
  }

  /** The memory in which one attempt at a task measures itself. */
  createMeasures(): Float64Array {
    return createMeasures(this.steps.length);
  }

  /** With no outcome the task's thread died. Its rows are read again, so they do not count. */
  addTask(measures: Float64Array, result: TaskOutcome | undefined): void {
    if (measures[TaskSlot.Thread] === 0) return;
    const outcome = !result
      ? 'lost'
      : 'error' in result
        ? outcomeOfError(result.error)
        : 'succeeded';
    this.record.tasks.push({
      thread: measures[TaskSlot.Thread]!,
      start: measures[TaskSlot.Started]! - this.origin,
      end: (measures[TaskSlot.Ended] || sharedClock()) - this.origin,
      morsels: measures[TaskSlot.Morsels]!,
      outcome,
    });
    if (!result) return;
    if ('counters' in result) this.record.bytesSpilled += result.counters.bytesSpilled ?? 0;
    for (const [index, step] of this.steps.entries()) {
      const isToBlame = measures[TaskSlot.FailedStep] === index + 1;
      this.addStep(step, slotsOfStep(measures, index), stateAfter(outcome, isToBlame));
    }
  }

  private addStep(step: Step, slots: Float64Array, state: OperatorRecord['state']): void {
    const rows = slots[StepSlot.Rows]!;
    const isSink = this.sinks.includes(step);
    if (isSink) this.record.rowsOut += rows;
    if (this.sources.includes(step)) this.record.rowsIn += rows;

    const { owner, outletOf = [] } = this.roles.get(step) ?? {};
    for (const operator of outletOf) {
      operator.rows += rows;
      operator.bytes += slots[StepSlot.Bytes]!;
      advance(operator, state === 'failed' ? 'stopped' : state);
    }
    if (!owner) return;
    advance(owner, state);
    owner.milliseconds += slots[StepSlot.Milliseconds]!;
    if (isSink && !owner.node) owner.rows += rows;
    const bytesRead = slots[StepSlot.BytesRead]!;
    if (bytesRead > 0) owner.counters.bytesRead = (owner.counters.bytesRead ?? 0) + bytesRead;
  }

  /** Only the division of the stage that gives an operator's rows says how well they spread. */
  private noteDivision({ source, morsels }: Feed): void {
    const owner = this.roles.get(source)?.owner;
    if (!owner || source.kind === 'blocks' || source.kind === 'chooseSplitters') return;
    const before = source.kind === 'plugin' ? owner.division : undefined;
    owner.division = morsels.reduce<Division>(
      (sum, { bytes }) => ({
        morsels: sum.morsels + 1,
        bytes: sum.bytes + bytes,
        largest: Math.max(sum.largest, bytes),
      }),
      before ?? { morsels: 0, bytes: 0, largest: 0 },
    );
  }
}

function stateAfter(outcome: TaskRecord['outcome'], isToBlame: boolean): OperatorRecord['state'] {
  if (outcome === 'succeeded') return 'ran';
  return outcome === 'failed' && isToBlame ? 'failed' : 'stopped';
}

function advance(operator: OperatorRecord, state: OperatorRecord['state']): void {
  if (STATES.indexOf(state) > STATES.indexOf(operator.state)) operator.state = state;
}
