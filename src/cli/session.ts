import { createEngine, type Engine, HeddleError } from '../index.js';
import { EXIT } from './exit-codes.js';
import { Interruption } from './interruption.js';
import type { FlaggedCommand } from './options/group.js';
import { ENGINE, GCS, REPORTING, S3 } from './options/shared.js';
import { Reporter } from './output/reporter.js';
import { optimizeOnlyHotLoops } from './v8-tuning.js';

export interface Session {
  readonly engine: Engine;
  readonly reporter: Reporter;
  /** Aborted by Ctrl-C. The engine's actions already heed it. */
  readonly signal: AbortSignal;
}

/**
 * Gives `work` an engine as the flags describe it, and turns how it ends into the exit code. An
 * invalid argument is a wrong call, unless `work` is a user's script, where it is a failed job.
 */
export async function inSession(
  command: FlaggedCommand,
  work: (session: Session) => Promise<void>,
  { isScript = false } = {},
): Promise<void> {
  const parsed = command.opts();
  const reporter = new Reporter(REPORTING.valuesIn(parsed), (name) => command.flagFor(name));
  const interruption = new Interruption();
  const { signal } = interruption;
  let engine: Engine | undefined;
  try {
    const stores = { gcs: GCS.valuesIn(parsed), s3: S3.valuesIn(parsed) };
    engine = createEngine({ ...ENGINE.valuesIn(parsed), stores, signal });
    reporter.follow(engine);
    optimizeOnlyHotLoops(engine);
    await work({ engine, reporter, signal });
  } catch (error) {
    if (signal.aborted && (error as Error | undefined)?.name === 'AbortError') reporter.stopped();
    else reporter.failure(error);
    const isInvalid = error instanceof HeddleError && error.code === 'INVALID_ARGUMENT';
    const isWrongCall = isInvalid && !(isScript && engine);
    process.exitCode = interruption.exitCode ?? (isWrongCall ? EXIT.wrongCall : EXIT.failure);
  } finally {
    await engine?.close();
  }
}
