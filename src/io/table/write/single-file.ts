// Writing one file. It is staged under a hidden name beside its place, and then moved there.
import { posix } from 'node:path';
import type { PendingWrite, QueryContext } from '../../../engine/connectors.js';
import type { WriteSummary } from '../../../engine/frame/outputs.js';
import { fileNameOf, joinPath, schemeOf } from '../../storage/paths.js';
import { storeFor } from '../../storage/stores.js';
import { writeConflict } from '../commit/log.js';
import { STAGED_ENDING } from './file-series.js';
import { prepareFolder } from './local-folders.js';
import { outputExists, refused } from './old-files.js';
import type { SinkResult } from './sink.js';
import { finishStaging, sinkStep } from './staging.js';
import type { CheckedTarget } from './target.js';

export async function beginSingleFile(
  target: CheckedTarget,
  id: string,
  query: QueryContext,
): Promise<PendingWrite<WriteSummary[]>> {
  const { path } = target;
  const store = await storeFor(path, query.settings);
  const name = fileNameOf(path);
  const folder = schemeOf(path) ? path.slice(0, -name.length - 1) : posix.dirname(path);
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

  const settings = { target, prefix: joinPath(folder, `${anyWriters}${id}-`) };
  return {
    sinks: [sinkStep(settings)],
    async commit([results]) {
      const file = (await finishStaging(settings, results as SinkResult[], query))[0]!;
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
