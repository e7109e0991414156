// The second step of a write, in the workers: files from the rows that the sinks spooled.
import type { Task } from '../../../engine/operators/task.js';
import type { Block, Spool } from '../../../engine/spool/spool.js';
import { FileSeries, type StagedFile, type StagingSettings, keepWithin } from './file-series.js';

export interface SpooledSettings extends StagingSettings {
  readonly spools: readonly Spool[];
}

/** Rows of one partition for one thread to write. With no blocks, it is the file of an empty table. */
export interface Share {
  readonly folder: string;
  /** Each names its spool by position, so that the spool is sent only once. */
  readonly blocks: readonly (Omit<Block, 'spool'> & { readonly spool: number })[];
}

export function createSpooledWriter(
  settings: SpooledSettings,
  task: Task,
): (shares: readonly Share[]) => Promise<StagedFile[]> {
  const { stored, partitionBy } = settings.target;
  const types = stored.map(({ type }) => type);
  const memory = task.reserve('write');
  return async (shares) => {
    const finished = [];
    for (const { folder, blocks } of shares) {
      // An empty table has no folders to hold its partition columns, so its one file does.
      const schema = blocks.length > 0 ? stored : [...stored, ...partitionBy];
      const series = new FileSeries(settings, schema, folder, task);
      const located = blocks.map((block) => ({ ...block, spool: settings.spools[block.spool]! }));
      for await (const batch of task.readBlocks(located, types)) {
        await series.write(batch);
        await keepWithin(memory, [series]);
      }
      finished.push(await series.finish());
    }
    await Promise.all(finished.map((series) => series.close()));
    return finished.flatMap(({ files }) => files);
  };
}
