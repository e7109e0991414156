import { createEngine, type Engine, HeddleError } from '../index.js';
import type { ReportFile } from '../report/run/report-file.js';
import { EXIT } from './exit-codes.js';
import { Interruption } from './interruption.js';
import type { FlaggedCommand } from './options/group.js';
import { bigQueryOptionsIn } from './options/bigquery.js';
import { ENGINE, GCS, REPORTING, S3 } from './options/shared.js';
import { Reporter } from './output/reporter.js';
import { optimizeOnlyHotLoops } from './v8-tuning.js';

export interface Session {
  readonly engine: Engine;
  readonly reporter: Reporter;
  /** Aborted by Ctrl-C. The engine's actions already heed it. */
  readonly signal: AbortSignal;
  /** Given only to work that is many runs, and so must say what each report covers. */
  readonly report?: ReportFile | undefined;
}

/**
 * Gives `work` an engine as the flags describe it, and turns how it ends into the exit code. An
 * invalid argument is a wrong call, unless `work` is a user's script, where it is a failed job.
 */
export async function inSession(
  command: FlaggedCommand,
  work: (session: Session) => Promise<void>,
  { isScript = false, isManyRuns = false } = {},
): Promise<void> {
  const parsed = command.opts();
  const reporting = REPORTING.valuesIn(parsed);
  const reporter = new Reporter(reporting, (name) => command.flagFor(name));
  const interruption = new Interruption();
  const { signal } = interruption;
  let engine: Engine | undefined;
  try {
    const stores = { gcs: GCS.valuesIn(parsed), s3: S3.valuesIn(parsed) };
    const bigquery = bigQueryOptionsIn(parsed, reporter, isManyRuns);
    engine = createEngine({ ...ENGINE.valuesIn(parsed), stores, bigquery, signal });
    reporter.follow(engine);
    optimizeOnlyHotLoops(engine);
    const session = { engine, reporter, signal };
    if (reporting.report === undefined) return await work(session);
    const { beginReport } = await import('./run-report.js');
    const report = await beginReport(reporting.report, command, engine);
    await (isManyRuns ? work({ ...session, report }) : report.cover(() => work(session)));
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
