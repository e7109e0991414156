// What is known of a run once it has ended. Times are milliseconds from the start of the run.
import type { WriteSummary } from '../frame/outputs.js';
import type { Plan } from '../plan/nodes.js';
import type { Counters } from '../scheduler/events.js';

type Outcome = 'succeeded' | 'failed' | 'aborted' | 'unfinished';

/** Where an output goes. */
export interface Target {
  readonly format: string;
  readonly path: string;
}

/** One node of a plan, with what all tasks did for it. */
export interface OperatorRecord {
  /** Absent from the top of each output, which stands for the write or for collecting the result. */
  readonly node?: Plan;
  readonly target?: Target | undefined;
  /** An input that outputs share is one record, listed by each of them. */
  inputs: OperatorRecord[];
  /**
   * `merged` ran as part of the operator above it, and has no figures of its own. `stopped` was at
   * work when the action ended early, so its figures are partial.
   */
  state: 'waiting' | 'ran' | 'merged' | 'stopped' | 'failed';
  /** What it gave, or wrote. The bytes are NaN if some columns passed undecoded. */
  rows: number;
  bytes: number;
  /** Its own, summed over the threads. */
  milliseconds: number;
  /** Of a scan: `bytesRead`, and what it could skip. */
  readonly counters: Record<string, number>;
  /** How its work was divided, if a stage starts with it. */
  division?: Division;
  /** Of a join: whether each thread had the whole of one side. */
  isBroadcast?: boolean;
}

export interface Division {
  readonly morsels: number;
  readonly bytes: number;
  readonly largest: number;
}

export interface TaskRecord {
  readonly thread: number;
  readonly start: number;
  readonly end: number;
  readonly morsels: number;
  /** A task is `lost` with its thread, and its work done again. */
  readonly outcome: 'succeeded' | 'failed' | 'aborted' | 'lost';
}

export interface StageRecord {
  readonly description: string;
  /** The operators that had a part in it, in the order that rows pass them. */
  operators: readonly OperatorRecord[];
  readonly tasks: TaskRecord[];
  /** What its sources gave, and its sinks took. */
  rowsIn: number;
  rowsOut: number;
  bytesSpilled: number;
}

export interface WrittenFile {
  /** Below its table's folder. */
  readonly path: string;
  readonly rows: number;
  readonly bytes: number;
}

/** Work that another engine did, which tells no figures. */
export interface RemoteWork {
  /** Such as `Spark at example.com:15002`. It must hold no credentials. */
  readonly engine: string;
  readonly statement?: string | undefined;
}

export interface ActionRecord {
  readonly start: number;
  end: number;
  outcome: Outcome;
  error?: unknown;
  readonly outputs: OperatorRecord[];
  readonly stages: StageRecord[];
  readonly remote: RemoteWork[];
  counters: Counters;
  readonly warnings: string[];
  readonly writes: WriteSummary[];
  /** By the path of their table. */
  readonly files: Map<string, readonly WrittenFile[]>;
  /** The files that bad rows went to. */
  readonly rejects: string[];
}

export interface MemorySample {
  readonly time: number;
  /** What the whole process had in memory. */
  readonly bytes: number;
}

export interface RunRecord {
  readonly began: Date;
  /** It is 0 unless the run is part of another, whose times it then has. */
  readonly start: number;
  readonly milliseconds: number;
  readonly outcome: Exclude<Outcome, 'unfinished'>;
  readonly error?: unknown;
  readonly threads: number;
  readonly memoryBudget: number;
  readonly memory: readonly MemorySample[];
  readonly peakMemory: number;
  readonly actions: readonly ActionRecord[];
}

/** Each operator of an action once, with inputs before what reads them. */
export function operatorsOf({ outputs }: Pick<ActionRecord, 'outputs'>): OperatorRecord[] {
  const found = new Set<OperatorRecord>();
  const add = (operator: OperatorRecord): void => {
    if (found.has(operator)) return;
    operator.inputs.forEach(add);
    found.add(operator);
  };
  outputs.forEach(add);
  return [...found];
}

export function outcomeOfError(error: unknown): 'failed' | 'aborted' {
  return (error as Error | undefined)?.name === 'AbortError' ? 'aborted' : 'failed';
}
