/** What the command line settles for every workload. */
export interface Conditions {
  readonly threads: number;
  /** Multiplies a workload's full size by `--scale`. */
  scaled(count: number): number;
  /** Runs when the workload has been measured. */
  afterwards(cleanUp: () => Promise<void>): void;
}

/** A whole Node process that does a workload. */
export interface Contender {
  /** What `--engines` selects it by. */
  readonly engine: string;
  /** Tells it apart where a workload runs one engine in several ways. */
  readonly variant?: string;
  /** Installs what it needs. If that fails it says why, and the contender is skipped. */
  install?(): string | undefined;
  /** How to start it so that it writes to `output`, a folder that does not exist yet. */
  command(output: string): Command;
  /** Figures of its own for the report, from a run that has just ended. */
  figures?(seconds: number): Record<string, number>;
}

export interface Command {
  /** The arguments for `node`. */
  readonly args: readonly string[];
  readonly stdin?: string;
  readonly env?: Readonly<Record<string, string>>;
}

export interface Workload {
  readonly description: string;
  /** Makes the input and lists who runs on it. Ratios are taken against the first. */
  prepare(conditions: Conditions): Contender[] | Promise<Contender[]>;
  /**
   * DuckDB relations over an output, whose rows must be the same for every contender. By default
   * that is one: all the Parquet files in the folder.
   */
  results?(output: string): string[];
}
