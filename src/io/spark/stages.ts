// Spark's reports on its stages, as the engine's own progress events and metrics.
import type { Query } from '../../engine/scheduler/query.js';
import type { SparkStage } from './connect/protocol.js';

interface Followed {
  readonly stage: number;
  readonly started: number;
  last: SparkStage;
  isDone: boolean;
}

/** Follows the stages of one request. Spark reports tasks and bytes, and no rows. */
export class StageReporter {
  private readonly stages = new Map<number, Followed>();

  constructor(private readonly query: Query) {}

  update(reports: readonly SparkStage[]): void {
    for (const last of reports) {
      let followed = this.stages.get(last.id);
      // A stage whose output Spark has already is listed, but never starts.
      if (!followed && last.tasksDone === 0 && this.hasRunningStage()) continue;
      followed ??= {
        stage: this.query.nextStage(),
        started: performance.now(),
        last,
        isDone: false,
      };
      this.stages.set(last.id, Object.assign(followed, { last }));
      this.report(followed, last.tasksDone >= last.tasks);
    }
  }

  /** For a request that succeeded. A limit may have left tasks undone. */
  finish(): void {
    for (const followed of this.stages.values()) this.report(followed, true);
  }

  private hasRunningStage(): boolean {
    return [...this.stages.values()].some(({ isDone }) => !isDone);
  }

  private report(followed: Followed, isDone: boolean): void {
    if (followed.isDone) return;
    followed.isDone = isDone;
    const { query } = this;
    const { stage, started, last } = followed;
    const { bytes, tasks, tasksDone } = last;
    const description = `Spark stage ${last.id}`;
    const fraction = isDone ? 1 : tasksDone / tasks;
    const totalBytes = fraction > 0 ? Math.round(bytes / fraction) : 0;
    const progress = { stage, description, fraction, rows: 0, bytes, totalBytes };
    query.emit('progress', { action: query.id, ...progress });
    if (!isDone) return;
    query.count('bytesRead', bytes);
    query.recordStage({
      ...{ stage, description, tasks: tasksDone, morsels: tasks, rowsIn: 0, rowsOut: 0 },
      milliseconds: performance.now() - started,
      counters: { bytesRead: bytes },
    });
  }
}
