// The main thread's part in staging: it starts the sinks, and shares out the rows that they spooled.
import type { PluginStep, QueryContext } from '../../../engine/connectors.js';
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
  const spooledBytes = results.reduce((sum, { spooled }) => sum + spooled.spool.size, 0);
  const shareBytes =
    settings.target.singleFile && !settings.joinsFiles
      ? Infinity
      : Math.max(LEAST_SHARE_BYTES, spooledBytes / threads);
  const shares = shareOut(results, shareBytes);
  if (shares.length === 0 && streamed.length > 0) return streamed;
  if (shares.length === 0) {
    if (settings.target.failIfEmpty)
      throw refused(settings.target, 'there are no rows', 'Check the input.');
    shares.push({ folder: '', ranges: [], part: 0, parts: 1 });
  }

  const spools = results.map(({ spooled: { spool, blocks } }) => ({ spool, blocks }));
  const step = {
    plugin: 'spooledFiles',
    settings: { ...settings, spools } satisfies SpooledSettings,
  };
  const atOnce = Math.min(MOST_SHARES_AT_ONCE, Math.ceil(shares.length / threads / 4));
  const items = Array.from({ length: Math.ceil(shares.length / atOnce) }, (_, item) =>
    shares.slice(item * atOnce, (item + 1) * atOnce),
  );
  const purpose = { description: 'encode files', output: settings.target.path };
  return [...streamed, ...(await query.map<Share[], StagedFile[]>(step, items, purpose)).flat()];
}

function shareOut(results: readonly SinkResult[], shareBytes: number): Share[] {
  const partitions = new Map<string, { ranges: Share['ranges'][number][]; bytes: number }>();
  for (const [spool, { spooled }] of results.entries()) {
    for (const { folder, first, count, bytes } of spooled.partitions) {
      const partition = partitions.get(folder) ?? { ranges: [], bytes: 0 };
      partitions.set(folder, partition);
      partition.ranges.push({ spool, first, count });
      partition.bytes += bytes;
    }
  }
  return [...partitions].flatMap(([folder, { ranges, bytes }]) => {
    const parts = Math.max(1, Math.round(bytes / shareBytes));
    return Array.from({ length: parts }, (_, part) => ({ folder, ranges, part, parts }));
  });
}
