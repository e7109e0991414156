// Writing one file. It is staged under a hidden name beside its place, and then moved there.
import { constants, createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import type { PendingWrite, QueryContext } from '../../../engine/connectors.js';
import type { WriteSummary } from '../../../engine/frame/outputs.js';
import { writeFailure } from '../../storage/local/failures.js';
import { fileNameOf, folderOf, joinPath } from '../../storage/paths.js';
import { storeFor } from '../../storage/stores.js';
import { writeConflict } from '../commit/log.js';
import { STAGED_ENDING, type StagedFile } from './file-series.js';
import { prepareFolder } from './local-folders.js';
import { outputExists, refused } from './old-files.js';
import type { SinkResult } from './sink.js';
import { finishStaging, sinkStep } from './staging.js';
import type { CheckedTarget } from './target.js';

const COPY_BYTES = 4 << 20;

export async function beginSingleFile(
  target: CheckedTarget,
  id: string,
  query: QueryContext,
): Promise<PendingWrite<WriteSummary[]>> {
  const { path } = target;
  const store = await storeFor(path, query.settings);
  const name = fileNameOf(path);
  const folder = folderOf(path);
  const before = await store.stat(path);
  if (before && target.mode === 'error') throw outputExists(target);
  if (!before && (await store.list(path)).length > 0) {
    throw refused(target, 'it is a folder, not one file', 'Remove it, or set singleFile: false.');
  }
  const removeNewFolders = await prepareFolder(store, folder);

  const anyWriters = `.${name}.heddle-`;
  const findStaged = async (namePrefix: string): Promise<string[]> =>
    (await store.list(folder, { shallow: true, namePrefix }))
      .map((file) => file.path)
      .filter((staged) => staged.endsWith(STAGED_ENDING));
  query.onEnd(async (outcome) => {
    if (outcome === 'succeeded') return;
    // The fault that led here is the one to report, and the next write tidies up.
    await findStaged(anyWriters + id)
      .then((staged) => store.delete(staged))
      .then(removeNewFolders, () => undefined);
  });

  // Lines and gzip members can be encoded side by side. Joining objects would mean fetching them.
  const joinsFiles = target.format !== 'parquet' && !store.isRemote;
  const settings = { target, prefix: joinPath(folder, `${anyWriters}${id}-`), joinsFiles };
  return {
    sinks: [sinkStep(settings)],
    async commit([results]) {
      const pieces = await finishStaging(settings, results as SinkResult[], query);
      const file = await joinPieces(pieces, query.signal);
      // Their writers were killed, or will find that this one has changed the file.
      const leftovers = await findStaged(anyWriters);
      if ((await store.stat(path))?.version !== before?.version)
        throw writeConflict({ store, path });
      query.signal.throwIfAborted();
      await store.move([{ from: file.path, to: path }]);
      const others = leftovers.filter((staged) => staged !== file.path);
      await store.delete(others).catch(() => undefined);
      const { rows, bytes } = file;
      return [{ path, rows, files: 1, bytes, partitions: 0, filesRemoved: before ? 1 : 0 }];
    },
  };
}

/** Appends local files to the first of them. The others stay, as leftovers. */
async function joinPieces(
  [first, ...rest]: readonly StagedFile[],
  signal: AbortSignal,
): Promise<StagedFile> {
  const joined = { ...first! };
  if (rest.length === 0) return joined;
  try {
    // It is not created: a writer that won meanwhile may have removed it.
    const file = await open(joined.path, constants.O_WRONLY | constants.O_APPEND);
    try {
      for (const { path, rows, bytes } of rest) {
        const chunks = createReadStream(path, { highWaterMark: COPY_BYTES, signal });
        for await (const chunk of chunks) await file.appendFile(chunk as Buffer);
        joined.rows += rows;
        joined.bytes += bytes;
      }
      await file.sync();
    } finally {
      await file.close();
    }
  } catch (error) {
    throw writeFailure(joined.path, error);
  }
  return joined;
}
