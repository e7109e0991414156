import { QueryError } from '../../engine/errors.js';
import { checkOptionNames } from '../../engine/options.js';
import { Engine } from '../../io/engine.js';

/** The options of `withReport`. */
export interface ReportOptions {
  /** The heading of the page. Defaults to the name of its file. */
  readonly title?: string;
}

/**
 * Runs `work`, and writes an HTML page about every action that it starts on the engine: the plans
 * with their figures, a timeline, and advice. It settles as `work` does, and writes the page either way.
 *
 * @example
 * ```ts
 * const rows = await withReport(engine, 'run.html', async () => {
 *   const events = engine.readCsv('events.csv').persist();
 *   await events.distinct().writeParquet('unique/');
 *   return events.count();
 * });
 * ```
 */
export async function withReport<Result>(
  engine: Engine,
  path: string,
  work: () => Result | Promise<Result>,
  options: ReportOptions = {},
): Promise<Result> {
  checkOptionNames(options, ['title'], 'withReport');
  if (!(engine instanceof Engine) || typeof work !== 'function') {
    const message = 'withReport takes an engine, a path, and a function that starts the actions.';
    throw new QueryError('INVALID_ARGUMENT', message);
  }
  const { ReportFile } = await import('./report-file.js');
  return (await ReportFile.begin(engine.scheduler, path, options)).cover(work);
}
