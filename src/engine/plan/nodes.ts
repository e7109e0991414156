// A plan is a tree of plain data with every name and type resolved. Nodes refer to their input's
// columns by name, and no schema has a name twice.
import type { ColumnCopy } from '../connectors.js';
import type { Accumulation } from './accumulations.js';
import type { CallOptions, Expression } from './expressions.js';
import type { UserFunction, WindowFrame } from './terms.js';
import { type DataType, INT32, type Schema, childTypes } from './types.js';

export interface NamedExpression {
  readonly name: string;
  readonly expression: Expression;
}

export interface Direction {
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export const ASCENDING: Direction = { descending: false, nullsFirst: true };

export interface SortKey extends Direction {
  readonly expression: Expression;
}

/** A call of an aggregate or window function, and the column that it makes. */
export interface FunctionColumn {
  readonly name: string;
  readonly type: DataType;
  readonly function: string;
  readonly args: readonly Expression[];
  readonly options: CallOptions;
  readonly distinct?: boolean | undefined;
  readonly filter?: Expression | undefined;
  /** Set for the window functions that look at a frame. */
  readonly frame?: WindowFrame | undefined;
}

export interface ScanNode {
  readonly kind: 'scan';
  /** The query knows the open source by this number. */
  readonly source: number;
  readonly label: string;
  readonly schema: Schema;
  /** Hints only: a filter above still applies them. */
  readonly filters: readonly Expression[];
  /** What the source need not decode. */
  readonly copies?: readonly ColumnCopy[];
  /** The source's estimates of its whole size. */
  readonly rows?: number | undefined;
  readonly bytes?: number | undefined;
}

/**
 * What fixes the order of a plan's rows: a sort, or the order of the input. After a group-by, a
 * window or a join, nothing does.
 */
export type RowOrder = 'sorted' | 'input' | 'none';

/** Where a persisted frame is kept. */
export type StorageLevel = 'memory' | 'memory-and-disk' | 'disk';

/** A persisted frame. It is a leaf: what computes it is planned apart, with all of its columns. */
export interface PersistedNode {
  readonly kind: 'persisted';
  readonly id: number;
  readonly level: StorageLevel;
  readonly order: RowOrder;
  readonly stored: Schema;
  /** The stored columns that are read. */
  readonly schema: Schema;
  /** Absent if the frame was in the cache when the query began. */
  readonly computation?: Plan;
}

/** Stands for a plan that several outputs of one action read in a single pass. */
export interface SharedNode {
  readonly kind: 'shared';
  readonly id: number;
  readonly order: RowOrder;
  readonly schema: Schema;
}

export interface FilterNode {
  readonly kind: 'filter';
  readonly input: Plan;
  /** Its conjuncts apply in order: one never raises an error for a row that an earlier one drops. */
  readonly condition: Expression;
  /** The columns that are passed on, if not all. */
  readonly keep?: readonly string[];
}

export interface ProjectNode {
  readonly kind: 'project';
  readonly input: Plan;
  readonly columns: readonly NamedExpression[];
}

/** With no keys it gives exactly one row, even for no input. */
export interface AggregateNode {
  readonly kind: 'aggregate';
  readonly input: Plan;
  readonly keys: readonly NamedExpression[];
  readonly aggregates: readonly FunctionColumn[];
}

/** The first `count` rows of each partition, or with `distinct` the rows of its first `count` values. */
export interface Leaders {
  readonly count: number;
  readonly distinct: boolean;
}

/** Adds a column for each function. */
export interface WindowNode {
  readonly kind: 'window';
  readonly input: Plan;
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly SortKey[];
  readonly functions: readonly FunctionColumn[];
  /** A hint that no other rows are wanted. A filter above still drops them. */
  readonly leaders?: Leaders;
}

export interface SortNode {
  readonly kind: 'sort';
  readonly input: Plan;
  readonly keys: readonly SortKey[];
  /** Set where the order of ties decides which rows there are, so the other columns settle it. */
  readonly breakTies?: boolean;
}

export interface LimitNode {
  readonly kind: 'limit';
  readonly input: Plan;
  readonly count: number;
  readonly offset: number;
}

/** Which rows a join keeps. */
export type JoinKind = 'inner' | 'left' | 'right' | 'full' | 'semi' | 'anti';

export interface JoinKey {
  readonly left: Expression;
  readonly right: Expression;
  readonly nullsMatch: boolean;
}

/** The inputs have no name in common. A cross join is an inner join with no keys or condition. */
export interface JoinNode {
  readonly kind: 'join';
  readonly how: JoinKind;
  readonly left: Plan;
  readonly right: Plan;
  readonly keys: readonly JoinKey[];
  readonly condition?: Expression | undefined;
  /** The columns that are passed on, if not all. */
  readonly keep?: readonly string[];
}

/** The inputs have the same schema. */
export interface UnionNode {
  readonly kind: 'union';
  readonly inputs: readonly Plan[];
}

/** Repeats each row for every item of a list or entry of a map, and adds that as a column. */
export interface ExplodeNode {
  readonly kind: 'explode';
  readonly input: Plan;
  readonly list: Expression;
  readonly itemName: string;
  readonly positionName?: string | undefined;
  /** Whether a row with a null or empty list stays, with a null item. */
  readonly keepEmpty: boolean;
}

export interface SampleNode {
  readonly kind: 'sample';
  readonly input: Plan;
  readonly fraction: number;
  readonly seed: number;
}

/** Adds a column with the result of a user function. */
export interface UserFunctionNode {
  readonly kind: 'userFunction';
  readonly input: Plan;
  readonly name: string;
  readonly function: UserFunction;
  readonly args: readonly Expression[];
}

/** An aggregate after lowering: its functions are broken down into accumulators. */
export interface AccumulateNode {
  readonly kind: 'accumulate';
  readonly input: Plan;
  readonly keys: readonly NamedExpression[];
  readonly accumulations: readonly Accumulation[];
}

/** Gives each row once for every projection. Lowering makes it for several distinct aggregates. */
export interface ExpandNode {
  readonly kind: 'expand';
  readonly input: Plan;
  readonly projections: readonly (readonly NamedExpression[])[];
}

export type Plan =
  | ScanNode
  | PersistedNode
  | SharedNode
  | FilterNode
  | ProjectNode
  | AggregateNode
  | WindowNode
  | SortNode
  | LimitNode
  | JoinNode
  | UnionNode
  | ExplodeNode
  | SampleNode
  | UserFunctionNode
  | AccumulateNode
  | ExpandNode;

export type NodeOf<Kind extends Plan['kind']> = Extract<Plan, { kind: Kind }>;

/** One function for each kind of node, so that a forgotten kind fails to compile. */
export type NodeHandlers<Result, Args extends unknown[] = []> = {
  readonly [Kind in Plan['kind']]: (node: NodeOf<Kind>, ...args: Args) => Result;
};

export function visit<Result, Args extends unknown[]>(
  handlers: NodeHandlers<Result, Args>,
  plan: Plan,
  ...args: Args
): Result {
  return (handlers[plan.kind] as (node: Plan, ...args: Args) => Result)(plan, ...args);
}

export function fieldsOf(columns: readonly NamedExpression[]): Schema {
  return columns.map(({ name, expression }) => ({ name, type: expression.type }));
}

function plainFields(columns: Schema): Schema {
  return columns.map(({ name, type }) => ({ name, type }));
}

function kept(schema: Schema, keep: readonly string[] | undefined): Schema {
  return keep ? schema.filter((field) => keep.includes(field.name)) : schema;
}

const SCHEMAS: NodeHandlers<Schema> = {
  scan: (node) => node.schema,
  persisted: (node) => node.schema,
  shared: (node) => node.schema,
  filter: (node) => kept(schemaOf(node.input), node.keep),
  project: (node) => fieldsOf(node.columns),
  aggregate: (node) => [...fieldsOf(node.keys), ...plainFields(node.aggregates)],
  window: (node) => [...schemaOf(node.input), ...plainFields(node.functions)],
  sort: (node) => schemaOf(node.input),
  limit: (node) => schemaOf(node.input),
  join: ({ how, left, right, keep }) =>
    kept([...schemaOf(left), ...(how === 'semi' || how === 'anti' ? [] : schemaOf(right))], keep),
  union: (node) => schemaOf(node.inputs[0]!),
  explode: ({ input, list, itemName, positionName }) => [
    ...schemaOf(input),
    { name: itemName, type: childTypes(list.type)[0]! },
    ...(positionName === undefined ? [] : [{ name: positionName, type: INT32 }]),
  ],
  sample: (node) => schemaOf(node.input),
  userFunction: (node) => [
    ...schemaOf(node.input),
    { name: node.name, type: node.function.returns },
  ],
  accumulate: (node) => [...fieldsOf(node.keys), ...plainFields(node.accumulations)],
  expand: (node) => fieldsOf(node.projections[0]!),
};

export function schemaOf(plan: Plan): Schema {
  return visit(SCHEMAS, plan);
}
