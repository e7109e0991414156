import { boundedBatches } from '../columns/batch-size.js';
import type { Batch } from '../columns/vector.js';
import type { Consumer, PluginStep, Plugins, Reader } from '../connectors.js';
import { type ErrorRecord, recordError } from '../error-transfer.js';
import { DataError } from '../errors.js';
import { heapSize } from '../memory/heap.js';
import { stepsOf } from './measures.js';
import { Meter } from './meter.js';
import { MorselQueue } from './morsel-queue.js';
import { startOperator, startPlugin, startSink, startSource } from './start-steps.js';
import type { OperatorStep, Stage } from './steps.js';
import { Task, type TaskIdentity, type WorkerSetup } from './task.js';

/** A plugin's function, to be run on each of some items. */
export interface Mapping {
  readonly step: PluginStep;
  readonly items: readonly unknown[];
}

export interface TaskRequest {
  readonly identity: TaskIdentity;
  readonly work: Stage | Mapping;
  readonly owners: Int32Array;
  /** The task keeps its bytes and rows read here, in shared memory, for the progress report. */
  readonly progress: Float64Array;
  /** Present if the task is to measure its steps. */
  readonly measures?: Float64Array | undefined;
}

export const BYTES_READ = 0;
export const ROWS_READ = 1;

export interface StageResults {
  /** What each feed's reader returned, or nothing if the task read none of that feed. */
  readonly readers: readonly (readonly unknown[])[];
  readonly sinks: readonly unknown[];
  readonly rowsOut: number;
}

export type MappingResults = readonly (readonly [item: number, result: unknown])[];

export type TaskOutcome = { readonly heapSize: number } & (
  | {
      readonly results: StageResults | MappingResults;
      readonly counters: Readonly<Record<string, number>>;
      readonly warnings: readonly string[];
    }
  | { readonly error: ErrorRecord; readonly morsel: number }
);

/** Runs one task in a worker. Its errors are returned, so a rejection always means a dead thread. */
export async function runTask(
  request: TaskRequest,
  setup: WorkerSetup,
  plugins: Plugins,
): Promise<TaskOutcome> {
  const { work, progress, measures } = request;
  const meter = measures && new Meter(measures, 'items' in work ? [] : stepsOf(work));
  const task = new Task(request.identity, setup);
  const queue = new MorselQueue(request.owners);
  try {
    const running =
      'items' in work
        ? runMapping(work, queue, task, plugins)
        : runStage(work, queue, progress, task, plugins, meter ?? UNMEASURED);
    const results = await running.finally(() => task.end());
    return { results, counters: task.counters, warnings: [...task.warnings], heapSize: heapSize() };
  } catch (error) {
    if (error instanceof WebAssembly.RuntimeError) await endThread(error);
    return { error: recordError(error), morsel: task.morsel, heapSize: heapSize() };
  } finally {
    meter?.end();
  }
}

/** After a trap nothing in this thread's memory can be trusted, so the pool must replace it. */
function endThread(error: Error): Promise<never> {
  return new Promise(() => {
    process.nextTick(() => {
      throw error;
    });
  });
}

async function runMapping(
  { step, items }: Mapping,
  queue: MorselQueue,
  task: Task,
  plugins: Plugins,
): Promise<MappingResults> {
  const apply = await startPlugin(plugins.functions, step, task);
  const results: [number, unknown][] = [];
  for (const index of queue.claim(task.id)) {
    task.morsel = index;
    await task.checkpoint();
    results.push([index, await apply(items[index] as never)]);
  }
  return results;
}

const UNMEASURED = { startSource, startOperator, startSink };

type Push = (batch: Batch) => Promise<void>;

async function runStage(
  { feeds, branches }: Stage,
  queue: MorselQueue,
  progress: Float64Array,
  task: Task,
  plugins: Plugins,
  { startSource, startOperator, startSink }: typeof UNMEASURED,
): Promise<StageResults> {
  const sinks: Consumer[] = [];
  const isSatisfied = (): boolean => sinks.every((sink) => sink.isSatisfied);

  /** Passes each batch through some operators, and what comes out to `end`. */
  async function chain(steps: readonly OperatorStep[], end: Push): Promise<Push> {
    if (steps.length === 0) return end;
    const operator = await startOperator(steps[0]!, task, plugins);
    const next = await chain(steps.slice(1), end);
    const repeatsRows = steps[0]!.kind === 'explode' || steps[0]!.kind === 'joinBroadcast';
    return (batch) => drain(operator(batch), repeatsRows ? inPieces(next) : next);
  }

  async function drain(batches: Iterable<Batch> | AsyncIterable<Batch>, push: Push): Promise<void> {
    for await (const batch of batches) {
      if (batch.length > 0) await push(batch);
      if (isSatisfied()) return;
      await task.checkpoint();
    }
  }

  function inPieces(push: Push): Push {
    return (batch) => {
      const pieces = boundedBatches(batch);
      return pieces.length === 1 ? push(batch) : drain(pieces, push);
    };
  }

  let rowsOut = 0;
  const outlets: Push[] = [];
  for (const branch of branches) {
    const sink = await startSink(branch.sink, task, plugins);
    sinks.push(sink);
    outlets.push(
      await chain(branch.operators, async (batch) => {
        rowsOut += batch.length;
        await sink.push(batch);
      }),
    );
  }
  const toBranches: Push = async (batch) => {
    for (const push of outlets) await push(batch);
  };

  const morsels = feeds.flatMap((feed, index) => feed.morsels.map((morsel) => ({ index, morsel })));
  const started: ({ reader: Reader<never>; push: Push } | undefined)[] = feeds.map(() => undefined);
  for (const position of queue.claim(task.id)) {
    task.morsel = position;
    await task.checkpoint();
    const { index, morsel } = morsels[position]!;
    const { reader, push } = (started[index] ??= {
      reader: await startSource(feeds[index]!.source, task, plugins),
      push: inPieces(await chain(feeds[index]!.operators, toBranches)),
    });
    try {
      await drain(reader.read(morsel as never), (batch) => {
        progress[ROWS_READ]! += batch.length;
        if (feeds[index]!.source.kind === 'plugin') task.count('rowsRead', batch.length);
        return push(batch);
      });
    } catch (error) {
      throw placed(error, reader.describe?.(morsel as never));
    }
    progress[BYTES_READ]! += morsel.bytes;
    if (isSatisfied()) queue.closeAfter(position);
    if (isSatisfied()) break;
  }

  const readers = [];
  for (const feed of started) readers.push(feed ? [await feed.reader.finish?.()] : []);
  const results = [];
  for (const sink of sinks) results.push(await sink.finish());
  return { readers, sinks: results, rowsOut };
}

/** Says where the value came from that an expression failed on. */
function placed(error: unknown, place: string | undefined): unknown {
  if (!(error instanceof DataError) || place === undefined || error.file !== undefined)
    return error;
  const { code, column, cause } = error;
  return new DataError(code, `${error.message} The row is in ${place}.`, {
    file: place,
    column,
    cause,
  });
}
