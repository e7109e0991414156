import { type Command, InvalidArgumentError } from 'commander';
import { type Profile, QueryError, renderProfile } from '../../index.js';
import { formatCount } from '../../engine/quantities.js';
import { absolutePath, fileNameOf, normalizePath, pathBelow } from '../../io/storage/paths.js';
import { isHiddenName } from '../../io/table/read/find-files.js';
import { looksLikeGlob, parseGlob } from '../../io/table/read/glob.js';
import { FlaggedCommand } from '../options/group.js';
import { SHARED_GROUPS, readOptionsIn } from '../options/shared.js';
import { commaList } from '../options/values.js';
import { countRows } from '../output/summary.js';
import { type Session, inSession } from '../session.js';

interface Flags {
  readonly output?: string;
  readonly columns?: readonly string[];
  readonly schema?: string;
  readonly json?: boolean;
}

/** For output that goes to a file or a pipe. */
const DEFAULT_WIDTH = 120;

function outputPath(path: string): string {
  if (/\.(html?|json)$/i.test(path)) return path;
  throw new InvalidArgumentError('Give a name that ends in .html or .json.');
}

export function addProfileCommand(program: Command): void {
  const command = new FlaggedCommand('profile').addTo(program);
  command
    .description('describe each column of some data, its duplicate rows and its correlations')
    .argument('<path...>', 'a file, folder, glob or address')
    .option('--output <file>', 'a .html page with charts, or a .json file', outputPath)
    .option('--columns <a,b,...>', 'only these; the default is all', commaList)
    .option('--schema <file>', 'the columns to read, as a BigQuery JSON schema or Spark DDL')
    .addGroups(SHARED_GROUPS)
    .action((paths: string[]) =>
      inSession(command, (session) => runProfile(paths, command.opts<Flags>(), session)),
    );
}

async function runProfile(
  paths: readonly string[],
  flags: Flags,
  { engine, reporter }: Session,
): Promise<void> {
  const { output, columns, json } = flags;
  if (output) for (const path of paths) await refuseOutputIn(path, output);
  const read = readOptionsIn(flags);
  const frame = engine.read(paths, { ...read, schemaFile: flags.schema });
  const counts = countRows(engine);
  const profile = await (columns ? frame.select(...columns) : frame).profile();
  if (counts.rowsRejected > 0)
    reporter.note(`Rejected ${formatCount(counts.rowsRejected, 'row')}: see ${read.rejects}`);

  if (output) {
    const { savePage } = await import('../../report/page/save.js');
    const text = /\.json$/i.test(output)
      ? `${jsonOf(profile, 2)}\n`
      : await renderProfile(profile, { title: paths.map(shortName).join(', ') });
    await savePage(output, text, engine.scheduler.settings);
    reporter.note(`Wrote the profile of ${formatCount(profile.rows, 'row')} to ${output}`);
  }
  if (json) return reporter.result(jsonOf(profile));
  if (output) return;
  const { describeProfile } = await import('../output/profile.js');
  reporter.result(describeProfile(profile, process.stdout.columns || DEFAULT_WIDTH));
}

/** A pattern's last part would say little. */
function shortName(path: string): string {
  return looksLikeGlob(path) ? path : fileNameOf(absolutePath(normalizePath(path)));
}

/** JSON allows some controls as they are, but a terminal would act on them. */
function jsonOf(profile: Profile, indent?: number): string {
  return JSON.stringify(profile, null, indent).replace(
    /[\u007f-\u009f]/g,
    (control) => `\\u00${control.charCodeAt(0).toString(16)}`,
  );
}

/** The profile would replace an input, or be read as one by the next job. */
async function refuseOutputIn(input: string, output: string): Promise<void> {
  const [path, target] = [normalizePath(input), absolutePath(normalizePath(output))];
  const glob = looksLikeGlob(path) ? await parseGlob(path) : undefined;
  const folder = absolutePath(glob?.base ?? path);
  const below = pathBelow(folder, target);
  const isInside =
    target.startsWith(folder.replace(/\/?$/, '/')) &&
    !below.split('/').some(isHiddenName) &&
    (glob?.matches(below) ?? true);
  if (!isInside && target !== absolutePath(path)) return;
  throw new QueryError(
    'INVALID_ARGUMENT',
    `The profile cannot go to ${output}, which is part of the input ${input}. Choose a path outside it.`,
  );
}
