import type { RunRecord } from '../../engine/analysis/record.js';
import { recordRun } from '../../engine/analysis/recording.js';
import { QueryError } from '../../engine/errors.js';
import type { Scheduler } from '../../engine/scheduler/scheduler.js';
import { fileNameOf, normalizePath } from '../../io/storage/paths.js';
import { savePage } from '../page/save.js';
import { type Wording, runPage, unfinishedPage } from './run-page.js';

/** The file that a run's report goes to. */
export class ReportFile {
  private constructor(
    private readonly scheduler: Scheduler,
    private readonly path: string,
    private readonly wording: Wording,
  ) {}

  /**
   * Writes a page that says the run has not ended. So a path that cannot be written fails before
   * any work, and a process that is killed does not leave an earlier run's report to mislead.
   */
  static async begin(
    scheduler: Scheduler,
    given: string,
    wording: Partial<Wording>,
  ): Promise<ReportFile> {
    const path = normalizePath(given);
    if (!/\.html?$/i.test(path)) {
      const message = `A report replaces the file at its path, so its name must end in .html: ${path} does not.`;
      throw new QueryError('INVALID_ARGUMENT', message, { file: path });
    }
    const { title = fileNameOf(path).replace(/\.\w+$/, ''), reword = (text) => text } = wording;
    await savePage(path, unfinishedPage(title, new Date()), scheduler.settings);
    return new ReportFile(scheduler, path, { ...wording, title, reword });
  }

  /**
   * Settles as `work` does, once the report is written. With `skipsIdle`, a run that neither failed
   * nor began a write leaves the last report as it is.
   */
  async cover<Result>(
    work: () => Result | Promise<Result>,
    { skipsIdle = false } = {},
  ): Promise<Result> {
    const { run, result } = await recordRun(this.scheduler, work);
    const writes = run.actions.some(({ outputs }) => outputs.some((output) => output.target));
    if (!skipsIdle || writes || run.outcome === 'failed') await this.save(run);
    if (run.outcome !== 'succeeded') throw run.error;
    return result!;
  }

  /** To fail now would hide the run's own error, or have a caller repeat a write that was committed. */
  private async save(run: RunRecord): Promise<void> {
    try {
      await savePage(this.path, await runPage(run, this.wording), this.scheduler.settings);
    } catch (error) {
      this.scheduler.events.emit(
        'warning',
        `The report was not written: ${(error as Error).message}`,
      );
    }
  }
}
