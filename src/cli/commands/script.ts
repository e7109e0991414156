// `heddle run ./my-job.js`: a user's own job, with the engine, flags and reporting of a built-in one.
import { statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { Command } from 'commander';
import {
  type DataFrame,
  type JobSummary,
  QueryError,
  type Script,
  type ScriptOptions,
  type WriteSummary,
} from '../../index.js';
import { JobCommand } from '../options/job-command.js';
import { WRITING } from '../options/shared.js';
import { countRows } from '../output/summary.js';
import { inSession, type Session } from '../session.js';

export function addScriptCommand(run: Command, path: string): void {
  const command = new JobCommand(path, [WRITING], { needsPaths: false }).addTo(run);
  command
    .description('run the function that this module exports by default')
    .usage('[options] [-- args...]')
    .argument('[args...]', 'for the script itself')
    .action((args: string[]) => {
      if (!statSync(path, { throwIfNoEntry: false })?.isFile()) {
        command.error(`error: there is no script at ${path}`);
      }
      const { input = [], ...given } = command.jobOptions();
      const options = { ...given, input, args } as Omit<ScriptOptions, 'signal'>;
      return inSession(command, (session) => runScript(path, options, session), { isScript: true });
    });
}

async function runScript(
  path: string,
  options: Omit<ScriptOptions, 'signal'>,
  { engine, reporter, signal }: Session,
): Promise<void> {
  const counts = countRows(engine);

  const script = await loadScript(path);
  let result = await script(engine, { ...options, signal });
  if (isFrame(result)) {
    const { output, mode, compression } = options;
    if (!output) throw misfit(`${path} returned a frame. Give --output to say where it goes.`);
    result = await result.writeParquet(output, { mode, compression });
  }
  reporter.summary(path, { ...counts, outputs: writesIn(result) }, options.read.rejects);
}

async function loadScript(path: string): Promise<Script> {
  const module = (await import(pathToFileURL(path).href)) as { default?: { default?: unknown } };
  // CommonJS that was compiled from ESM has its default export one level down.
  const script = module.default?.default ?? module.default;
  if (typeof script === 'function') return script as Script;
  throw misfit(`${path} must export a function by default: (engine, options) => ...`);
}

function isFrame(result: unknown): result is DataFrame {
  return typeof (result as Partial<DataFrame> | undefined)?.writeParquet === 'function';
}

/** What a write, `writeAll` or a built-in job returns. Any other result is left out of the summary. */
function writesIn(result: unknown): WriteSummary[] {
  const candidates = [(result as Partial<JobSummary> | undefined)?.outputs ?? result].flat();
  return (candidates as (Partial<WriteSummary> | undefined)[]).filter(
    (write): write is WriteSummary => write?.path !== undefined && write.filesRemoved !== undefined,
  );
}

function misfit(message: string): QueryError {
  return new QueryError('INVALID_ARGUMENT', message);
}
