import { AsyncLocalStorage } from 'node:async_hooks';
import type { Purpose, Source } from '../connectors.js';
import type { WriteSummary } from '../frame/outputs.js';
import type { Step } from '../operators/measures.js';
import type { TaskRequest } from '../operators/run-task.js';
import type { Outputs } from '../optimizer/share-inputs.js';
import type { Plan } from '../plan/nodes.js';
import { inputsOf } from '../plan/traverse.js';
import type { Counters } from '../scheduler/events.js';
import type { Pipeline } from '../scheduler/pipeline.js';
import {
  type ActionRecord,
  type OperatorRecord,
  type RemoteWork,
  type StageRecord,
  type Target,
  type WrittenFile,
  operatorsOf,
  outcomeOfError,
} from './record.js';
import { type StepRole, StageTrace, addTo } from './stage-trace.js';

/**
 * Fills in the record of one action. Tasks measure steps, but people read plans, and a node may
 * become many steps in several stages. So each step is put down to the node that was being opened
 * when it was made, and the planner needs to say nothing else.
 */
export class Trace {
  readonly record: ActionRecord;
  /** Outputs are opened side by side, so there is no one current operator. */
  private readonly opening = new AsyncLocalStorage<OperatorRecord>();
  private readonly opened = new Set<OperatorRecord>();
  private readonly roles = new WeakMap<Step, StepRole>();
  /** By their first source, or their purpose: a stream runs one stage many times, a few morsels each. */
  private readonly stages = new Map<object | string, StageRecord>();
  private readonly bytesToOpen = new Map<number, number>();
  private readonly openers = new WeakMap<Source, OperatorRecord>();
  private shared: OperatorRecord[] = [];
  private targets: readonly Target[] = [];

  /** `origin` is when the run began, by the shared clock. */
  constructor(
    private readonly origin: number,
    private readonly now: () => number,
  ) {
    const start = now();
    this.record = {
      start,
      end: start,
      outcome: 'unfinished',
      outputs: [],
      stages: [],
      remote: [],
      counters: {},
      warnings: [],
      writes: [],
      files: new Map(),
      rejects: [],
    };
  }

  /** Says where the outputs that are planned next will go. */
  writesTo(targets: readonly Target[]): void {
    this.targets = targets.map(({ format, path }) => ({ format, path }));
  }

  /** Takes note of the whole plan before any of it runs. Returns the top of each output. */
  planned({ plans, shared }: Outputs): OperatorRecord[] {
    this.shared = shared.map((plan) => this.operatorOf(plan));
    const outputs = plans.map((plan, at) => ({
      ...blankOperator([this.operatorOf(plan)]),
      target: this.targets[at],
    }));
    this.record.outputs.push(...outputs);
    return outputs;
  }

  /** Whatever steps `work` makes are this operator's, unless they belong to one below it. */
  within<Result>(operator: OperatorRecord, work: () => Result): Result {
    return this.opening.run(operator, work);
  }

  /** Opens a node with `open`. One that is not in the plan, as lowering makes, is part of the one above. */
  async open(plan: Plan, open: () => Promise<Pipeline>): Promise<Pipeline> {
    const operator = this.findUnopened(plan, this.opening.getStore()?.inputs ?? this.shared);
    if (!operator) return open();
    this.opened.add(operator);
    if (plan.kind === 'scan') {
      addTo(operator, 'bytesRead', this.bytesToOpen.get(plan.source) ?? 0);
      this.bytesToOpen.delete(plan.source);
    }
    return this.within(operator, async () => {
      const pipeline = await open().catch((error: unknown) => {
        this.blame(operator, error);
        throw error;
      });
      for (const { source, operators } of pipeline.feeds) {
        this.claim([source, ...operators]);
        this.roles.get(operators.at(-1) ?? source)!.outletOf.add(operator);
      }
      // It was computed elsewhere in this action, or by one that raced it.
      if (plan.kind === 'persisted')
        operator.inputs = operator.inputs.filter((input) => this.opened.has(input));
      if (plan.kind === 'join')
        operator.isBroadcast = pipeline.parts.operators.at(-1)?.kind === 'joinBroadcast';
      return pipeline;
    });
  }

  /** Puts the steps that have no operator yet down to the one that is being opened. */
  claim(steps: readonly Step[]): void {
    // A result is collected once its plan is open. Rows that are sent to another engine are no result.
    const output = this.record.remote.length === 0 ? this.record.outputs.at(-1) : undefined;
    const owner = this.opening.getStore() ?? output;
    for (const step of steps) {
      if (!this.roles.has(step)) this.roles.set(step, { owner, outletOf: new Set() });
    }
  }

  stage({ description, output }: Purpose, work: TaskRequest['work']): StageTrace {
    const key = 'items' in work ? description : (work.feeds[0]?.source ?? work);
    const earlier = this.stages.get(key);
    const record = earlier ?? blankStage(description);
    if (!earlier) this.record.stages.push(record);
    this.stages.set(key, record);
    const written = this.targets.findIndex(({ path }) => path.replace(/\/+$/, '') === output);
    const owner = this.record.outputs[written] ?? this.opening.getStore();
    return new StageTrace(record, work, this.roles, owner, this.origin);
  }

  /** What is read to open a source counts for its first scan: of a small file, that is all of it. */
  async openSource(open: () => Source | Promise<Source>): Promise<Source> {
    const opener = blankOperator([]);
    const source = await this.within(opener, open);
    this.openers.set(source, opener);
    return source;
  }

  sourceListed(index: number, source: Source): void {
    this.bytesToOpen.set(index, this.openers.get(source)?.counters.bytesRead ?? 0);
  }

  /** Gives a scan, or what opens its source, what the main thread reads and skips for it. */
  count(counter: string, amount: number): void {
    const operator = this.opening.getStore();
    if (operator?.inputs.length === 0) addTo(operator, counter, amount);
  }

  ranRemotely({ plans = [], ...work }: RemoteWork & { readonly plans?: readonly Plan[] }): void {
    this.planned({ plans, shared: [] });
    this.record.remote.push(work);
  }

  wrote(summaries: readonly WriteSummary[]): void {
    this.record.writes.push(...summaries);
    this.record.outputs.forEach((output, at) => (output.bytes = summaries[at]?.bytes ?? 0));
  }

  published(table: string, files: readonly WrittenFile[]): void {
    this.record.files.set(table, files);
  }

  end(counters: Counters, failure: { readonly error: unknown } | undefined): void {
    this.opening.disable();
    const outcome = failure ? outcomeOfError(failure.error) : 'succeeded';
    Object.assign(this.record, { end: this.now(), counters, outcome }, failure);
  }

  private operatorOf(node: Plan): OperatorRecord {
    if (node.kind === 'shared') return this.shared[node.id]!;
    const below =
      node.kind === 'persisted' && node.computation ? [node.computation] : inputsOf(node);
    return { ...blankOperator(below.map((input) => this.operatorOf(input))), node };
  }

  /** The planner passes over a node that it runs as part of the one above, such as the sort of a top. */
  private findUnopened(plan: Plan, among: readonly OperatorRecord[]): OperatorRecord | undefined {
    const waiting = among.filter((operator) => !this.opened.has(operator));
    const direct = waiting.find((operator) => operator.node === plan);
    if (direct) return direct;
    for (const passed of waiting) {
      const found = this.findUnopened(plan, passed.inputs);
      if (!found) continue;
      passed.state = 'merged';
      return found;
    }
    return undefined;
  }

  /** An error passes every operator above the one that raised it. */
  private blame(operator: OperatorRecord, error: unknown): void {
    const isKnown = operatorsOf(this.record).some(({ state }) => state === 'failed');
    if (!isKnown && outcomeOfError(error) === 'failed') operator.state = 'failed';
  }
}

function blankOperator(inputs: OperatorRecord[]): OperatorRecord {
  return { inputs, state: 'waiting', rows: 0, bytes: 0, milliseconds: 0, counters: {} };
}

function blankStage(description: string): StageRecord {
  return { description, operators: [], tasks: [], rowsIn: 0, rowsOut: 0, bytesSpilled: 0 };
}
