// A stage as plain data: what the scheduler sends to each worker.
//
//   source -> operators -\                 /-> operators -> sink
//   source -> operators --+-> each batch -+--> operators -> sink
//          feeds                                  branches
//
// There are several feeds only for a union, and several branches only when outputs share a scan.
// Steps refer to columns by position, except inside expressions.
import type { Morsel, PluginStep } from '../connectors.js';
import type { Accumulation } from '../plan/accumulations.js';
import type { Expression } from '../plan/expressions.js';
import type { Direction, JoinKind, Leaders } from '../plan/nodes.js';
import type { UserFunction } from '../plan/terms.js';
import type { DataType, Schema } from '../plan/types.js';
import type { Spool } from '../spool/spool.js';
import type { WindowPass } from './window/pass.js';

/** Rows that an earlier stage left. */
export interface Spooled {
  readonly spools: readonly Spool[];
  readonly types: readonly DataType[];
}

/** Columns to order by. A later level decides only where all before it tie. */
export interface SortLevel {
  readonly columns: readonly number[];
  readonly directions: readonly Direction[];
}

export interface JoinSide {
  readonly schema: Schema;
  readonly keys: readonly number[];
}

export type Side = 'left' | 'right';

export interface JoinSpecification extends Record<Side, JoinSide> {
  readonly how: JoinKind;
  /** For each key, whether a null equals a null. */
  readonly nullsMatch: readonly boolean[];
  readonly condition: Expression | undefined;
  /** The columns to give, counting the left side's and then the right's. */
  readonly output: readonly number[];
}

/** A morsel that is one partition of an exchange. */
export interface PartitionMorsel extends Morsel {
  readonly tag: number;
}

export interface Steps {
  sources: {
    plugin: { step: PluginStep };
    blocks: Spooled & { wanted?: readonly number[]; sample?: { fraction: number; seed: number } };
    mergeGroups: Spooled & { accumulations: readonly Accumulation[] };
    chooseSplitters: Spooled & { level: SortLevel; ranges: number };
    sortRanges: Spooled & { levels: readonly SortLevel[] };
    window: Spooled & { passes: readonly WindowPass[] };
    joinPartitions: { join: JoinSpecification } & Record<Side, readonly Spool[]>;
  };
  operators: {
    filter: { schema: Schema; condition: Expression; keep: readonly number[] };
    /** Several projections give each batch several times. */
    project: { schema: Schema; projections: readonly (readonly Expression[])[] };
    explode: { schema: Schema; list: Expression; keepEmpty: boolean; withPosition: boolean };
    userFunction: { schema: Schema; function: UserFunction; args: readonly Expression[] };
    leaders: {
      types: readonly DataType[];
      keys: readonly number[];
      order: SortLevel;
      leaders: Leaders;
    };
    joinBroadcast: { join: JoinSpecification; buildSide: Side; spools: readonly Spool[] };
  };
  sinks: {
    plugin: { step: PluginStep };
    /** For a query that is run only to be measured. */
    discard: object;
    collect: { types: readonly DataType[]; limit?: number; quota?: Int32Array };
    hashPartition: { types: readonly DataType[]; keys: readonly number[]; partitions: number };
    rangePartition: { types: readonly DataType[]; level: SortLevel; splitters: readonly Spool[] };
    accumulateGroups: {
      schema: Schema;
      keys: readonly Expression[];
      accumulations: readonly Accumulation[];
      partitions: number;
    };
    top: { types: readonly DataType[]; levels: readonly SortLevel[]; count: number };
  };
}

type Tagged<Table> = {
  [Kind in keyof Table]: { readonly kind: Kind } & Readonly<Table[Kind]>;
}[keyof Table];

export type SourceStep = Tagged<Steps['sources']>;
export type OperatorStep = Tagged<Steps['operators']>;
export type SinkStep = Tagged<Steps['sinks']>;

export interface Feed {
  readonly source: SourceStep;
  readonly morsels: readonly Morsel[];
  readonly operators: readonly OperatorStep[];
}

export interface Branch {
  readonly operators: readonly OperatorStep[];
  readonly sink: SinkStep;
}

export interface Stage {
  readonly feeds: readonly Feed[];
  readonly branches: readonly Branch[];
}
