import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { type ErrorCode, HeddleError, type JobOptions, type JobSummary } from '../../index.js';
import { rejectsGoToOneFile } from '../../jobs/job.js';
import { Arrivals } from '../arrivals.js';
import { type JobEntry, JOBS } from '../jobs.js';
import { FlagGroup } from '../options/group.js';
import { JobCommand } from '../options/job-command.js';
import { WRITING } from '../options/shared.js';
import { seconds } from '../options/values.js';
import { inSession, type Session } from '../session.js';

interface Watching extends Pick<JobOptions, 'compression'> {
  readonly interval?: number;
  readonly settle?: number;
}

const WATCHING = new FlagGroup<Watching>('Watching', {
  interval: {
    flags: '--interval <seconds>',
    help: 'between looks at the input; the default is 2',
    parse: seconds,
  },
  settle: {
    flags: '--settle <seconds>',
    help: 'for which a local file must stay unchanged to count as complete; the default is 5',
    parse: seconds,
  },
  compression: WRITING.flags.compression,
});

/** Faults that may pass by themselves, so the next look tries again. */
const PASSING: readonly ErrorCode[] = [
  'INPUT_CHANGED',
  'STORE_UNAVAILABLE',
  'WRITE_CONFLICT',
  'COMMIT_UNFINISHED',
  'WORKER_FAILED',
  'DISK_FULL',
];

export function addWatchCommand(program: Command): void {
  const watch = program
    .command('watch')
    .description('run a job incrementally whenever complete files land in its input')
    .usage('<job> --input <paths...> --output <path> [options]')
    .commandsGroup('Jobs:')
    .helpCommand(false);

  for (const [name, job] of Object.entries(JOBS)) {
    const command = new JobCommand(name, [job.flags, WATCHING]).addTo(watch);
    command.description(job.description).action(() => {
      const options = command.jobOptions();
      if (rejectsGoToOneFile(options)) {
        command.error('error: give --rejects a folder, since each run would replace a single file');
      }
      return inSession(command, (session) => keepRunning(name, job, options, session), {
        isManyRuns: true,
      });
    });
  }
}

async function keepRunning(
  name: string,
  job: JobEntry,
  { interval = 2, settle = 5, ...options }: JobOptions & Watching,
  { engine, reporter, signal, report }: Session,
): Promise<never> {
  const arrivals = new Arrivals(1000 * settle);
  const incremental = { changedFiles: 'skip', accept: arrivals.accept } as const;
  const run = (): Promise<JobSummary> => job.run(engine, { ...options, incremental });
  reporter.note(`Watching ${[options.input].flat().join(', ')}. Press Ctrl-C to stop.`);
  for (;;) {
    arrivals.beginLook();
    reporter.beginRun();
    try {
      const summary = await (report?.cover(run, { skipsIdle: true }) ?? run());
      if (summary.outputs.length > 0) reporter.summary(name, summary, options.read?.rejects);
    } catch (error) {
      if (!(error instanceof HeddleError) || signal.aborted) throw error;
      const { code, file } = error as HeddleError;
      const mayPass = PASSING.includes(code);
      // One bad file must not hold up the others.
      if (!mayPass && !(file && arrivals.setAside(file))) throw error;
      reporter.failure(error);
      reporter.note(mayPass ? 'Trying again.' : `${file} is set aside until it changes.`);
    }
    await sleep(1000 * interval, undefined, { signal });
  }
}
