// One action on Spark: its persisted frames are cached, its queries run, and its input is counted.
import type { RecordBatch } from 'apache-arrow';
import { batchFromArrow } from '../../engine/columns/from-arrow.js';
import type { Batch } from '../../engine/columns/vector.js';
import type { PluginStep } from '../../engine/connectors.js';
import { ResourceError } from '../../engine/errors.js';
import { Arena } from '../../engine/memory/arena.js';
import { optimize } from '../../engine/optimizer/optimize.js';
import { type Plan, schemaOf } from '../../engine/plan/nodes.js';
import { type Schema, formatType, sameType } from '../../engine/plan/types.js';
import type { Query } from '../../engine/scheduler/query.js';
import type { RemoteAction } from '../../engine/scheduler/remote.js';
import { pacer } from '../../engine/scheduler/results.js';
import { type SparkCache, cacheName } from './cache.js';
import type { Cluster, Counts } from './cluster.js';
import { type Request, statement } from './connect/protocol.js';
import { type Translation, cacheStatement, scriptOf, translate } from './translate.js';
import { relationOf } from './views.js';
import { prepareWrite } from './write/prepare.js';

/** The `plan` event spells out a local frame of up to this many rows. */
const MOST_SHOWN_ROWS = 100;

export class SparkRun {
  readonly query: Query;
  /** Outputs that share an input each read it, but its rows count once. */
  private readonly rowsOfSources = new Map<number, number>();

  constructor(
    readonly cluster: Cluster,
    private readonly cache: SparkCache,
    readonly action: RemoteAction,
  ) {
    this.query = action.query;
  }

  async *rows(plan: Plan): AsyncGenerator<Batch> {
    const translation = await translate(plan, this.action);
    this.announce([plan], [translation]);
    yield* this.batches(translation, schemaOf(plan));
  }

  async write(plans: readonly Plan[], sinks: readonly PluginStep[]): Promise<unknown[][]> {
    const translations: Translation[] = [];
    const writes: (() => Promise<unknown[]>)[] = [];
    for (const [at, plan] of plans.entries()) {
      translations.push(await translate(plan, this.action));
      writes.push(prepareWrite(translations[at]!, schemaOf(plan), sinks[at]!, this));
    }
    this.announce(plans, translations);
    const results: unknown[][] = [];
    for (const write of writes) results.push(await write());
    return results;
  }

  /** The rows of a query as our vectors. Each batch is valid until the next is asked for. */
  async *batches(translation: Translation, schema: Schema): AsyncGenerator<Batch> {
    const { query } = this;
    const [arena, pace] = [new Arena(query.memory), pacer(query)];
    const step = query.settings.batchRows;
    for await (const whole of this.stream({ root: relationOf(translation) }, translation)) {
      for (let start = 0; start < whole.numRows; start += step) {
        await pace();
        arena.reset();
        const { length, columns } = batchFromArrow(whole.slice(start, start + step), arena);
        checkTypes(columns, schema);
        yield { length, columns: columns.slice(0, schema.length) };
      }
    }
    arena.release();
  }

  /** Runs a command that holds the translation's query. */
  async command(request: Request, translation: Translation): Promise<Counts> {
    const counts: Counts = new Map();
    for await (const batch of this.stream(request, translation, counts)) void batch;
    return counts;
  }

  private async *stream(
    request: Request,
    { persisted, inputs }: Translation,
    counts: Counts = new Map(),
  ): AsyncGenerator<RecordBatch> {
    const { cluster, query } = this;
    for (const { node, computation } of persisted) {
      await this.cache.obtain(node, query, async () => {
        if (!computation) throw lostFrame();
        const text = cacheStatement(node, computation.text);
        await this.command(statement(relationOf({ ...computation, text })), computation);
        const size = { text: `SELECT count(1) AS size FROM ${cacheName(node.id)}`, views: [] };
        return Number((await cluster.ask<{ size: bigint }>(size, query))[0]!.size);
      });
    }
    yield* cluster.stream(request, query, counts);
    for (const { source, name, rows = counts.get(name) ?? 0 } of inputs) {
      const before = this.rowsOfSources.get(source) ?? 0;
      this.rowsOfSources.set(source, Math.max(before, rows));
      query.count('rowsRead', Math.max(0, rows - before));
    }
  }

  private announce(plans: readonly Plan[], translations: readonly Translation[]): void {
    const { query, showsPlan } = this.action;
    if (!showsPlan && !query.trace) return;
    const script = scriptOf(translations, query.settings.timeZone, MOST_SHOWN_ROWS);
    const engine = `Spark at ${this.cluster.address.label}`;
    query.trace?.ranRemotely({ engine, plans: plans.map(optimize), statement: script });
    if (showsPlan) query.emit('plan', script);
  }
}

/** Values of another type would be misread without a word. */
function checkTypes(columns: Batch['columns'], schema: Schema): void {
  for (const [index, { name: column, type }] of schema.entries()) {
    const found = columns[index]!.type;
    if (sameType(found, type)) continue;
    const message = `Spark gave column "${column}" as ${formatType(found)}, not ${formatType(type)}. Cast it.`;
    throw new ResourceError('REMOTE_FAILED', message, { column });
  }
}

function lostFrame(): ResourceError {
  const message = 'A persisted frame went with its Spark session. Run the action again.';
  return new ResourceError('REMOTE_UNAVAILABLE', message);
}
