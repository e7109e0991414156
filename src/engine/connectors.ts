// All that the engine knows of inputs and outputs. Each has a half on the main thread, which plans
// and commits, and a half in the workers, which moves rows. Only plain data passes between them.
import type { Trace } from './analysis/trace.js';
import type { Batch } from './columns/vector.js';
import type { Task } from './operators/task.js';
import type { Expression } from './plan/expressions.js';
import type { Schema } from './plan/types.js';
import type { Settings } from './settings.js';
import type { Block, SpoolWriter } from './spool/spool.js';
import type { Arena } from './memory/arena.js';

/** What the main-thread half of a source or destination may use during one action. */
export interface QueryContext {
  readonly settings: Settings;
  /** Aborted when the action is. */
  readonly signal: AbortSignal;
  /** Present if the action is being recorded for a report. */
  readonly trace?: Trace | undefined;
  /** Tells the caller something that does not stop the action. Repeats are dropped. */
  warn(message: string): void;
  /** Adds to one of the action's counters, such as `rowGroupsSkipped`. */
  count(counter: string, amount: number): void;
  /** A spool that lasts until the action ends, for handing rows to the workers. */
  createSpool(): SpoolWriter;
  readBlock(block: Block, schema: Schema, arena: Arena): Batch;
  /** Runs a worker plugin's function on each item, in parallel. The results are in item order. */
  map<Item, Result>(work: PluginStep, items: readonly Item[], purpose?: Purpose): Promise<Result[]>;
  /** Runs when the action ends, once no task of it is running, and before the caller hears. */
  onEnd(finish: (outcome: 'succeeded' | 'failed') => void | Promise<void>): void;
}

/** What some tasks are for, as a report tells it. */
export interface Purpose {
  readonly description: string;
  /** The path of the output whose time theirs is. */
  readonly output?: string;
}

/** Names a worker plugin, and holds the plain data that it is started with. */
export interface PluginStep {
  readonly plugin: string;
  readonly settings: unknown;
}

/** An input that has been found and whose columns are known. It serves one action. */
export interface Source {
  /** A few words for `explain()` and progress, such as `parquet events/ (12 files)`. */
  readonly label: string;
  readonly schema: Schema;
  /** About how many rows it has, if that is known without reading them. It guides join order. */
  readonly rows?: number | undefined;
  /** Its size as stored, from which rows are guessed where `rows` is absent. */
  readonly bytes?: number | undefined;
  /** Whether it may be able to hand columns undecoded to a sink with these terms. */
  canCopy?(terms: CopyTerms): boolean;
  scan(request: ScanRequest, query: QueryContext): Promise<Scan>;
}

/** What a sink takes undecoded. Plain data, to which each format adds its own conditions. */
export interface CopyTerms {
  readonly format: string;
}

/** A column, or a field inside structs, that goes to sinks with nothing looking at its values. */
export interface ColumnCopy {
  readonly path: readonly string[];
  readonly terms: CopyTerms;
}

export interface ScanRequest {
  /** The columns to produce, in this order, maybe none. A struct may list only some fields. */
  readonly schema: Schema;
  /**
   * Conditions on those columns that every wanted row meets. A source may use them to skip work;
   * the engine applies them again.
   */
  readonly filters: readonly Expression[];
  /** Wherever it can meet their terms, the source may give these as a `StoredVector`. */
  readonly copies?: readonly ColumnCopy[] | undefined;
}

/** A piece of work that one thread does alone. Sources add whatever else their reader needs. */
export interface Morsel {
  /** About how much input it covers, for progress. */
  readonly bytes: number;
}

export interface Scan {
  readonly reader: PluginStep;
  /** In the order of the input. Tasks claim them in this order. */
  readonly morsels: readonly Morsel[];
  /**
   * Receives what each task's reader returned from `finish`. A limit or a stream runs a scan a few
   * morsels at a time, so this may be called several times, and some morsels may never be read.
   */
  finish?(results: readonly unknown[]): void | Promise<void>;
}

/** The worker half of a source. One reader serves one task. */
export interface Reader<M extends Morsel = Morsel> {
  /** A morsel is read again, by another reader, if its thread dies. */
  read(morsel: M): AsyncIterable<Batch> | Iterable<Batch>;
  /** Where a morsel is, such as a path, to add to an error that a later operator raises. */
  describe?(morsel: M): string;
  finish?(): unknown;
}

/** Takes batches in a worker. Operators and sinks both do. */
export interface Consumer<Result = unknown> {
  /** The batch has at least one row, and is valid only until this call settles. */
  push(batch: Batch): void | Promise<void>;
  /** Turns true once it has all the rows that it needs from this morsel and those after it. */
  readonly isSatisfied?: boolean;
  /** Called once, after the last batch, unless the task failed. Returns plain data. */
  finish(): Result | Promise<Result>;
}

/** Where one action writes one or several frames, all of them or none. */
export interface Destination<Summary> {
  readonly label: string;
  /** Called before any row is read. Use `query.onEnd` to clean up after a failure. */
  begin(schemas: readonly Schema[], query: QueryContext): Promise<PendingWrite<Summary>>;
}

export interface PendingWrite<Summary> {
  /** One for each frame. Every task starts its own consumer from it. */
  readonly sinks: readonly PluginStep[];
  /** For each frame, on what terms its sink takes a `StoredVector`, if it does. */
  readonly copyTerms?: readonly (CopyTerms | undefined)[];
  /**
   * Publishes the output. `results[frame]` holds what the consumers of that frame returned. Tasks
   * that died are not in it, and whatever they staged must not be published.
   */
  commit(results: readonly (readonly unknown[])[]): Promise<Summary>;
}

/** Starts a worker half from the `settings` of its step. */
export type Plugin<Made> = (settings: never, task: Task) => Made | Promise<Made>;

/** Every worker half by name. One that needs a heavy package imports it when it starts. */
export interface Plugins {
  readonly readers: Readonly<Record<string, Plugin<Reader<never>>>>;
  readonly sinks: Readonly<Record<string, Plugin<Consumer>>>;
  /** For `QueryContext.map`. */
  readonly functions: Readonly<Record<string, Plugin<(item: never) => unknown>>>;
}
