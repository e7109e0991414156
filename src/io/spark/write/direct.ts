// Writing to a path that only the cluster can reach. Heddle cannot commit there, so Spark does.
import type { PendingWrite } from '../../../engine/connectors.js';
import type { WriteSummary, WriteTarget } from '../../../engine/frame/outputs.js';
import type { Schema } from '../../../engine/plan/types.js';
import { pathBelow } from '../../storage/paths.js';
import { checkOldFile, outputExists, refused } from '../../table/write/old-files.js';
import { checkTogether } from '../../table/write/outputs.js';
import { type CheckedTarget, checkTarget } from '../../table/write/target.js';
import { SAVE_MODES } from '../connect/protocol.js';
import { escapeGlob, isClusterPath, withoutAuthority } from '../paths.js';
import { listOnCluster } from '../read/cluster-files.js';
import { notOnSpark } from '../refusal.js';
import type { SparkRun } from '../run.js';
import { quoteName } from '../sql/spelling.js';
import { type Translation, selectFrom } from '../translate.js';
import { writeCommand } from './command.js';

/** The plugin name of a sink that no worker has. Its settings are a `CheckedTarget`. */
export const DIRECT_SINK = 'spark';

export async function beginDirect(
  given: readonly WriteTarget[],
  schemas: readonly Schema[],
): Promise<PendingWrite<WriteSummary[]>> {
  const { path } = given.find((target) => isClusterPath(target.path))!;
  const refuse = (what: string): never => {
    throw notOnSpark(
      `${what} ${path}, which only the cluster can reach,`,
      'Write to gs://, s3:// or a shared disk.',
    );
  };
  if (!given.every((target) => isClusterPath(target.path)))
    refuse('Committing others together with');
  if (given.some(({ options }) => options.increment)) refuse('Recording an increment in');
  const targets = await Promise.all(given.map((target, at) => checkTarget(target, schemas[at]!)));
  checkTogether(targets);
  if (targets[0]!.singleFile) refuse('Writing the single file');
  // Spark would name the files `.txt`, which no later read takes for JSON.
  if (targets.some(({ format }) => format === 'json')) refuse('Writing JSON to');
  return {
    sinks: targets.map((settings) => ({ plugin: DIRECT_SINK, settings })),
    commit: (results) => Promise.resolve(results.flat() as WriteSummary[]),
  };
}

export function writeDirectly(
  translation: Translation,
  target: CheckedTarget,
  run: SparkRun,
): () => Promise<WriteSummary> {
  const { path, mode, partitionBy } = target;
  const { cluster, query } = run;
  const isReplacing =
    mode === 'overwrite' || (mode === 'overwrite-partitions' && partitionBy.length === 0);
  if (isReplacing && reads(translation, path)) {
    throw refused(target, 'the frame reads it, and Spark empties a folder before it writes there');
  }
  const placement = {
    path,
    mode: mode.startsWith('overwrite') ? SAVE_MODES.overwrite : SAVE_MODES.append,
    partitions: partitionBy.map(({ name }) => [name, quoteName(name)] as const),
    options: {
      partitionOverwriteMode: mode === 'overwrite' ? 'static' : 'dynamic',
      timeZone: 'UTC',
    },
  };
  const write = writeCommand(translation, target, placement, run);
  const list = async (): Promise<Map<string, number>> => {
    const files = await listOnCluster(escapeGlob(path), cluster, query);
    return new Map(
      files.map((file) => [
        pathBelow(withoutAuthority(path), withoutAuthority(file.path)),
        file.size,
      ]),
    );
  };
  return async () => {
    const before = await list();
    if (mode === 'error' && before.size > 0) throw outputExists(target);
    for (const file of before.keys()) checkOldFile(file, target);
    if (target.failIfEmpty && !(await hasRows(translation, run))) {
      throw refused(target, 'there are no rows', 'Check the input.');
    }
    const rows = (await write()) ?? 0;
    const after = await list();
    const added = [...after].filter(([file]) => !before.has(file));
    const folders = new Set(added.map(([file]) => file.slice(0, file.lastIndexOf('/'))));
    return {
      path,
      rows,
      files: added.length,
      bytes: added.reduce((sum, [, size]) => sum + size, 0),
      partitions: partitionBy.length > 0 ? folders.size : 0,
      filesRemoved: [...before.keys()].filter((file) => !after.has(file)).length,
    };
  };
}

function reads({ inputs, persisted }: Translation, folder: string): boolean {
  const isInside = (path: string): boolean =>
    isClusterPath(path) && withoutAuthority(path).startsWith(`${withoutAuthority(folder)}/`);
  return (
    inputs.some(({ paths }) => paths.some(isInside)) ||
    persisted.some(({ computation }) => computation && reads(computation, folder))
  );
}

async function hasRows(translation: Translation, run: SparkRun): Promise<boolean> {
  const probe = { ...selectFrom(translation, ['1'], 'LIMIT 1'), inputs: [] };
  let rows = 0;
  for await (const { length } of run.batches(probe, [])) rows += length;
  return rows > 0;
}
