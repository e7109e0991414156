// The second step of a write, in the workers: files from the rows that the sinks spooled.
import type { Task } from '../../../engine/operators/task.js';
import type { Block } from '../../../engine/spool/spool.js';
import { FileSeries, type StagedFile, type StagingSettings, keepWithin } from './file-series.js';
import { type BlockRange, type SpooledBlocks, blocksIn } from './spooled-rows.js';

export interface SpooledSettings extends StagingSettings {
  readonly spools: readonly SpooledBlocks[];
}

/** Rows of one partition for one thread to write. With no ranges, it is the file of an empty table. */
export interface Share {
  readonly folder: string;
  /** All of the partition. Each names its spool by position. */
  readonly ranges: readonly (BlockRange & { readonly spool: number })[];
  /** Which of how many consecutive parts of about equal size. */
  readonly part: number;
  readonly parts: number;
}

export function createSpooledWriter(
  settings: SpooledSettings,
  task: Task,
): (shares: readonly Share[]) => Promise<StagedFile[]> {
  const { stored, partitionBy } = settings.target;
  const types = stored.map(({ type }) => type);
  const headless = { ...settings.target.formatOptions, header: false };
  const continued = settings.joinsFiles
    ? { ...settings, target: { ...settings.target, formatOptions: headless } }
    : settings;
  const memory = task.reserve('write');
  return async (shares) => {
    const finished = [];
    for (const share of shares) {
      const isEmptyTable = share.ranges.length === 0;
      const blocks = blocksOfShare(share, settings.spools);
      if (blocks.length === 0 && !isEmptyTable) continue;
      // An empty table has no folders to hold its partition columns, so its one file does.
      const schema = isEmptyTable ? [...stored, ...partitionBy] : stored;
      const series = new FileSeries(
        share.part > 0 ? continued : settings,
        schema,
        share.folder,
        task,
      );
      for await (const batch of task.readBlocks(blocks, types)) {
        await series.write(batch);
        await keepWithin(memory, [series]);
      }
      finished.push(await series.finish());
    }
    await Promise.all(finished.map((series) => series.close()));
    return finished.flatMap(({ files }) => files);
  };
}

function blocksOfShare({ ranges, part, parts }: Share, spools: readonly SpooledBlocks[]): Block[] {
  const all = ranges.flatMap((range) => blocksIn(spools[range.spool]!, range));
  const total = all.reduce((sum, { size }) => sum + size, 0);
  let before = 0;
  return all
    .sort((a, b) => a.tag - b.tag)
    .filter(({ size }) => {
      const isOurs = Math.floor((before * parts) / total) === part;
      before += size;
      return isOurs;
    });
}
