// How many rows a plan gives, guessed from the sizes of its sources alone. A join is taken to match
// a key of one table with references to it, so the values that two equal columns can have are as
// many as the rows of the smaller table.
import { type Expression, allOf, columnsOf } from '../plan/expressions.js';
import {
  type JoinKind,
  type NamedExpression,
  type NodeHandlers,
  type Plan,
  schemaOf,
  visit,
} from '../plan/nodes.js';
import type { Schema } from '../plan/types.js';
import { type Conditions, conditionsOf, keyBetween } from './conditions.js';

/** Where a column's values come from. Filters do not change it. */
export interface Origin {
  /** At most how many different values there are. */
  readonly values: number;
  readonly tableRows: number;
}

export interface Estimate {
  readonly rows: number;
  readonly origins: ReadonlyMap<string, Origin>;
}

const ROWS_OF_UNKNOWN_SOURCE = 100_000;
const BYTES_A_STORED_VALUE = 8;
const ROWS_A_GROUP = 4;
const ITEMS_A_LIST = 4;

/** The share of rows that a test is taken to keep. */
const SHARES = new Map(
  Object.entries({ eq: 0.1, eqNullSafe: 0.1, isNull: 0.1, ne: 0.9, isNotNull: 0.9 }),
);
const TEXT_SEARCH = /^(i?like|rlike|startsWith|endsWith|contains)$/;
const SHARE_OF_OTHERS = 0.4;

function shareKeptBy(condition: Expression): number {
  if (condition.kind !== 'call')
    return condition.kind === 'literal' ? Number(condition.value === true) : 0.5;
  const { name, args } = condition;
  if (name === 'and') return args.reduce((share, arg) => share * shareKeptBy(arg), 1);
  if (name === 'or') return 1 - args.reduce((share, arg) => share * (1 - shareKeptBy(arg)), 1);
  if (name === 'not') return 1 - shareKeptBy(args[0]!);
  if (name === 'in') return Math.min(0.5, 0.05 * args.length);
  return SHARES.get(name) ?? (TEXT_SEARCH.test(name) ? 0.1 : SHARE_OF_OTHERS);
}

function table(schema: Schema, rows: number): Estimate {
  const origin = { values: Math.max(1, rows), tableRows: Math.max(1, rows) };
  return { rows: origin.values, origins: new Map(schema.map(({ name }) => [name, origin])) };
}

function scaled({ rows, origins }: Estimate, factor: number): Estimate {
  return { rows: Math.max(1, rows * factor), origins };
}

export function originOf(value: Expression, { rows, origins }: Estimate): Origin {
  const [name, ...others] = columnsOf(value);
  return (others.length === 0 && origins.get(name!)) || { values: rows, tableRows: rows };
}

function projected(columns: readonly NamedExpression[], input: Estimate): Estimate {
  const origins = new Map(
    columns.map(({ name, expression }) => [name, originOf(expression, input)]),
  );
  return { rows: input.rows, origins };
}

function grouped({ input, keys }: { input: Plan; keys: readonly NamedExpression[] }): Estimate {
  return scaled(projected(keys, estimate(input)), keys.length === 0 ? 0 : 1 / ROWS_A_GROUP);
}

const unchanged = ({ input }: { input: Plan }): Estimate => estimate(input);

const ESTIMATES: NodeHandlers<Estimate> = {
  scan: ({ schema, rows, bytes }) =>
    table(
      schema,
      rows ??
        (bytes === undefined
          ? ROWS_OF_UNKNOWN_SOURCE
          : bytes / BYTES_A_STORED_VALUE / (schema.length || 1)),
    ),
  persisted: ({ schema, computation }) =>
    computation ? estimate(computation) : table(schema, ROWS_OF_UNKNOWN_SOURCE),
  shared: ({ schema }) => table(schema, ROWS_OF_UNKNOWN_SOURCE),
  filter: ({ input, condition }) => scaled(estimate(input), shareKeptBy(condition)),
  project: ({ input, columns }) => projected(columns, estimate(input)),
  aggregate: grouped,
  accumulate: grouped,
  window: unchanged,
  sort: unchanged,
  userFunction: unchanged,
  limit: ({ input, count }) => scaled(estimate(input), Math.min(1, count / estimate(input).rows)),
  sample: ({ input, fraction }) => scaled(estimate(input), fraction),
  explode: ({ input }) => scaled(estimate(input), ITEMS_A_LIST),
  expand: ({ input, projections }) => {
    const rows = scaled(estimate(input), projections.length);
    return projected(projections[0]!, rows);
  },
  union: (node) =>
    table(
      schemaOf(node),
      node.inputs.reduce((sum, input) => sum + estimate(input).rows, 0),
    ),
  join: (node) =>
    estimateJoin(node.how, estimate(node.left), estimate(node.right), conditionsOf(node)),
};

const known = new WeakMap<Plan, Estimate>();

export function estimate(plan: Plan): Estimate {
  if (!known.has(plan)) {
    const { rows, origins } = visit(ESTIMATES, plan);
    // A column that the node computes may differ in every row.
    const all = schemaOf(plan).map(
      ({ name }) => [name, origins.get(name) ?? { values: rows, tableRows: rows }] as const,
    );
    known.set(plan, { rows, origins: new Map(all) });
  }
  return known.get(plan)!;
}

export function estimateJoin(
  how: JoinKind,
  left: Estimate,
  right: Estimate,
  conditions: Conditions,
): Estimate {
  const keys = conditions.map((condition) =>
    keyBetween(condition, (name) => left.origins.has(name)),
  );
  const pairs = keys.flatMap((key) =>
    key ? [[originOf(key[0], left), originOf(key[1], right)] as const] : [],
  );
  const others = allOf(conditions.filter((_, index) => !keys[index]));
  const matchesEach = (right.rows / combinations(pairs)) * shareKeptBy(others);
  if (how === 'semi') return scaled(left, Math.min(1, matchesEach));
  if (how === 'anti') return scaled(left, Math.max(0.5, 1 - matchesEach));
  const kept = {
    inner: 1,
    left: left.rows,
    right: right.rows,
    full: Math.max(left.rows, right.rows),
  };
  return {
    rows: Math.max(left.rows * matchesEach, kept[how]),
    origins: new Map([...left.origins, ...right.origins]),
  };
}

/** How many values a join's keys can have together. Those between two tables are one key. */
function combinations(pairs: readonly (readonly [Origin, Origin])[]): number {
  const product = pairs.reduce(
    (count, [left, right]) => count * Math.min(left.values, right.values),
    1,
  );
  const tables = [0, 1].map((side) => new Set(pairs.map((pair) => pair[side]!.tableRows)));
  const isOneKey = tables.every((sizes) => sizes.size === 1);
  return isOneKey ? Math.min(product, ...tables.flatMap((sizes) => [...sizes])) : product;
}
