/** What the command line settles for every workload. */
export interface Conditions {
  readonly threads: number;
  /** Multiplies a workload's full size by `--scale`. */
  scaled(count: number): number;
  /** Runs when the workload has been measured. */
  afterwards(cleanUp: () => Promise<void>): void;
}

/** One way of doing a workload. */
export interface Contender {
  /** What `--engines` selects it by. */
  readonly engine: string;
  /** Tells it apart where a workload runs one engine in several ways. */
  readonly variant?: string;
  /** Limits on `--runs` and `--warm-ups`, for one that is slow. */
  readonly mostRuns?: number;
  readonly mostWarmUps?: number;
  /** Its output is not compared with the others', because it does different work. */
  readonly standsAlone?: boolean;
  /** Installs what it needs. If that fails it says why, and the contender is skipped. */
  install?(): string | undefined;
  /** Does the work once and writes to `output`, a folder that does not exist yet. */
  run(output: string): Promise<Sample>;
}

export interface Sample {
  readonly seconds: number;
  readonly peakBytes?: number;
  /** For a run in a session that was already there: how long that took to start. */
  readonly startUpSeconds?: number;
  /** Figures of its own, for the report. */
  readonly figures?: Readonly<Record<string, number>>;
}

/** The columns of a result, by name, on which correct engines may differ slightly. */
export interface Tolerance {
  /** Floats that depend on the order of additions. They are compared in single precision. */
  readonly approximate?: RegExp;
  /** Quotients of decimals, which DuckDB gives as floats. They are compared to three places. */
  readonly quotients?: RegExp;
}

export interface Workload extends Tolerance {
  readonly description: string;
  /** Makes the input and lists who runs on it. Ratios are taken against the first. */
  prepare(conditions: Conditions): Contender[] | Promise<Contender[]>;
  /**
   * DuckDB relations over an output, whose rows must be the same for every contender. By default
   * that is one: all the Parquet files in the folder.
   */
  results?(output: string): string[];
}
