// All that the engine knows of running its plans elsewhere. An engine with a remote executor still
// opens inputs, resolves plans and commits outputs itself, and hands over whatever touches rows.
import type { Batch } from '../columns/vector.js';
import type { PluginStep } from '../connectors.js';
import type { Plan, RowOrder } from '../plan/nodes.js';
import type { Schema } from '../plan/types.js';
import type { CacheStatistics } from './frame-cache.js';
import type { Pipeline } from './pipeline.js';
import type { Query } from './query.js';

/** Where an engine's persisted frames are kept. */
export interface PersistedFrames {
  register(): number;
  unregister(id: number): Promise<void>;
  /** What is known of a frame if it is held. It then stays until the query ends. */
  find(id: number, query: Query): { readonly schema: Schema; readonly order: RowOrder } | undefined;
  statistics(): CacheStatistics;
}

/** One action, as a remote executor gets it. */
export interface RemoteAction {
  readonly query: Query;
  /** Whether anybody listens to the `plan` event. */
  readonly showsPlan: boolean;
  /** Runs a plan on this machine's threads, for rows that start or end here. */
  openHere(plan: Plan): Promise<Pipeline>;
}

/** It gets plans that have not been optimized. */
export interface RemoteExecutor {
  readonly persisted: PersistedFrames;
  /** Each batch is valid until the next is asked for. */
  rows(plan: Plan, action: RemoteAction): AsyncIterable<Batch>;
  /** Does for each plan what its sink would, and gives what the sink's consumers would return. */
  write(
    plans: readonly Plan[],
    sinks: readonly PluginStep[],
    action: RemoteAction,
  ): Promise<(readonly unknown[])[]>;
  close(): Promise<void>;
}
