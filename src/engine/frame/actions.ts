import type { RecordBatch, Table } from 'apache-arrow';
import { readValues } from '../columns/values.js';
import { type Batch, splitBatch } from '../columns/vector.js';
import { withArena } from '../memory/arena.js';
import { optimize } from '../optimizer/optimize.js';
import { checkOptionNames, invalid } from '../options.js';
import { aggregate } from '../plan/build/aggregate.js';
import { explain } from '../plan/explain.js';
import { schemaOf } from '../plan/nodes.js';
import { orderOf } from '../plan/traverse.js';
import type { Schema } from '../plan/types.js';
import type { Profile } from '../profile/result.js';
import type { ActionOptions } from '../scheduler/events.js';
import type { Query } from '../scheduler/query.js';
import { allBatches, pacer, rowsPerStep, streamedBatches } from '../scheduler/results.js';
import type { Scheduler } from '../scheduler/scheduler.js';
import type { BigQueryTarget, BigQueryWriteOptions } from './bigquery-outputs.js';
import { ROLE } from './expressions/misuse.js';
import { toJs } from './js-values.js';
import type {
  CsvWriteOptions,
  JsonWriteOptions,
  MergeOptions,
  MergeSummary,
  ParquetWriteOptions,
  WriteSummary,
  WriteTarget,
} from './outputs.js';
import { type Recipe, plansOf } from './recipe.js';
import type { ColumnName } from './schema-types.js';
import { type Row, type SchemaSpec, schemaSpecOf } from './type-spec.js';

/** The options of `explain`. */
export interface ExplainOptions {
  /**
   * Runs the query and throws its rows away. The text then has the rows, bytes and time of each
   * operator, the stages, and advice. Defaults to false.
   */
  readonly analyze?: boolean;
  /**
   * Gives the query as a script for `spark-sql`, and needs no cluster to do so. Defaults to true
   * for an engine that has the option `remote`.
   */
  readonly sql?: boolean;
}

/** The half of a frame that runs it. Each action opens the inputs anew, unless they are persisted. */
export abstract class FrameActions<S> {
  /** @internal */
  readonly recipe: Recipe;

  /** @internal */
  constructor(recipe: Recipe) {
    this.recipe = recipe;
  }

  /** @internal */
  get [ROLE](): 'frame' {
    return 'frame';
  }

  private get scheduler(): Scheduler {
    return this.recipe.runtime.scheduler;
  }

  /** The columns and their types. It reads at most the files' footers or first rows. */
  schema(options: ActionOptions = {}): Promise<SchemaSpec> {
    return this.scheduler.act(checked(options), async (query) =>
      schemaSpecOf(schemaOf(await this.recipe.plan(query))),
    );
  }

  /**
   * The optimized plan as text, one line a step, each above its input.
   *
   * @example
   * ```ts
   * console.log(await events.distinct().explain({ analyze: true }));
   * ```
   */
  explain(options: ExplainOptions & ActionOptions = {}): Promise<string> {
    const [action, own] = splitOptions<ExplainOptions>(options);
    checkOptionNames(options, ['analyze', 'sql', ...Object.keys(action)], 'explain');
    const { scheduler, explainAsSql } = this.recipe.runtime;
    const { analyze = false, sql = !analyze && scheduler.remote !== undefined } = own;
    if (typeof analyze !== 'boolean') throw invalid('analyze must be true or false.');
    if (typeof sql !== 'boolean') throw invalid('sql must be true or false.');
    if (analyze && sql) throw invalid('Ask explain for analyze or for sql, not both.');
    if (analyze) return this.analyze(action);
    return scheduler.act(action, async (query) => {
      const plan = await this.recipe.plan(query);
      return sql ? explainAsSql(plan, scheduler.remoteAction(query)) : explain(optimize(plan));
    });
  }

  /** The number of rows. */
  count(options: ActionOptions = {}): Promise<number> {
    return this.scheduler.act(checked(options), async (query) => {
      const rows = { name: 'rows', term: { kind: 'aggregate', name: 'count', args: [] } } as const;
      const plan = aggregate(await this.recipe.plan(query), [], [rows], query.settings);
      let count = 0;
      for await (const { columns } of this.scheduler.rows(plan, query)) {
        count = Number(withArena((arena) => readValues(columns[0]!, arena))[0]);
      }
      return count;
    });
  }

  /**
   * Describes each column, nested ones too, and finds duplicate rows and correlations. It reads the
   * input twice, in bounded memory.
   *
   * @example
   * ```ts
   * const { columns, duplicates } = await events.profile();
   * ```
   */
  profile(options: ActionOptions = {}): Promise<Profile> {
    return this.scheduler.act(checked(options), async (query) => {
      this.scheduler.refuseIfRemote('profile()');
      const { profile } = await import('../profile/profile.js');
      return profile(await this.recipe.plan(query), this.scheduler, query);
    });
  }

  /**
   * All of the rows, as objects.
   *
   * @example
   * ```ts
   * const top = await sales.sort((c) => c.revenue.desc()).limit(10).toArray();
   * ```
   */
  toArray(options: ActionOptions = {}): Promise<Row<S>[]> {
    return this.scheduler.act(checked(options), async (query) => {
      const rows: Row<S>[] = [];
      for await (const some of this.rowObjects(query, allBatches))
        for (const row of some) rows.push(row);
      return rows;
    });
  }

  /** All of the rows, as an apache-arrow table. */
  toArrow(options: ActionOptions = {}): Promise<Table> {
    return this.scheduler.act(checked(options), async (query) => {
      const [{ Table }, { toArrowSchema }] = await Promise.all([
        import('apache-arrow'),
        import('../columns/to-arrow.js'),
      ]);
      const batches: RecordBatch[] = [];
      for await (const batch of this.recordBatches(query, allBatches)) batches.push(batch);
      return new Table(
        batches[0]?.schema ?? toArrowSchema(schemaOf(await this.recipe.plan(query))),
        batches,
      );
    });
  }

  /**
   * The rows as a stream of apache-arrow batches. Work runs only a little ahead of the reader, and
   * leaving the loop ends it.
   *
   * @example
   * ```ts
   * for await (const batch of events.batches()) await send(batch);
   * ```
   */
  batches(options: ActionOptions = {}): AsyncGenerator<RecordBatch> {
    return this.scheduler.actInSteps(checked(options), (query) =>
      this.recordBatches(query, streamedBatches),
    );
  }

  /** The rows as a stream of objects, with the same back-pressure as `batches`. */
  async *rows(options: ActionOptions = {}): AsyncGenerator<Row<S>> {
    for await (const some of this.scheduler.actInSteps(checked(options), (query) =>
      this.rowObjects(query, streamedBatches),
    ))
      yield* some;
  }

  /**
   * Writes a folder of Parquet files. Nothing is published unless all of it succeeds.
   *
   * @example
   * ```ts
   * await sales.writeParquet('out/', { partitionBy: ['year', 'month'], mode: 'overwrite-partitions' });
   * ```
   */
  writeParquet(
    path: string,
    options: ParquetWriteOptions<ColumnName<S>> & ActionOptions = {},
  ): Promise<WriteSummary> {
    return this.write('parquet', path, options);
  }

  /** Writes CSV: one file if the path ends in `.csv`, and otherwise a folder. */
  writeCsv(
    path: string,
    options: CsvWriteOptions<ColumnName<S>> & ActionOptions = {},
  ): Promise<WriteSummary> {
    return this.write('csv', path, options);
  }

  /** Writes JSON Lines: one file if the path ends in `.jsonl`, and otherwise a folder. */
  writeJson(
    path: string,
    options: JsonWriteOptions<ColumnName<S>> & ActionOptions = {},
  ): Promise<WriteSummary> {
    return this.write('json', path, options);
  }

  /**
   * Loads the rows into a BigQuery table, which is created if there is none.
   *
   * @example
   * ```ts
   * await sales.writeBigQuery('bq://shop.analytics.sales', { mode: 'append', partitionByDay: 'day' });
   * ```
   */
  async writeBigQuery(
    path: string,
    options: BigQueryWriteOptions<ColumnName<S>> & ActionOptions = {},
  ): Promise<WriteSummary> {
    const [action, rest] = splitOptions(options);
    const target = { format: 'bigquery', path, options: rest } as const;
    const [summary] = await writeFrames([this.recipe], [target], action);
    return summary!;
  }

  /**
   * Updates the rows of a Parquet or BigQuery table that have this frame's keys, and inserts the
   * others. Of a Parquet table, only the files that hold such keys are written again.
   *
   * @example
   * ```ts
   * await updates.mergeInto('teams/', { key: 'team', newestBy: 'updated_at' });
   * ```
   */
  mergeInto(
    path: string,
    options: MergeOptions<ColumnName<S>> & ActionOptions,
  ): Promise<MergeSummary> {
    return this.recipe.runtime.outputs.merge(this.recipe, path, options);
  }

  private async analyze(options: ActionOptions): Promise<string> {
    this.scheduler.refuseIfRemote('explain({ analyze: true })');
    const { explainAnalyzed } = await import('../analysis/explain-analyzed.js');
    return explainAnalyzed(this.scheduler, () =>
      this.scheduler.act(options, async (query) => {
        const pipeline = await this.scheduler.open(await this.recipe.plan(query), query);
        await pipeline.run({ kind: 'discard' }, 'discard');
      }),
    );
  }

  private async write(
    format: WriteTarget['format'],
    path: string,
    all: WriteTarget['options'] & ActionOptions,
  ): Promise<WriteSummary> {
    const [action, options] = splitOptions(all);
    const [summary] = await writeFrames([this.recipe], [{ format, path, options }], action);
    return summary!;
  }

  private async *rowObjects(query: Query, read: typeof allBatches): AsyncGenerator<Row<S>[]> {
    const plan = await this.recipe.plan(query);
    const schema = schemaOf(plan);
    const toObjects = objectMaker(schema);
    const pace = pacer(query);
    for await (const batch of this.scheduler.rows(plan, query, read)) {
      for (const some of splitBatch(batch, rowsPerStep(schema.length))) {
        await pace();
        yield toObjects(some) as Row<S>[];
      }
    }
  }

  private async *recordBatches(query: Query, read: typeof allBatches): AsyncGenerator<RecordBatch> {
    const { toArrowSchema, toRecordBatch } = await import('../columns/to-arrow.js');
    const plan = await this.recipe.plan(query);
    const schema = toArrowSchema(schemaOf(plan));
    for await (const batch of this.scheduler.rows(plan, query, read))
      yield withArena((arena) => toRecordBatch(batch, schema, arena));
  }
}

function checked(options: ActionOptions): ActionOptions {
  checkOptionNames(options, ['signal', 'onProgress', 'onWarning', 'onMetrics'], 'an action');
  return options;
}

function objectMaker(schema: Schema): (batch: Batch) => Record<string, unknown>[] {
  // Copying a template gives every row one shape, and makes even `__proto__` an ordinary property.
  const template = Object.fromEntries(schema.map(({ name }) => [name, null]));
  return ({ length, columns }) => {
    const rows = Array.from({ length }, (): Record<string, unknown> => ({ ...template }));
    schema.forEach(({ name, type }, index) => {
      const convert = toJs(type);
      withArena((arena) => readValues(columns[index]!, arena)).forEach(
        (value, row) => (rows[row]![name] = convert(value)),
      );
    });
    return rows;
  };
}

export function splitOptions<Options>(
  all: Options & ActionOptions,
): [ActionOptions, Omit<Options, keyof ActionOptions>] {
  const { signal, onProgress, onWarning, onMetrics, ...rest } = all;
  return [{ signal, onProgress, onWarning, onMetrics }, rest];
}

/** Writes frames of one engine in one action. */
export function writeFrames(
  recipes: readonly Recipe[],
  targets: readonly (WriteTarget | BigQueryTarget)[],
  options: ActionOptions,
): Promise<WriteSummary[]> {
  const { scheduler, outputs } = recipes[0]!.runtime;
  return scheduler.act(options, async (query) => {
    const plans = await plansOf(recipes, query);
    const described = targets.map((target, index) => ({
      ...target,
      ordered: orderOf(plans[index]!) === 'sorted',
    }));
    query.trace?.writesTo(targets);
    const summaries = await scheduler.write(plans, outputs.destination(described), query);
    query.trace?.wrote(summaries);
    return summaries;
  });
}
