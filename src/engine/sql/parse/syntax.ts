// The parts of the parser's syntax tree that are read. Its own declarations do not match what it
// returns. Whatever else a tree holds is refused: see `unread.ts`.
import { unsupported } from '../refusals.js';
import type { Constant } from './constants.js';

declare const VARIANTS: unique symbol;

/** One of several variants: `{ Tag: body }`, or just `'Tag'` if it has no body. */
export interface Choice<Variants> {
  readonly [VARIANTS]: Variants;
}

export function tagOf<Variants>(node: Choice<Variants>): string {
  return typeof node === 'string' ? node : Object.keys(node)[0]!;
}

/** The body of a node, if it is that variant. */
export function variant<Variants, Tag extends keyof Variants & string>(
  node: Choice<Variants>,
  tag: Tag,
): Variants[Tag] | undefined {
  return typeof node === 'string' ? undefined : (node as unknown as Variants)[tag];
}

export type Handlers<Variants, Result> = {
  readonly [Tag in keyof Variants]?: (body: Variants[Tag]) => Result;
};

type ResultOf<Handler> = Handler extends (body: never) => infer Result ? Result : never;

/** Calls the handler of a node's variant. Any other variant is refused, as a kind of `noun`. */
export function match<Variants, Given extends Handlers<Variants, unknown>>(
  node: Choice<Variants>,
  noun: string,
  handlers: Given,
): ResultOf<Given[keyof Given]> {
  const tag = tagOf(node) as keyof Variants & string;
  const handler = handlers[tag];
  if (!handler) throw unsupported(`The ${noun} ${spelling(tag)}`);
  return handler(variant(node, tag)!) as ResultOf<Given[keyof Given]>;
}

/** The parser's name for something, such as `sort_by` or `CreateTable`, as SQL words. */
export function spelling(name: string): string {
  return name
    .replace(/^opt_/, '')
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replaceAll('_', ' ')
    .toUpperCase();
}

export interface Identifier {
  readonly value: string;
}

export type DottedName = readonly { readonly Identifier: Identifier }[];

export function partsOf(name: DottedName): string[] {
  return name.map((part) => part.Identifier.value);
}

export type Value = Choice<{
  Number: [digits: string, isLong: boolean];
  Boolean: boolean;
  Null: undefined;
  Constant: Constant;
}>;

interface PatternTest {
  readonly expr: Expr;
  readonly pattern: Expr;
  readonly negated: boolean;
  readonly any?: boolean;
  readonly escape_char?: Expr;
}

export interface Operation {
  readonly left: Expr;
  readonly op: Choice<unknown>;
  readonly right: Expr;
}

export interface Case {
  readonly operand?: Expr;
  readonly conditions: readonly { condition: Expr; result: Expr }[];
  readonly else_result?: Expr;
}

export type Access = Choice<{ Dot: Expr; Subscript: Choice<{ Index: { index: Expr } }> }>;

export interface Expressions {
  Identifier: Identifier;
  CompoundIdentifier: readonly Identifier[];
  CompoundFieldAccess: { root: Expr; access_chain: readonly Access[] };
  Value: { value: Value };
  TypedString: { data_type: TypeName; value: { value: Value } };
  Nested: Expr;
  Tuple: readonly Expr[];
  Struct: { values: readonly Expr[] };
  Named: { expr: Expr; name: Identifier };
  UnaryOp: { op: Choice<Record<'Not' | 'Minus' | 'Plus' | 'BitwiseNot', undefined>>; expr: Expr };
  BinaryOp: Operation;
  IsNull: Expr;
  IsNotNull: Expr;
  IsUnknown: Expr;
  IsNotUnknown: Expr;
  IsTrue: Expr;
  IsNotTrue: Expr;
  IsFalse: Expr;
  IsNotFalse: Expr;
  IsDistinctFrom: [Expr, Expr];
  IsNotDistinctFrom: [Expr, Expr];
  Between: { expr: Expr; negated: boolean; low: Expr; high: Expr };
  In: { expr: Expr; negated: boolean; target: Choice<{ List: readonly Expr[]; Subquery: Query }> };
  Like: PatternTest;
  ILike: PatternTest;
  RLike: PatternTest;
  Case: Case;
  Cast: { kind: string; expr: Expr; data_type: TypeName };
  Substring: { expr: Expr; substring_from?: Expr; substring_for?: Expr };
  Trim: { expr: Expr; trim_where?: 'Both' | 'Leading' | 'Trailing'; trim_what?: Expr };
  Position: { expr: Expr; in: Expr };
  Function: FunctionCall;
  Exists: { subquery: Query; negated: boolean };
  Subquery: Query;
  Rollup: Expr[][];
  Cube: Expr[][];
  GroupingSets: Expr[][];
}

export type Expr = Choice<Expressions>;

export type TypeName = Choice<{
  Decimal: Choice<{ None: undefined; Precision: number; PrecisionAndScale: [number, number] }>;
  Array: Choice<{ AngleBracket: TypeName }>;
  Map: [TypeName, TypeName];
  Struct: [{ field_name?: Identifier; field_type: TypeName }[]];
  Custom: [DottedName, string[]];
  Timestamp: [precision: number | undefined, zone: string];
  Varchar: Choice<{ IntegerLength: { length: number } }> | undefined;
}>;

export type Argument = Choice<{ Unnamed: Choice<{ Expr: Expr; Wildcard: undefined }> }>;

export interface FunctionCall {
  readonly name: DottedName;
  readonly args: Choice<{
    None: undefined;
    List: {
      args: readonly Argument[];
      duplicate_treatment?: 'Distinct' | 'All';
      clauses: readonly Choice<{ IgnoreOrRespectNulls: string }>[];
    };
  }>;
  readonly filter?: Expr;
  readonly null_treatment?: string;
  readonly within_group: readonly Ordering[];
  readonly over?: Window;
}

export type Window = Choice<{ WindowSpec: WindowSpecification; NamedWindow: Identifier }>;

export type FrameBound = Choice<{
  CurrentRow: undefined;
  Preceding: Expr | undefined;
  Following: Expr | undefined;
}>;

export interface WindowSpecification {
  readonly window_name?: Identifier;
  readonly partition_by: readonly Expr[];
  readonly order_by: readonly Ordering[];
  readonly window_frame?: { units: string; start_bound: FrameBound; end_bound?: FrameBound };
}

export interface Ordering {
  readonly expr: Expr;
  readonly options: { sort?: Choice<Record<'Asc' | 'Desc', undefined>>; nulls_first?: boolean };
}

export interface WildcardOptions {
  readonly opt_except?: { first_element: Identifier; additional_elements: readonly Identifier[] };
}

export type SelectItem = Choice<{
  UnnamedExpr: Expr;
  ExprWithAlias: { expr: Expr; alias: Identifier };
  ExprWithAliases: { expr: Expr; aliases: readonly Identifier[] };
  Wildcard: WildcardOptions;
  QualifiedWildcard: [Choice<{ ObjectName: DottedName }>, WildcardOptions];
}>;

export interface Alias {
  readonly name: Identifier;
  readonly columns: readonly { name: Identifier }[];
}

export type TableFactor = Choice<{
  Table: { name: DottedName; alias?: Alias; args?: { args: readonly Argument[] } };
  Derived: { lateral: boolean; subquery: Query; alias?: Alias };
  Function: { lateral: boolean; name: DottedName; args: readonly Argument[]; alias?: Alias };
  NestedJoin: { table_with_joins: JoinedTables; alias?: Alias };
}>;

export type JoinConstraint = Choice<{
  On: Expr;
  Using: readonly DottedName[];
  Natural: undefined;
  None: undefined;
}>;

export interface JoinedTables {
  readonly relation: TableFactor;
  readonly joins: readonly {
    relation: TableFactor;
    join_operator: Choice<Record<string, JoinConstraint>>;
  }[];
}

export interface LateralView {
  readonly lateral_view: Expr;
  readonly lateral_view_name: DottedName;
  readonly lateral_col_alias: readonly Identifier[];
  readonly outer: boolean;
}

export type GroupingModifier = Choice<{ Rollup: undefined; Cube: undefined; GroupingSets: Expr }>;

export interface Select {
  readonly distinct?: Choice<{ Distinct: undefined; All: undefined }>;
  readonly projection: readonly SelectItem[];
  readonly from: readonly JoinedTables[];
  readonly lateral_views: readonly LateralView[];
  readonly selection?: Expr;
  readonly group_by: Choice<{
    All: readonly GroupingModifier[];
    Expressions: [readonly Expr[], readonly GroupingModifier[]];
  }>;
  readonly having?: Expr;
  readonly named_window: readonly [Identifier, Window][];
  readonly qualify?: Expr;
}

export interface SetOperation {
  readonly left: QueryBody;
  readonly op: 'Union' | 'Intersect' | 'Except' | 'Minus';
  readonly set_quantifier: Choice<Record<'All' | 'Distinct' | 'None', undefined>>;
  readonly right: QueryBody;
}

export type QueryBody = Choice<{
  Select: Select;
  Query: Query;
  SetOperation: SetOperation;
  Values: { rows: readonly { content: readonly Expr[] }[] };
}>;

export interface Query {
  readonly with?: { recursive: boolean; cte_tables: readonly { alias: Alias; query: Query }[] };
  readonly body: QueryBody;
  readonly order_by?: { kind: Choice<{ Expressions: readonly Ordering[] }> };
  readonly limit_clause?: Choice<{ LimitOffset: { limit?: Expr; offset?: { value: Expr } } }>;
}

export type Statement = Choice<{
  Query: Query;
  CreateView: {
    name: DottedName;
    columns: Alias['columns'];
    query: Query;
    or_replace: boolean;
    temporary: boolean;
  };
  Drop: { object_type: string; if_exists: boolean; names: readonly DottedName[] };
}>;
