// Upsert by key. One pass over the table's key columns finds the files that hold a row to replace.
// Those are written again, with the new rows, in one commit; all other files stay as they are.
import { inspect } from 'node:util';
import type { QueryContext } from '../../../engine/connectors.js';
import { DataError, QueryError } from '../../../engine/errors.js';
import { splitOptions, writeFrames } from '../../../engine/frame/actions.js';
import { count } from '../../../engine/frame/aggregates.js';
import { names } from '../../../engine/frame/arguments.js';
import { DataFrame } from '../../../engine/frame/data-frame.js';
import { col, lit } from '../../../engine/frame/expressions/constructors.js';
import type { MergeOptions, MergeSummary } from '../../../engine/frame/outputs.js';
import { Recipe, type Runtime } from '../../../engine/frame/recipe.js';
import { schemaSpecOf } from '../../../engine/frame/type-spec.js';
import { checkOptionNames, invalid } from '../../../engine/options.js';
import { findField, matchName, nameMaker, namesOf } from '../../../engine/plan/names.js';
import { schemaOf } from '../../../engine/plan/nodes.js';
import type { Schema } from '../../../engine/plan/types.js';
import type { ActionOptions } from '../../../engine/scheduler/events.js';
import { normalizePath, pathBelow } from '../../storage/paths.js';
import { openTable, readLog } from '../commit/log.js';
import { finishForAnother } from '../commit/publish.js';
import { findFiles } from '../read/find-files.js';
import { type TableOptions, readRequest } from '../read/options.js';
import { openFiles } from '../read/source.js';
import { widenColumns } from './old-files.js';
import { REWRITE, type Rewrite } from './table-write.js';

const OPTIONS: readonly (keyof MergeOptions)[] = [
  'key',
  'newestBy',
  'tieBreaker',
  'partitionBy',
  'compression',
  'rowGroupRows',
  'fileSize',
  'increment',
];

interface Merge {
  readonly path: string;
  readonly key: readonly string[];
  readonly newestBy: string | undefined;
  readonly action: ActionOptions;
  readonly runtime: Runtime;
  /** Persists a frame until the merge ends. */
  keep(frame: DataFrame): DataFrame;
}

/** What is to be written, and what that does to the table. */
interface Outcome {
  readonly rows: DataFrame;
  readonly replacedFiles: readonly string[];
  readonly inserted: number;
  readonly updated: number;
}

export async function merge(
  recipe: Recipe,
  given: string,
  all: MergeOptions & ActionOptions,
): Promise<MergeSummary> {
  const [action, options] = splitOptions(all ?? {});
  checkOptionNames(options, OPTIONS, 'mergeInto');
  const { key: keyNames, newestBy, tieBreaker, ...writeOptions } = options;
  const key = names([keyNames ?? []], "A merge's key");
  if (key.length === 0) throw invalid('mergeInto needs { key }: the columns that identify a row.');
  checkTieBreaker(key, options);

  const path = normalizePath(given);
  const { runtime } = recipe;
  const kept: DataFrame[] = [];
  const keep = (frame: DataFrame): DataFrame => kept[kept.push(frame.persist()) - 1]!;
  const job: Merge = { path, key, newestBy, action, runtime, keep };
  try {
    const table = await runtime.scheduler.act(action, (query) => findTable(path, query));
    const frame = new DataFrame(recipe.derive((plan) => plan));
    const order = [newestBy ?? [], tieBreaker ?? []].flat();
    const latest = order.length === 0 ? frame : frame.latestPerKey(key, order);
    const incoming = keep(tieBreaker === undefined ? latest : latest.drop(tieBreaker));
    const total = await countKeys(incoming, job);
    const { rows, replacedFiles, inserted, updated } = table.exists
      ? await reconcile(incoming, total, job)
      : { rows: incoming, replacedFiles: [], inserted: total, updated: 0 };

    const files = replacedFiles.map((file) => pathBelow(path, file));
    const rewrite: Rewrite = { operation: 'merge', base: table.base, files };
    const partitionBy = writeOptions.partitionBy ?? table.partitionBy;
    const append = { ...writeOptions, partitionBy, mode: 'append', [REWRITE]: rewrite } as const;
    const [summary] = await writeFrames(
      [rows.recipe],
      [{ format: 'parquet', path, options: append }],
      action,
    );
    return { ...summary!, inserted, updated };
  } finally {
    await Promise.all(kept.map((frame) => frame.unpersist()));
  }
}

async function findTable(
  path: string,
  query: QueryContext,
): Promise<{ exists: boolean; base: string | undefined; partitionBy: string[] }> {
  const table = await openTable(path, query.settings);
  const { current, isPublished } = await readLog(table, query.settings);
  // Files are chosen by path, so they must be in their places.
  if (!isPublished) await finishForAnother(table, current!, query.settings);
  const [file] = await findFiles([path], query);
  const partitions = file ? (current?.partitionBy ?? file.partitions) : [];
  return { exists: file !== undefined, base: current?.id, partitionBy: namesOf(partitions) };
}

/** The tie-breaker is dropped, so it cannot be a column that later merges look for in the table. */
export function checkTieBreaker(
  key: readonly string[],
  { newestBy, tieBreaker }: MergeOptions,
): void {
  const needed = [key, newestBy ?? []].flat().map(String);
  if (tieBreaker === undefined || matchName(needed, String(tieBreaker)) === undefined) return;
  throw invalid(
    `The tieBreaker "${tieBreaker}" is not stored, so it cannot also be the key or newestBy. Name another column.`,
  );
}

/** Refuses keys that could not be matched, or that would be stored twice. */
export async function countKeys(
  incoming: DataFrame,
  { key, newestBy, action }: Pick<Merge, 'key' | 'newestBy' | 'action'>,
): Promise<number> {
  const [counts] = await incoming
    .agg(() => ({ rows: count(), ...key.map((name) => count(col(name))) }) as never)
    .toArray(action);
  const { rows, ...present } = counts as Record<string, bigint>;
  const column = key.find((_, index) => present[index] !== rows);
  if (column !== undefined) {
    const message = `The key column "${column}" has nulls, which match no row. Drop those rows, or fill them in.`;
    throw new DataError('INVALID_VALUE', message, { column });
  }
  if (newestBy === undefined) {
    const copies = nameMaker(key)('copies');
    const groups = incoming.groupBy(...key).agg(() => ({ [copies]: count() }));
    const [repeated] = await groups
      .filter(() => col(copies).gt(1))
      .drop(copies)
      .limit(1)
      .toArray(action);
    if (repeated) {
      throw new DataError(
        'INVALID_VALUE',
        `The frame has the key ${inspect(repeated, { breakLength: Infinity })} more than once. ` +
          'Say which row wins with the option newestBy.',
      );
    }
  }
  return Number(rows);
}

async function reconcile(incoming: DataFrame, total: number, job: Merge): Promise<Outcome> {
  const { path, key, newestBy, action, runtime } = job;
  const read = (paths: readonly string[], options: TableOptions): DataFrame => {
    const request = readRequest(paths, options, 'parquet');
    return new DataFrame(
      new Recipe(runtime, async (query) => query.scanOf(await openFiles(request, query))),
    );
  };
  const [stored, added] = await runtime.scheduler.act(action, async (query) => [
    schemaOf(await read([path], {}).recipe.plan(query)),
    schemaOf(await incoming.recipe.plan(query)),
  ]);
  checkColumns(stored!, added!, job);

  const newName = nameMaker([...namesOf(stored!), ...namesOf(added!)]);
  const [file, offered, isNewer] = [newName('file'), newName('offered'), newName('isNewer')];
  const keyColumns = Object.fromEntries(key.map((name) => [name, col(name)]));
  const offers = incoming.select(() => ({
    ...keyColumns,
    [offered]: newestBy === undefined ? lit(0) : col(newestBy),
  }));
  const storedIsNewer =
    newestBy === undefined
      ? lit(false)
      : col(newestBy)
          .isNotNull()
          .and(
            col(offered)
              .isNull()
              .or(col(newestBy).gt(col(offered))),
          );
  const matches = job.keep(
    read([path], { fileColumn: file })
      .join(offers, { on: key })
      .select(() => ({ ...keyColumns, [file]: col(file), [isNewer]: storedIsNewer })),
  );
  const without = (frame: DataFrame, keys: DataFrame): DataFrame =>
    frame.join(keys.select(...key), { on: key, how: 'anti' });
  const keysOf = (frame: DataFrame): Promise<number> =>
    frame
      .select(...key)
      .distinct()
      .count(action);

  const matched = await keysOf(matches);
  const outdated = matches.filter(() => col(isNewer));
  const replaced = without(matches, outdated);
  const winners = without(incoming, outdated);
  const files = await replaced.select(file).distinct().toArray(action);
  const replacedFiles = files.map((row) => row[file] as string).sort();
  const counts = { inserted: total - matched, updated: await keysOf(replaced) };
  if (files.length === 0) return { rows: winners, replacedFiles, ...counts };
  // The table's types are declared, or a few files' partitions could suggest others.
  const options = { schema: schemaSpecOf(stored!), allowMissingColumns: true, basePath: path };
  const unchanged = without(read(replacedFiles, options), replaced);
  return {
    rows: unchanged.unionByName(winners, { allowMissingColumns: true }),
    replacedFiles,
    ...counts,
  };
}

function checkColumns(stored: Schema, added: Schema, { path, key, newestBy }: Merge): void {
  for (const name of [...key, newestBy ?? []].flat())
    findField(stored, name, `column in ${path} named`);
  const column = namesOf(stored).find((name) => matchName(namesOf(added), name) === undefined);
  if (column !== undefined) {
    const message = `A merge replaces whole rows, but the frame lacks the column "${column}" of ${path}. Add it.`;
    throw new QueryError('UNKNOWN_COLUMN', message, { column });
  }
  widenColumns(path, stored, added);
}
