// The main thread's part in staging: it starts the sinks, and shares out the rows that they spooled.
import type { PluginStep, QueryContext } from '../../../engine/connectors.js';
import { blocksOf } from '../../../engine/spool/spool.js';
import type { StagedFile, StagingSettings } from './file-series.js';
import { refused } from './old-files.js';
import type { SinkResult } from './sink.js';
import type { Share, SpooledSettings } from './spooled-files.js';

/** A partition is shared among threads only if each gets this many bytes, before compression. */
const LEAST_SHARE_BYTES = 32 << 20;
/** One thread takes this many small shares at once, and waits for their files together. */
const MOST_SHARES_AT_ONCE = 16;

export function sinkStep(settings: StagingSettings): PluginStep {
  return { plugin: 'table', settings };
}

/**
 * Every staged file, at least one. The files of an ordered write come in the order of their rows,
 * within each partition.
 */
export async function finishStaging(
  settings: StagingSettings,
  results: readonly SinkResult[],
  query: QueryContext,
): Promise<StagedFile[]> {
  const { threads } = query.settings;
  const streamed = results.flatMap(({ files }) => files);
  const spooledBytes = results.reduce((sum, { spool }) => sum + spool.size, 0);
  const shareBytes = settings.target.singleFile
    ? Infinity
    : Math.max(LEAST_SHARE_BYTES, spooledBytes / threads);
  const shares = spooledPartitions(results).flatMap((partition) => divide(partition, shareBytes));
  if (shares.length === 0 && streamed.length > 0) return streamed;
  if (shares.length === 0) {
    if (settings.target.failIfEmpty)
      throw refused(settings.target, 'there are no rows', 'Check the input.');
    shares.push({ folder: '', blocks: [] });
  }

  const spools = results.map(({ spool }) => ({ ...spool, index: new Float64Array(0) }));
  const step = {
    plugin: 'spooledFiles',
    settings: { ...settings, spools } satisfies SpooledSettings,
  };
  const atOnce = Math.min(MOST_SHARES_AT_ONCE, Math.ceil(shares.length / threads / 4));
  const items = Array.from({ length: Math.ceil(shares.length / atOnce) }, (_, item) =>
    shares.slice(item * atOnce, (item + 1) * atOnce),
  );
  return [...streamed, ...(await query.map<Share[], StagedFile[]>(step, items)).flat()];
}

function spooledPartitions(results: readonly SinkResult[]): Share[] {
  const partitions = new Map<string, (Share['blocks'][number] & { morsel: number })[]>();
  for (const [position, { spool, folders, morsels }] of results.entries()) {
    for (const [index, { tag, offset, size, rows }] of blocksOf([spool]).entries()) {
      const folder = folders[tag]!;
      if (!partitions.has(folder)) partitions.set(folder, []);
      const morsel = morsels[index] ?? 0;
      partitions.get(folder)!.push({ spool: position, tag, offset, size, rows, morsel });
    }
  }
  return [...partitions].map(([folder, blocks]) => ({
    folder,
    blocks: blocks.sort((a, b) => a.morsel - b.morsel),
  }));
}

/** Consecutive shares of about equal size. */
function divide({ folder, blocks }: Share, shareBytes: number): Share[] {
  const total = blocks.reduce((sum, { size }) => sum + size, 0);
  const count = Math.max(1, Math.round(total / shareBytes));
  const shares = Array.from({ length: count }, () => [] as Share['blocks'][number][]);
  let before = 0;
  for (const block of blocks) {
    shares[Math.floor((before / total) * count)]!.push(block);
    before += block.size;
  }
  return shares.filter((share) => share.length > 0).map((share) => ({ folder, blocks: share }));
}
