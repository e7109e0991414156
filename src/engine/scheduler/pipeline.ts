import type { Morsel, Scan } from '../connectors.js';
import { type RunLimits, planRuns } from '../operators/exchange/block-runs.js';
import { stepsOf } from '../operators/measures.js';
import type {
  Branch,
  Feed,
  OperatorStep,
  SinkStep,
  SourceStep,
  Spooled,
} from '../operators/steps.js';
import { type Expression, column, fingerprint } from '../plan/expressions.js';
import { namesOf } from '../plan/names.js';
import type { DataType, Schema } from '../plan/types.js';
import { type Spool, sizesByTag } from '../spool/spool.js';
import type { Query } from './query.js';
import { type StageOutcome, runStage } from './run-stage.js';

export interface PlannedFeed extends Feed {
  readonly finish?: Scan['finish'];
}

/** Rows that a stage has left in spools. */
export interface Stored extends Spooled {
  readonly schema: Schema;
  /** Whose spools they are. Empty if they are not the reader's to free. */
  readonly owners: readonly number[];
}

interface Parts {
  readonly schema: Schema;
  readonly feeds: readonly PlannedFeed[];
  readonly operators: readonly OperatorStep[];
  readonly description: string;
  /** The owners of the spools that it reads, which are freed once it has run. */
  readonly owners: readonly number[];
  /** Set if other outputs read the same feeds, and so must run in the same stage. */
  readonly sharedRun?: ((branch: Branch) => Promise<StageOutcome>) | undefined;
}

/** Hash partitions should be small enough for the processor's cache, and outnumber the threads. */
const BYTES_PER_PARTITION = 1 << 20;
const PARTITIONS_PER_THREAD = 4;
const MOST_PARTITIONS = 256;

let computedColumns = 0;

/** A stage that lacks only its sink: morsels, and the operators that each batch then goes through. */
export class Pipeline {
  constructor(
    readonly parts: Parts,
    readonly query: Query,
  ) {}

  static from(
    feed: Omit<PlannedFeed, 'operators'>,
    schema: Schema,
    description: string,
    query: Query,
    owners: readonly number[] = [],
  ): Pipeline {
    return new Pipeline(
      { schema, feeds: [{ ...feed, operators: [] }], operators: [], description, owners },
      query,
    );
  }

  /** Reads stored rows in the order of their tags. */
  static reading(
    stored: Stored,
    query: Query,
    limits: Partial<RunLimits> = {},
    extra: Partial<Extract<SourceStep, { kind: 'blocks' }>> = {},
  ): Pipeline {
    const { spools, types, schema, owners } = stored;
    const morsels = planRuns(spools, { mostBytes: query.settings.morselBytes, ...limits });
    const wanted = extra.wanted?.map((index) => schema[index]!) ?? schema;
    return Pipeline.from(
      { source: { ...extra, kind: 'blocks', spools, types }, morsels },
      wanted,
      'read kept rows',
      query,
      owners,
    );
  }

  /** A morsel for each partition that has rows. */
  static partitionsOf(spools: readonly Spool[]): (Morsel & { tag: number })[] {
    return [...sizesByTag(spools)].map(([tag, bytes]) => ({ tag, bytes }));
  }

  get schema(): Schema {
    return this.parts.schema;
  }

  get types(): DataType[] {
    return this.schema.map((field) => field.type);
  }

  get morsels(): Morsel[] {
    return this.parts.feeds.flatMap((feed) => feed.morsels);
  }

  /** About how much it reads. Filters are not allowed for. */
  get bytes(): number {
    return this.morsels.reduce((sum, morsel) => sum + morsel.bytes, 0);
  }

  /** The feeds, each with all of the operators. */
  get feeds(): PlannedFeed[] {
    const { feeds, operators } = this.parts;
    return feeds.map((feed) => ({ ...feed, operators: [...feed.operators, ...operators] }));
  }

  /** Into how many partitions to exchange this many bytes. */
  partitionsFor(bytes: number = this.bytes): number {
    const least = this.query.settings.threads * PARTITIONS_PER_THREAD;
    return Math.max(least, Math.min(Math.ceil(bytes / BYTES_PER_PARTITION), MOST_PARTITIONS));
  }

  with(changes: Partial<Parts>): Pipeline {
    return new Pipeline({ ...this.parts, ...changes }, this.query);
  }

  through(operator: OperatorStep, schema: Schema): Pipeline {
    return this.with({ schema, operators: [...this.parts.operators, operator] });
  }

  project(expressions: readonly Expression[], schema: Schema): Pipeline {
    return this.through(
      { kind: 'project', schema: this.schema, projections: [expressions] },
      schema,
    );
  }

  /** Only the columns of `schema`. */
  keep(schema: Schema): Pipeline {
    return fingerprint(schema) === fingerprint(this.schema)
      ? this
      : this.project(schema.map(column), schema);
  }

  /** Lets `plan` ask for the positions of expressions, and adds those that are not columns yet. */
  withComputed<Result>(
    plan: (positionOf: (expression: Expression) => number) => Result,
  ): [Pipeline, Result] {
    const expressions: Expression[] = this.schema.map(column);
    const known = expressions.map(fingerprint);
    const result = plan((expression) => {
      const position =
        expression.kind === 'column'
          ? namesOf(this.schema).indexOf(expression.name)
          : known.indexOf(fingerprint(expression));
      if (position >= 0) return position;
      known.push(fingerprint(expression));
      return expressions.push(expression) - 1;
    });
    if (expressions.length === this.schema.length) return [this, result];
    // Plans never make names like these, and the counter keeps those of a join's sides apart.
    const schema = expressions.map(
      ({ type }, index) => this.schema[index] ?? { name: `\0computed ${++computedColumns}`, type },
    );
    return [this.project(expressions, schema), result];
  }

  /** Runs the stage. Returns what the sink gave in each task. */
  async run(
    sink: SinkStep,
    purpose: string,
  ): Promise<{ results: readonly unknown[]; owners: readonly number[] }> {
    const { feeds, operators, description, owners, sharedRun } = this.parts;
    const branch = { operators, sink };
    this.query.trace?.claim(stepsOf({ feeds, branches: [branch] }));
    const outcome = await (sharedRun?.(branch) ??
      runStage(feeds, [branch], `${description}, ${purpose}`, this.query));
    await this.query.free(owners);
    return { results: outcome.sinks[0]!, owners: outcome.owners };
  }

  /** Runs the stage into a sink that gives a spool, with rows of `schema`. */
  async store(sink: SinkStep, purpose: string, schema: Schema = this.schema): Promise<Stored> {
    const { results, owners } = await this.run(sink, purpose);
    return { spools: results as Spool[], types: schema.map((field) => field.type), schema, owners };
  }

  collect(options: { limit?: number; quota?: Int32Array } = {}): Promise<Stored> {
    return this.store({ kind: 'collect', types: this.types, ...options }, 'collect');
  }

  exchange(keys: readonly number[], partitions: number): Promise<Stored> {
    return this.store({ kind: 'hashPartition', types: this.types, keys, partitions }, 'partition');
  }
}

/** Lets `readers` outputs each finish a pipeline in their own way, and runs them all as one stage. */
export function sharePipeline(pipeline: Pipeline, readers: number): Pipeline {
  const { query, parts } = pipeline;
  const branches: Branch[] = [];
  let start!: () => void;
  const outcome = new Promise<void>((resolve) => (start = resolve)).then(async () => {
    const result = await runStage(
      pipeline.feeds,
      branches,
      `${parts.description}, feed ${readers} outputs`,
      query,
    );
    await query.free(parts.owners);
    return result;
  });
  const sharedRun = async (branch: Branch): Promise<StageOutcome> => {
    const index = branches.push(branch) - 1;
    if (branches.length === readers) start();
    // The branches' spools have the same owners, so they stay until the query ends.
    return { sinks: [(await query.untilCancelled(outcome)).sinks[index]!], owners: [] };
  };
  return pipeline.with({ feeds: pipeline.feeds, operators: [], owners: [], sharedRun });
}
