// `--report run.html`
import { type Engine, QueryError } from '../index.js';
import { absolutePath, normalizePath, pathBelow } from '../io/storage/paths.js';
import { isHiddenName } from '../io/table/read/find-files.js';
import { ReportFile } from '../report/run/report-file.js';
import type { FlaggedCommand } from './options/group.js';
import { nameFlags } from './output/messages.js';

interface Flags {
  /** The query that was read from `--file`. */
  readonly file?: string;
  readonly input?: readonly string[];
  readonly table?: readonly (readonly [name: string, path: string])[];
  readonly output?: string;
}

/** The page is named for the job, and never quotes the command line, which may hold a token. */
export function beginReport(
  path: string,
  command: FlaggedCommand,
  engine: Engine,
): Promise<ReportFile> {
  const { input = [], table = [], output, file } = command.opts<Flags>();
  const query = command.name() === 'sql' ? (file ?? command.args[0]) : undefined;
  for (const folder of [...input, ...table.map(([, each]) => each), output ?? []].flat()) {
    refuseReportIn(folder, path);
  }
  const reword = (message: string): string => nameFlags(message, (name) => command.flagFor(name));
  return ReportFile.begin(engine.scheduler, path, {
    title: query ? 'SQL query' : command.name(),
    query,
    reword,
  });
}

/** It would be taken for one of the table's files. */
function refuseReportIn(table: string, report: string): void {
  if (table === '') return;
  const [folder, file] = [table, report].map((path) => absolutePath(normalizePath(path))) as [
    string,
    string,
  ];
  if (!file.startsWith(`${folder}/`) || pathBelow(folder, file).split('/').some(isHiddenName))
    return;
  throw new QueryError(
    'INVALID_ARGUMENT',
    `The report cannot go to ${report}, among the data in ${table}. Choose a path outside it, or a name that starts with "_".`,
    { file: report },
  );
}
