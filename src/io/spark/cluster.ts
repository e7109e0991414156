// An engine's connection to Spark, and the ways in which an action uses it.
import { type RecordBatch, RecordBatchReader } from 'apache-arrow';
import type { Query } from '../../engine/scheduler/query.js';
import type { Address } from './connect/address.js';
import { type Request, sql, statement } from './connect/protocol.js';
import { SparkSession } from './connect/session.js';
import { settingsFor } from './settings.js';
import { StageReporter } from './stages.js';
import { type SparkQuery, relationOf } from './views.js';

/** The rows that each counted view gave, by its name. */
export type Counts = Map<string, number>;

/** Tidying up must not hold up the end of an action or of the engine for long. */
const TIDY_MS = 10_000;

export class Cluster {
  private session: Promise<SparkSession> | undefined;

  /** `onLost` hears that the server no longer has the session. The next request opens a new one. */
  constructor(
    readonly address: Address,
    private readonly onLost: () => void,
  ) {}

  /** Runs a request, and gives its rows as they come. A result with none is one empty batch. */
  async *stream(request: Request, query: Query, counts?: Counts): AsyncGenerator<RecordBatch> {
    const opening = this.open(query);
    const session = await query.untilCancelled(opening);
    const stages = new StageReporter(query);
    try {
      for await (const response of session.execute(request, query.signal)) {
        if (response.progress) stages.update(response.progress.stages);
        for (const { name, values } of response.observations) {
          if (values[0]) counts?.set(name, values[0].long);
        }
        if (response.batch) yield* RecordBatchReader.from(response.batch.arrow);
      }
      stages.finish();
    } finally {
      if (session.isLost && this.session === opening) {
        this.session = undefined;
        this.onLost();
        await session.close();
      }
    }
  }

  async run(request: Request, query: Query, counts?: Counts): Promise<RecordBatch[]> {
    const batches: RecordBatch[] = [];
    for await (const batch of this.stream(request, query, counts)) batches.push(batch);
    return batches;
  }

  /** For small answers, with values as apache-arrow gives them. */
  async ask<Row>(question: SparkQuery, query: Query): Promise<Row[]> {
    const batches = await this.run({ root: relationOf(question) }, query);
    return batches.flatMap((batch) => batch.toArray() as Row[]);
  }

  /** Never fails: what is left goes with the session. */
  async dropView(name: string): Promise<void> {
    const request = statement(sql(`DROP VIEW IF EXISTS ${name}`));
    try {
      const responses = (await this.session)?.execute(request, AbortSignal.timeout(TIDY_MS)) ?? [];
      for await (const response of responses) void response;
    } catch {
      return;
    }
  }

  async close(): Promise<void> {
    await (await this.session?.catch(() => undefined))?.close();
  }

  private open({ settings }: Query): Promise<SparkSession> {
    return (this.session ??= SparkSession.open(this.address, settingsFor(settings.timeZone)).catch(
      (error: unknown) => {
        this.session = undefined;
        throw error;
      },
    ));
  }
}
