// What an engine tells its host about the work that it does.

/** How far one stage of an action has come. A stage runs until rows must be regrouped. */
export interface Progress {
  /** Counts the engine's actions from 1. */
  readonly action: number;
  /** Counts the action's stages from 1. How many there will be is not known in advance. */
  readonly stage: number;
  readonly description: string;
  /** From 0 to 1. It is 1 in the stage's last report. */
  readonly fraction: number;
  /** The rows that the stage has read so far. */
  readonly rows: number;
  readonly bytes: number;
  readonly totalBytes: number;
}

/** Counts by name, such as `bytesRead` or `bytesSpilled`. One that is absent is zero. */
export type Counters = Readonly<Record<string, number>>;

export interface StageMetrics {
  readonly stage: number;
  readonly description: string;
  /** Tasks that were run again after their thread died count again. */
  readonly tasks: number;
  readonly morsels: number;
  readonly rowsIn: number;
  readonly rowsOut: number;
  readonly milliseconds: number;
  readonly counters: Counters;
}

/** What one action did. */
export interface Metrics {
  readonly action: number;
  readonly succeeded: boolean;
  readonly milliseconds: number;
  readonly stages: readonly StageMetrics[];
  /** The sums over all stages. `rowsRead` counts the rows that inputs gave, less any rejected. */
  readonly counters: Counters;
}

export interface EngineEvents {
  progress: Progress;
  /** Something worth knowing that does not stop the action. */
  warning: string;
  /** An action's optimized plan, as `explain()` gives it, before the action runs. */
  plan: string;
  /** Sent when an action ends, in success or failure. */
  metrics: Metrics;
}

/**
 * The options of every action.
 *
 * @example
 * ```ts
 * await frame.count({ signal: AbortSignal.timeout(5000), onProgress: (p) => console.log(p.fraction) });
 * ```
 */
export interface ActionOptions {
  /** Stops the action, which then cleans up and rejects with an `AbortError`. */
  readonly signal?: AbortSignal | undefined;
  readonly onProgress?: (progress: Progress) => void;
  readonly onWarning?: (message: string) => void;
  readonly onMetrics?: (metrics: Metrics) => void;
}
