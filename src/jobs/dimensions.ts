import {
  type ActionOptions,
  col,
  type DataFrame,
  type Engine,
  type Paths,
  type WriteMode,
  type WriteSummary,
} from '../api.js';
import { checkRowCounts, checkStoredCounts, checkTables } from './dimension-checks.js';
import { areCopiesBehind, datasetAddress, replaceCopies } from './dimension-loads.js';
import { columnsOf, type DimensionTables, SUPPLY_CHAIN_TABLES } from './dimension-tables.js';
import { type Intake, takeInput } from './intake.js';
import {
  checkJobOptions,
  checkTime,
  isBigQuery,
  type JobOptions,
  type JobSummary,
  wrongCall,
} from './job.js';

/** The options of `dimensions`. */
export interface DimensionsOptions extends JobOptions {
  /** The tables and their columns. The default is the seven tables of the supply-chain feed. */
  readonly tables?: DimensionTables;
  /** Drops duplicate rows from each table. */
  readonly distinct?: boolean;
  /** Keeps only the rows whose `metadata.time`, in epoch milliseconds, is this or later. */
  readonly since?: Date;
  /** A dataset, as `project.dataset`. Its tables `dim_<name>` are then replaced by those written. */
  readonly bigquery?: string;
}

/**
 * Splits nested events into flat tables in one scan, as `<output>/<name>_dimension.parquet/`. All
 * the tables are committed or none. The default mode is `overwrite`.
 *
 * @example
 * ```ts
 * await dimensions(engine, { input: 'raw_streaming/', output: 'warehouse/', distinct: true });
 * ```
 */
export async function dimensions(engine: Engine, options: DimensionsOptions): Promise<JobSummary> {
  checkJobOptions(options, ['tables', 'distinct', 'since', 'bigquery']);
  const { since, bigquery, signal, tables = SUPPLY_CHAIN_TABLES } = options;
  checkTables(tables);
  if (since !== undefined) checkTime(since, 'since');
  if (isBigQuery(options.output)) {
    throw wrongCall(
      'The output must be a folder. To load it into BigQuery, set the bigquery option.',
    );
  }
  const dataset = bigquery === undefined ? undefined : datasetAddress(bigquery);
  const targets = Object.entries(tables).map(([name, table]) => ({
    path: `${options.output.replace(/\/+$/, '')}/${name}_dimension.parquet`,
    columns: columnsOf(table),
  }));
  const paths = targets.map(({ path }) => path);
  const summary = await takeInput(engine, options, paths, (intake) =>
    split(engine, options, targets, intake),
  );
  if (dataset === undefined) return summary;

  const loads = Object.keys(tables).map((name, index) => ({
    folder: paths[index]!,
    table: `${dataset}.dim_${name}`,
  }));
  const isDue = summary.outputs.length > 0 || (await areCopiesBehind(engine, loads, signal));
  const copies = isDue ? await replaceCopies(engine, loads, signal) : [];
  return { ...summary, outputs: [...summary.outputs, ...copies] };
}

interface Target {
  readonly path: string;
  readonly columns: ReturnType<typeof columnsOf>;
}

async function split(
  engine: Engine,
  options: DimensionsOptions,
  targets: readonly Target[],
  intake: Intake,
): Promise<WriteSummary[]> {
  const { distinct, since, compression, signal } = options;
  const { increment, counted } = intake;
  const events = readEvents(engine, intake.paths, targets, options);
  const rowsOf = ({ columns }: Target): DataFrame =>
    events.select(() =>
      Object.fromEntries(columns.map(({ from, field, as }) => [as, col(from).field(field)])),
    );
  const writeTables = (
    frameOf: (target: Target) => DataFrame,
    mode: WriteMode,
    action: ActionOptions,
  ): Promise<WriteSummary[]> => {
    // Empty input must not replace good tables, but it is harmless to add.
    const how = { mode, compression, increment, failIfEmpty: !increment };
    const writes = targets.map((target) => ({
      frame: frameOf(target),
      path: target.path,
      options: how,
    }));
    return engine.writeAll(writes, action);
  };

  if (distinct && increment?.outputExists) {
    // A new row may repeat a stored one, so these tables are written afresh from both.
    try {
      await events.persist().count(counted);
      const merged = (target: Target): DataFrame =>
        engine.readParquet(target.path).unionByName(rowsOf(target)).distinct();
      return await writeTables(merged, 'overwrite', { signal });
    } finally {
      await events.unpersist();
    }
  }

  const mode = increment ? 'append' : (options.mode ?? 'overwrite');
  const outputs = await writeTables(
    distinct ? (target) => rowsOf(target).distinct() : rowsOf,
    mode,
    counted,
  );
  if (!distinct)
    checkRowCounts(outputs, since ? outputs[0]!.rows : intake.rowsRead - intake.rowsRejected);
  if (mode !== 'append') await checkStoredCounts(engine, outputs, signal);
  return outputs;
}

function readEvents(
  engine: Engine,
  paths: Paths,
  targets: readonly Target[],
  { read, since }: DimensionsOptions,
): DataFrame {
  const sources = targets.flatMap(({ columns }) => columns.map(({ from }) => from));
  const jsonColumns = [...new Set(since ? [...sources, 'metadata'] : sources)];
  const events = engine.read(paths, { jsonColumns, ...read });
  if (!since) return events;
  return events.filter((c) => c.metadata.field('time').cast('int64').ge(BigInt(since.getTime())));
}
