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
  readonly outletOf: Set<OperatorRecord>;
}

/** Of what its steps say about an operator, the last in this list counts. */
const STATES = ['waiting', 'merged', 'ran', 'stopped', 'failed'] as const;

/** Adds what the tasks of one stage measured to the records of the stage and its operators. */
export class StageTrace {
  private readonly steps: readonly Step[] = [];
  private readonly sources: readonly Step[] = [];
  private readonly sinks: readonly Step[] = [];

  /** Work that has no steps, such as encoding files, is all put down to `owner`. */
  constructor(
    private readonly record: StageRecord,
    work: TaskRequest['work'],
    private readonly roles: WeakMap<Step, StepRole>,
    private readonly owner: OperatorRecord | undefined,
    private readonly origin: number,
  ) {
    if ('items' in work) return;
    this.steps = stepsOf(work);
    this.sources = work.feeds.map((feed) => feed.source);
    this.sinks = work.branches.map((branch) => branch.sink);
    for (const feed of work.feeds) this.noteDivision(feed);
    const owners = this.steps.flatMap((step) => roles.get(step)?.owner ?? []);
    record.operators = [...new Set(owners)];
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
    const start = measures[TaskSlot.Started]! - this.origin;
    const end = (measures[TaskSlot.Ended] || sharedClock()) - this.origin;
    const [thread, morsels] = [measures[TaskSlot.Thread]!, measures[TaskSlot.Morsels]!];
    this.record.tasks.push({ thread, start, end, morsels, outcome });
    if (!result) return;
    if (this.steps.length === 0 && this.owner) this.owner.milliseconds += end - start;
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
    addTo(owner, 'bytesRead', slots[StepSlot.BytesRead]!);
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

export function addTo({ counters }: OperatorRecord, counter: string, amount: number): void {
  if (amount > 0) counters[counter] = (counters[counter] ?? 0) + amount;
}

function stateAfter(outcome: TaskRecord['outcome'], isToBlame: boolean): OperatorRecord['state'] {
  if (outcome === 'succeeded') return 'ran';
  return outcome === 'failed' && isToBlame ? 'failed' : 'stopped';
}

function advance(operator: OperatorRecord, state: OperatorRecord['state']): void {
  if (STATES.indexOf(state) > STATES.indexOf(operator.state)) operator.state = state;
}
