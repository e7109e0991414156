import type { Semantics } from './functions/function.js';

/** An engine's settings with every default filled in. Plain data; each worker has a copy. */
export interface Settings extends Semantics {
  readonly threads: number;
  /** The whole memory budget, in bytes. */
  readonly memory: number;
  /** The rows that a batch should have at most. Few enough that a pipeline stays in cache. */
  readonly batchRows: number;
  /** About how much input one morsel covers. Any value from 1 up gives the same results. */
  readonly morselBytes: number;
  /** The folder in which the engine makes its own folder for spilled rows. */
  readonly temporaryDirectory: string;
  /** Settings for the sources and sinks, which the engine only carries. */
  readonly connectors: Readonly<Record<string, unknown>>;
}
