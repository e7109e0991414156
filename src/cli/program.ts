import { Command, CommanderError } from 'commander';
import { withoutSecrets } from '../engine/analysis/describe.js';
import { packageVersion } from '../version.js';
import { addDdlCommand } from './commands/ddl.js';
import { addProfileCommand } from './commands/profile.js';
import { addRunCommand } from './commands/run.js';
import { addSqlCommand } from './commands/sql.js';
import { addWatchCommand } from './commands/watch.js';
import { EXIT } from './exit-codes.js';

/** Every command. A user's script is one of them if the arguments name it. */
export function createProgram(args: readonly string[]): Command {
  const program = new Command('heddle')
    .description('Runs DataFrame jobs on all the cores of this machine.')
    .version(packageVersion())
    .enablePositionalOptions()
    .showHelpAfterError('Add --help to see how to call it.')
    // A mistyped option is repeated with its value, which may be an address with a token.
    .configureOutput({ outputError: (text, write) => write(withoutSecrets(text)) })
    .exitOverride();
  addRunCommand(program, args);
  addSqlCommand(program);
  addProfileCommand(program);
  addDdlCommand(program);
  addWatchCommand(program);
  return program;
}

/** Runs the command that the arguments name, and sets the exit code. */
export async function runCommand(args: readonly string[]): Promise<void> {
  // A reader that has left, such as `head`, is no reason to abandon a job.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE') throw error;
    });
  }

  try {
    await createProgram(args).parseAsync(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    process.exitCode = error.exitCode === 0 ? EXIT.success : EXIT.wrongCall;
  }
}
