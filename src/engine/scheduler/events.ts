// What an engine tells its host about the work that it does.

/** How far one stage of an action has come. A stage runs until rows must be regrouped. */
export interface Progress {
  /** Counts the engine's actions from 1. */
  readonly action: number;
  /** Counts the action's stages from 1. How many there will be is not known in advance. */
  readonly stage: number;
  /** What the stage does, in a few words. */
  readonly description: string;
  /** From 0 to 1. It is 1 in the stage's last report. */
  readonly fraction: number;
  /** The rows that the stage has read so far. */
  readonly rows: number;
  /** About how much of its input it has been through, and how much there is. */
  readonly bytes: number;
  readonly totalBytes: number;
}

/** Counts by name, such as `bytesRead` or `bytesSpilled`. One that is absent is zero. */
export type Counters = Readonly<Record<string, number>>;

/** What one stage of an action did. */
export interface StageMetrics {
  /** As in `Progress`. */
  readonly stage: number;
  readonly description: string;
  /** Tasks that were run again after their thread died count again. */
  readonly tasks: number;
  /** The pieces that its input was divided into. */
  readonly morsels: number;
  /** The rows that it read, and those that reached its end. */
  readonly rowsIn: number;
  readonly rowsOut: number;
  readonly milliseconds: number;
  readonly counters: Counters;
}

/** What one action did. */
export interface Metrics {
  /** Counts the engine's actions from 1. */
  readonly action: number;
  readonly succeeded: boolean;
  readonly milliseconds: number;
  readonly stages: readonly StageMetrics[];
  /** The sums over all stages. `rowsRead` counts the rows that inputs gave, less any rejected. */
  readonly counters: Counters;
}

/** The events of `engine.on` by name, with what each listener is given. */
export interface EngineEvents {
  /** Sent as a stage starts and ends, and ten times a second between. */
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
  /** Hears how far each stage of this action has come. */
  readonly onProgress?: (progress: Progress) => void;
  /** Hears each of this action's warnings once. */
  readonly onWarning?: (message: string) => void;
  /** Called when this action ends, in success or failure. */
  readonly onMetrics?: (metrics: Metrics) => void;
}
