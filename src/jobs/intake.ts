// Which files a job takes, and the count of the rows in them.
import { relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type ActionOptions,
  type Engine,
  type FindNewFilesOptions,
  HeddleError,
  type Increment,
  type Paths,
  type WriteSummary,
} from '../api.js';
import type { JobOptions, JobSummary } from './job.js';

/** The input of one attempt at a job. */
export class Intake {
  rowsRead = 0;
  rowsRejected = 0;
  /** The options for the one action that reads the input, so that its rows are counted. */
  readonly counted: ActionOptions;

  constructor(
    readonly paths: Paths,
    signal: AbortSignal | undefined,
    /** Set in an incremental run. It must be passed to the write. */
    readonly increment?: Increment,
  ) {
    this.counted = {
      signal,
      onMetrics: ({ counters: { rowsRead = 0, rowsRejected = 0 } }) => {
        this.rowsRead = rowsRead + rowsRejected;
        this.rowsRejected = rowsRejected;
      },
    };
  }

  summary(outputs: readonly WriteSummary[]): JobSummary {
    const { rowsRead, rowsRejected, increment } = this;
    return { rowsRead, rowsRejected, outputs, ...(increment && { newFiles: increment.files }) };
  }
}

const MOST_ATTEMPTS = 20;

/**
 * Has `write` bring the job's input into its `outputs`: all of it, or in an incremental run the
 * files that they lack. An incremental run that another overtakes starts again from what that one
 * left, so such runs may overlap freely. Every run must give the same `settings`.
 */
export async function takeInput(
  engine: Engine,
  { input, incremental, signal }: JobOptions,
  outputs: readonly string[],
  write: (intake: Intake) => Promise<readonly WriteSummary[]>,
  settings?: FindNewFilesOptions['settings'],
): Promise<JobSummary> {
  if (!incremental) {
    const intake = new Intake(input, signal);
    return intake.summary(await write(intake));
  }
  const search = { ...(incremental !== true && incremental), output: outputs, settings, signal };
  for (let attempt = 1; ; attempt++) {
    try {
      const increment = await engine.findNewFiles(input, search);
      const intake = new Intake(increment.files, signal, increment);
      return intake.summary(increment.files.length > 0 ? await write(intake) : []);
    } catch (error) {
      if (attempt === MOST_ATTEMPTS || !wasOvertaken(error, outputs)) throw error;
    }
    await sleep(Math.random() * 50 * attempt);
  }
}

/** Another run's commit shows as a conflict, or as stored files that go while they are read. */
function wasOvertaken(error: unknown, outputs: readonly string[]): boolean {
  if (!(error instanceof HeddleError)) return false;
  const { code, file = '' } = error as HeddleError;
  if (code === 'WRITE_CONFLICT') return true;
  const isStored = outputs.some((output) => !relative(output, file).startsWith('..'));
  return isStored && (code === 'INPUT_CHANGED' || code === 'INPUT_NOT_FOUND');
}
