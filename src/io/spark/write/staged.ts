// Spark in the place of the workers that stage a table's files. It writes below the staging folder,
// and the commit that follows is the same as after a local run.
import { OutputError } from '../../../engine/errors.js';
import type { Value } from '../../../engine/plan/expressions.js';
import { type Field, STRING } from '../../../engine/plan/types.js';
import { readLayout } from '../../parquet/read/footer.js';
import { pathBelow } from '../../storage/paths.js';
import type { StoredFile } from '../../storage/store.js';
import { storeFor } from '../../storage/stores.js';
import { parsePartitionValue, partitionFolder, partitionsOf } from '../../table/hive.js';
import { isHiddenName } from '../../table/read/find-files.js';
import { FileOpener } from '../../table/read/opener.js';
import { loadAhead } from '../../table/read/small-files.js';
import type { StagingSettings } from '../../table/write/file-series.js';
import { type SinkResult, emptyPartitionWarning } from '../../table/write/sink.js';
import { indexByPartition } from '../../table/write/spooled-rows.js';
import type { CheckedTarget } from '../../table/write/target.js';
import { SAVE_MODES } from '../connect/protocol.js';
import { escapeGlob, pathOnCluster } from '../paths.js';
import { overFiles } from '../read/cluster-files.js';
import type { SparkRun } from '../run.js';
import { quoteName } from '../sql/spelling.js';
import type { Translation } from '../translate.js';
import { writeCommand } from './command.js';
import { sparkFormat } from './formats.js';

export function stageOnSpark(
  translation: Translation,
  { target, prefix }: StagingSettings,
  run: SparkRun,
): () => Promise<SinkResult> {
  const folder = `${prefix}spark`;
  const partitions = target.partitionBy.map(
    (field, at) => [`#${at}`, partitionText(field)] as const,
  );
  const placement = { path: pathOnCluster(folder), mode: SAVE_MODES.append, partitions };
  const write = writeCommand(translation, target, placement, run);
  return async () => {
    const { query } = run;
    const rows = await write();
    const store = await storeFor(folder, query.settings);
    const listed = await store.list(folder, { signal: query.signal });
    const written = listed.filter(
      ({ path }) => !pathBelow(folder, path).split('/').some(isHiddenName),
    );
    const counts = await (target.format === 'parquet'
      ? parquetRows(written, run)
      : textRows(written, target, run));
    const found = counts.reduce((sum, count) => sum + count, 0);
    // With no count to go by, Spark's marker at least shows that the folder is the same one.
    if (rows === undefined ? listed.length === 0 : found !== rows) {
      const message =
        `Spark wrote ${rows ?? 'its'} rows for ${target.path}, but this machine finds ${found} there, so nothing was ` +
        'committed. Write to a store, or to a disk that the cluster and this machine share at one path.';
      throw new OutputError('OUTPUT_UNWRITABLE', message, { file: target.path });
    }
    const files = written.map(({ path, size }, at) => {
      return {
        path,
        bytes: size,
        rows: counts[at]!,
        folder: folderOf(pathBelow(folder, path), target, run),
      };
    });
    const spooled = indexByPartition(query.createSpool().finish(), [], []);
    return { files: files.filter((file) => file.rows > 0), spooled };
  };
}

/** Spark's folders are only a means of telling us each file's values, so those are put safely. */
function partitionText({ name, type }: Field): string {
  const value = quoteName(name);
  return `concat('v', CAST(${type.kind === 'timestamp' ? `unix_micros(${value})` : value} AS STRING))`;
}

function folderOf(path: string, { partitionBy }: CheckedTarget, { query }: SparkRun): string {
  const folders = partitionsOf(path).map((partition, at) => {
    const { name, type } = partitionBy[at]!;
    const text = partition.text?.slice(1) ?? null;
    if (text === '') query.warn(emptyPartitionWarning(name));
    const value: Value =
      type.kind === 'timestamp' && text !== null ? BigInt(text) : parsePartitionValue(text, type)!;
    return partitionFolder(name, value, type);
  });
  return folders.join('/');
}

async function parquetRows(files: readonly StoredFile[], { query }: SparkRun): Promise<number[]> {
  const opener = FileOpener.forQuery(query);
  const rowsOf = async ({ file }: { file: StoredFile }): Promise<number> => {
    const contents = await opener.open(file);
    const { groupRows } = await readLayout(contents).finally(() => contents.close());
    return groupRows.reduce((sum, count) => sum + count, 0);
  };
  const counts: number[] = [];
  const entries = files.map((file) => ({ file }));
  for await (const [, rows] of loadAhead(entries, rowsOf)) counts.push(rows);
  return counts;
}

/** Text has no footer, so Spark reads it back. */
async function textRows(
  files: readonly StoredFile[],
  target: CheckedTarget,
  { cluster, query }: SparkRun,
): Promise<number[]> {
  if (files.length === 0) return [];
  const { format, options } = sparkFormat(target);
  const path = "url_decode(replace(input_file_name(), '+', '%2B'))";
  const counting = overFiles(
    (view) =>
      `SELECT path, count(1) AS size FROM (SELECT ${path} AS path FROM ${view}) GROUP BY path`,
    {
      format,
      paths: files.map((file) => escapeGlob(pathOnCluster(file.path))),
      columns: [{ name: 'text', type: STRING }],
      options: { ...options, multiLine: 'true' },
    },
  );
  const found = await cluster.ask<{ path: string; size: bigint }>(counting, query);
  const keyOf = (file: string): string => file.slice(file.lastIndexOf('/spark/'));
  const sizes = new Map(found.map((file) => [keyOf(file.path), Number(file.size)]));
  return files.map((file) => sizes.get(keyOf(file.path)) ?? 0);
}
