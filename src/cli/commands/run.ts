import type { Command } from 'commander';
import type { FindNewFilesOptions, JobOptions } from '../../index.js';
import { JOBS } from '../jobs.js';
import { FlagGroup } from '../options/group.js';
import { JobCommand } from '../options/job-command.js';
import { WRITING } from '../options/shared.js';
import { isScriptPath } from '../own-copy.js';
import { inSession } from '../session.js';
import { addScriptCommand } from './script.js';

type Increments = Pick<JobOptions, 'incremental'> & Pick<FindNewFilesOptions, 'changedFiles'>;

const INCREMENTS = new FlagGroup<Increments>('Writing', {
  incremental: {
    flags: '--incremental',
    help: 'add only the files that the output has not taken yet',
  },
  changedFiles: {
    flags: '--changed-files <action>',
    help: 'if a file has changed since it was taken; the default is fail',
    choices: ['fail', 'skip'],
  },
});

export function addRunCommand(program: Command, args: readonly string[]): void {
  const run = program
    .command('run')
    .description('run a built-in job, or your own script')
    .usage('<job | ./my-job.js> --input <paths...> --output <path> [options]')
    .commandsGroup('Jobs:')
    .helpCommand(false)
    .addHelpText('after', '\nFor the options of a job: heddle run <job | ./my-job.js> --help');

  for (const [name, job] of Object.entries(JOBS)) {
    const command = new JobCommand(name, [job.flags, WRITING, INCREMENTS]).addTo(run);
    command.description(job.description).action(() => {
      const { changedFiles, incremental, ...options } = command.jobOptions() as JobOptions &
        Increments;
      if (changedFiles && !incremental) command.error('error: --changed-files needs --incremental');
      return inSession(command, async ({ engine, reporter }) => {
        const summary = await job.run(engine, {
          ...options,
          incremental: incremental && { changedFiles },
        });
        reporter.summary(name, summary, options.read?.rejects);
      });
    });
  }

  const [verb, script] = args;
  if (verb === 'run' && script && isScriptPath(script)) addScriptCommand(run, script);
}
