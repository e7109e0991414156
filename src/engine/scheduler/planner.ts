import { lowerAggregate } from '../aggregates/lower.js';
import { stateType } from '../plan/accumulations.js';
import { column } from '../plan/expressions.js';
import { namesOf } from '../plan/names.js';
import {
  ASCENDING,
  type AccumulateNode,
  type LimitNode,
  type NodeHandlers,
  type Plan,
  fieldsOf,
  schemaOf,
  visit,
} from '../plan/nodes.js';
import { orderOf } from '../plan/traverse.js';
import type { Schema } from '../plan/types.js';
import { rowsOf } from '../spool/spool.js';
import type { FrameCache } from './frame-cache.js';
import { Pipeline } from './pipeline.js';
import { planJoin } from './plan-join.js';
import { planSort } from './plan-sort.js';
import { planWindow } from './plan-window.js';
import type { Query } from './query.js';

/** A user function may cost far more than reading does, so its input needs morsels to spare. */
const FUNCTION_MORSELS_PER_THREAD = 8;

/** A guess. If more is left, a partition that is too large to merge is split again. */
const SHARE_LEFT_BY_GROUPING = 0.25;

/**
 * Turns an optimized plan into stages. Opening a node runs every stage below it, and returns the
 * last one still open. So each choice is made knowing the true size of what came before.
 */
export class Planner {
  /** What each `shared` node reads, by its id. */
  readonly shared: Pipeline[] = [];

  constructor(
    private readonly query: Query,
    private readonly cache: FrameCache,
  ) {}

  readonly open = (plan: Plan): Promise<Pipeline> => {
    const open = (): Promise<Pipeline> => visit(this.handlers, plan);
    return this.query.trace?.open(plan, open) ?? open();
  };

  private readonly handlers: NodeHandlers<Promise<Pipeline>> = {
    scan: async ({ source, label, schema, filters, copies }) => {
      const scan = await this.query.sources[source]!.scan({ schema, filters, copies }, this.query);
      const feed = {
        source: { kind: 'plugin', step: scan.reader },
        morsels: scan.morsels,
        finish: scan.finish?.bind(scan),
      } as const;
      return Pipeline.from(feed, schema, `scan ${label}`, this.query);
    },
    persisted: async (node) => {
      const compute = async (): Promise<Pipeline> => this.open(node.computation!);
      const stored = await this.cache.obtain(node, compute, this.query);
      return Pipeline.reading(
        stored,
        this.query,
        {},
        { wanted: positionsOf(node.schema, node.stored) },
      );
    },
    shared: async ({ id }) => this.shared[id]!,
    filter: async (node) => {
      const input = await this.open(node.input);
      const schema = schemaOf(node);
      const keep = positionsOf(schema, input.schema);
      return input.through(
        { kind: 'filter', schema: input.schema, condition: node.condition, keep },
        schema,
      );
    },
    project: async ({ input, columns }) =>
      (await this.open(input)).project(
        columns.map((each) => each.expression),
        fieldsOf(columns),
      ),
    expand: async (node) => {
      const input = await this.open(node.input);
      const projections = node.projections.map((columns) => columns.map((each) => each.expression));
      return input.through({ kind: 'project', schema: input.schema, projections }, schemaOf(node));
    },
    explode: async (node) => {
      const input = await this.open(node.input);
      const { list, keepEmpty, positionName } = node;
      const withPosition = positionName !== undefined;
      return input.through(
        { kind: 'explode', schema: input.schema, list, keepEmpty, withPosition },
        schemaOf(node),
      );
    },
    userFunction: async (node) => {
      const input = await this.spread(await this.open(node.input));
      const { function: definition, args } = node;
      return input.through(
        { kind: 'userFunction', schema: input.schema, function: definition, args },
        schemaOf(node),
      );
    },
    aggregate: (node) => this.open(lowerAggregate(node, this.query.settings)),
    accumulate: (node) => this.accumulate(node),
    window: (node) => planWindow(node, this.open),
    sort: async ({ input, keys, breakTies }) =>
      planSort(await this.open(input), keys, { breakTies }),
    limit: (node) => this.limit(node),
    sample: async ({ input, fraction, seed }) => {
      const rows = await (await this.inFixedOrder(input)).collect();
      return Pipeline.reading(rows, this.query, {}, { sample: { fraction, seed } });
    },
    join: async (node) =>
      planJoin(node, { left: await this.open(node.left), right: await this.open(node.right) }),
    union: async (node) => {
      const inputs: Pipeline[] = [];
      for (const input of node.inputs) inputs.push(await this.open(input));
      const feeds = inputs.flatMap((input) => input.feeds);
      const owners = inputs.flatMap((input) => input.parts.owners);
      return new Pipeline(
        { schema: schemaOf(node), feeds, operators: [], description: 'union', owners },
        this.query,
      );
    },
  };

  private async accumulate(node: AccumulateNode): Promise<Pipeline> {
    const input = await this.open(node.input);
    const { accumulations } = node;
    const keys = node.keys.map((key) => key.expression);
    const partitions =
      keys.length === 0 ? 1 : input.partitionsFor(input.bytes * SHARE_LEFT_BY_GROUPING);
    const partials = [
      ...fieldsOf(node.keys),
      ...accumulations.map((each) => ({ name: each.name, type: stateType(each) })),
    ];
    const sink = {
      kind: 'accumulateGroups',
      schema: input.schema,
      keys,
      accumulations,
      partitions,
    } as const;
    const { spools, types, owners } = await input.store(sink, 'group', partials);
    const morsels = keys.length === 0 ? [{ tag: 0, bytes: 1 }] : Pipeline.partitionsOf(spools);
    const source = { kind: 'mergeGroups', spools, types, accumulations } as const;
    return Pipeline.from({ source, morsels }, schemaOf(node), 'merge groups', this.query, owners);
  }

  private async limit({ input, count, offset }: LimitNode): Promise<Pipeline> {
    const limit = offset + count;
    const { query } = this;
    if (count === 0)
      return Pipeline.reading(
        { spools: [], types: [], schema: schemaOf(input), owners: [] },
        query,
      );
    const rows =
      input.kind === 'sort'
        ? await planSort(await this.open(input.input), input.keys, { breakTies: true, top: limit })
        : await this.open(input);
    return Pipeline.reading(await rows.collect({ limit }), query, { offset, count });
  }

  /** The rows in an order that no thread count changes: their own if they have one. */
  private async inFixedOrder(plan: Plan): Promise<Pipeline> {
    const rows = await this.open(plan);
    if (orderOf(plan) !== 'none' || rows.schema.length === 0) return rows;
    return planSort(
      rows,
      rows.schema.map((field) => ({ ...ASCENDING, expression: column(field) })),
    );
  }

  /** The same rows in the same order, in enough morsels to keep every thread busy. */
  private async spread(input: Pipeline): Promise<Pipeline> {
    const { threads } = this.query.settings;
    const wanted = threads * FUNCTION_MORSELS_PER_THREAD;
    if (threads === 1 || input.morsels.length >= wanted) return input;
    const rows = await input.collect();
    return Pipeline.reading(rows, this.query, {
      mostRows: Math.max(1, Math.floor(rowsOf(rows.spools) / wanted)),
    });
  }
}

function positionsOf(wanted: Schema, schema: Schema): number[] {
  const names = namesOf(schema);
  return wanted.map((field) => names.indexOf(field.name));
}
