import type { Engine, ParquetCompression, ReadOptions, WriteMode } from '../api.js';

/** What the command line gives a script. */
export interface ScriptOptions {
  /** The paths after `--input`, maybe none. */
  readonly input: readonly string[];
  readonly output: string | undefined;
  readonly mode?: WriteMode;
  readonly compression?: ParquetCompression;
  /** The reading flags that were given, such as `--encoding` and `--rejects`, to pass to a read. */
  readonly read: Omit<ReadOptions, 'schema' | 'schemaFile'>;
  /** The words after `--`. */
  readonly args: readonly string[];
  /** Aborted by Ctrl-C. The engine's actions already heed it. */
  readonly signal: AbortSignal;
}

/**
 * The default export of a module that `heddle run ./my-job.js` runs. A frame that it returns is
 * written to `--output`. If it writes for itself, it may return the result for the summary.
 *
 * @example
 * ```ts
 * const purchases: Script = (engine, { input, read }) =>
 *   engine.read(input, read).filter((c) => c.event_type.eq('purchase'));
 * export default purchases;
 * ```
 */
export type Script = (engine: Engine, options: ScriptOptions) => unknown;
