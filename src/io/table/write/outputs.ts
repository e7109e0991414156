// The destination behind `writeParquet`, `writeCsv`, `writeJson` and `writeAll`.
import { randomBytes } from 'node:crypto';
import type { PendingWrite, QueryContext } from '../../../engine/connectors.js';
import { QueryError } from '../../../engine/errors.js';
import type { Outputs, WriteSummary, WriteTarget } from '../../../engine/frame/outputs.js';
import type { Schema } from '../../../engine/plan/types.js';
import { absolutePath } from '../../storage/paths.js';
import { incrementOf } from '../commit/increment.js';
import { Transaction } from '../commit/transaction.js';
import { beginSingleFile } from './single-file.js';
import type { SinkResult } from './sink.js';
import { finishStaging, sinkStep } from './staging.js';
import { REWRITE, type Rewrite, TableWrite } from './table-write.js';
import { type CheckedTarget, checkTarget } from './target.js';

export const outputs: Outputs<WriteTarget> = {
  destination: (targets) => ({
    label: targets.map(({ format, path }) => `${format} ${path}`).join(', '),
    begin: (schemas, query) => begin(targets, schemas, query),
  }),
  merge: async (frame, path, options) => (await import('./merge.js')).merge(frame, path, options),
};

async function begin(
  given: readonly WriteTarget[],
  schemas: readonly Schema[],
  query: QueryContext,
): Promise<PendingWrite<WriteSummary[]>> {
  if (given.length === 0) return { sinks: [], commit: () => Promise.resolve([]) };
  const targets = await Promise.all(given.map((target, at) => checkTarget(target, schemas[at]!)));
  checkTogether(targets);
  const id = randomBytes(8).toString('hex');
  if (targets[0]!.singleFile) return beginSingleFile(targets[0]!, id, query);

  const increment = incrementOf(given);
  const writes = await Promise.all(
    targets.map((target, at) => {
      const rewrite = (given[at]!.options as { [REWRITE]?: Rewrite })[REWRITE];
      return TableWrite.begin({ target, id, increment, rewrite }, query);
    }),
  );
  const transaction = new Transaction(id, query);
  query.onEnd(async () => {
    if (transaction.mayBeCommitted) return;
    // The fault that led here is the one to report, and the next write tidies up.
    for (const write of writes) await write.discard().catch(() => undefined);
  });
  return {
    sinks: writes.map((write) => sinkStep(write.settings)),
    copyTerms: targets.map((target) => target.copyTerms),
    async commit(results) {
      for (const [at, write] of writes.entries()) {
        write.staged = await finishStaging(write.settings, results[at] as SinkResult[], query);
      }
      await increment?.checkUnchanged(query);
      const records = await transaction.commit(writes);
      targets.forEach(({ path }, at) => query.trace?.published(path, records[at]!.added));
      return writes.map((write, at) => write.summary(records[at]!));
    },
  };
}

export function checkTogether(targets: readonly CheckedTarget[]): void {
  for (const target of targets) {
    const path = absolutePath(target.path);
    const other = targets.find(
      (other) => other !== target && `${absolutePath(other.path)}/`.startsWith(`${path}/`),
    );
    if (other) {
      const message = `The outputs ${target.path} and ${other.path} overlap. Give each its own folder.`;
      throw new QueryError('INVALID_ARGUMENT', message);
    }
    if (target.singleFile && targets.length > 1) {
      throw new QueryError(
        'UNSUPPORTED',
        `${target.path} names one file, and only folders can be committed together. ` +
          'Write it by itself, or set singleFile: false.',
      );
    }
  }
}
