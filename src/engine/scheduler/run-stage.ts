import { BYTES_READ, ROWS_READ, type StageResults } from '../operators/run-task.js';
import type { Branch } from '../operators/steps.js';
import type { PlannedFeed } from './pipeline.js';
import type { Query } from './query.js';
import { TaskGroup } from './run-tasks.js';

const PROGRESS_INTERVAL_MS = 100;

export interface StageOutcome {
  /** For each branch, what its sink returned in each task. */
  readonly sinks: readonly (readonly unknown[])[];
  /** The owners of the tasks' output spools. */
  readonly owners: readonly number[];
}

/** Runs one stage to its end, and reports its progress and metrics. */
export async function runStage(
  feeds: readonly PlannedFeed[],
  branches: readonly Branch[],
  description: string,
  query: Query,
): Promise<StageOutcome> {
  const started = performance.now();
  const stage = query.nextStage();
  const morsels = feeds.flatMap((feed) => feed.morsels);
  const totalBytes = morsels.reduce((sum, morsel) => sum + morsel.bytes, 0);
  const plainFeeds = feeds.map(({ source, morsels, operators }) => ({
    source,
    morsels,
    operators,
  }));
  const group = new TaskGroup(
    { feeds: plainFeeds, branches },
    morsels.length,
    { description },
    query,
  );

  const total = (field: number): number =>
    group.progress.reduce((sum, each) => sum + each[field]!, 0);
  const report = (isDone: boolean): void => {
    const bytes = Math.round(total(BYTES_READ));
    const fraction = isDone ? 1 : Math.min(bytes / Math.max(totalBytes, 1), 0.99);
    const rows = total(ROWS_READ);
    query.emit('progress', {
      action: query.id,
      stage,
      description,
      fraction,
      rows,
      bytes,
      totalBytes: Math.round(totalBytes),
    });
  };
  report(false);
  const timer = setInterval(report, PROGRESS_INTERVAL_MS, false);
  const tasks = await query.track(group.run()).finally(() => clearInterval(timer));
  report(true);

  const results = tasks.map((task) => task.results as StageResults);
  query.recordStage({
    stage,
    description,
    tasks: group.attempts,
    morsels: morsels.length,
    rowsIn: total(ROWS_READ),
    rowsOut: results.reduce((sum, each) => sum + each.rowsOut, 0),
    milliseconds: performance.now() - started,
    counters: query.absorb(tasks),
  });
  for (const [index, feed] of feeds.entries()) {
    await feed.finish?.(results.flatMap((each) => each.readers[index]!));
  }
  return {
    sinks: branches.map((_, index) => results.map((each) => each.sinks[index])),
    owners: tasks.map((task) => task.outputOwner),
  };
}
