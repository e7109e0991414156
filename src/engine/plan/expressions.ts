import { BOOLEAN, type DataType, type Field } from './types.js';

/**
 * One value, as the engine stores it.
 *
 * | Type                      | Value                          |
 * | ------------------------- | ------------------------------ |
 * | int8 to int32, floats     | number                         |
 * | int64                     | bigint                         |
 * | decimal                   | bigint, unscaled               |
 * | date                      | number of days                 |
 * | timestamp                 | bigint of microseconds         |
 * | struct, list              | array of fields or items       |
 * | map                       | array of `[key, value]` arrays |
 */
export type Value = null | boolean | number | bigint | string | Uint8Array | readonly Value[];

/** A function's constant settings, such as a time zone or a pattern. Plain data. */
export type CallOptions = Readonly<Record<string, unknown>>;

export interface Column {
  readonly kind: 'column';
  /** Exactly as the input's schema spells it. */
  readonly name: string;
  readonly type: DataType;
}

export interface Literal {
  readonly kind: 'literal';
  readonly value: Value;
  readonly type: DataType;
}

/** A call of a scalar function. Its arguments already have the types that the function needs. */
export interface Call {
  readonly kind: 'call';
  readonly name: string;
  readonly args: readonly Expression[];
  readonly type: DataType;
  readonly options?: CallOptions;
}

/** A value computed from one row, with its names and types resolved. */
export type Expression = Column | Literal | Call;

export function column({ name, type }: Field): Column {
  return { kind: 'column', name, type };
}

export function literal(value: Value, type: DataType): Literal {
  return { kind: 'literal', value, type };
}

export function call(
  name: string,
  args: readonly Expression[],
  type: DataType,
  options?: CallOptions,
): Call {
  return options ? { kind: 'call', name, args, type, options } : { kind: 'call', name, args, type };
}

/** Whether an expression only names a column, or a field inside one. */
export function isPath(expression: Expression): boolean {
  if (expression.kind === 'call') return expression.name === 'field' && isPath(expression.args[0]!);
  return expression.kind === 'column';
}

/** Rebuilds an expression from its leaves up. */
export function rewrite(
  expression: Expression,
  change: (node: Expression) => Expression,
): Expression {
  if (expression.kind !== 'call') return change(expression);
  return change({ ...expression, args: expression.args.map((arg) => rewrite(arg, change)) });
}

/** Every node of an expression, parents first. */
export function nodesOf(expression: Expression): Expression[] {
  return expression.kind === 'call'
    ? [expression, ...expression.args.flatMap(nodesOf)]
    : [expression];
}

/** The names of the columns that the expressions read. */
export function columnsOf(...expressions: readonly Expression[]): Set<string> {
  const nodes = expressions.flatMap(nodesOf);
  return new Set(nodes.filter((node) => node.kind === 'column').map((node) => node.name));
}

/** The parts of `a and b and c`. */
export function conjunctsOf(condition: Expression): Expression[] {
  if (condition.kind === 'call' && condition.name === 'and') {
    return condition.args.flatMap(conjunctsOf);
  }
  return [condition];
}

export function allOf(conditions: readonly Expression[]): Expression {
  if (conditions.length === 0) return literal(true, BOOLEAN);
  return conditions.reduce((left, right) => call('and', [left, right], BOOLEAN));
}

/** Text that is equal for two pieces of a plan exactly when they are the same. */
export function fingerprint(piece: unknown): string {
  return JSON.stringify(piece, (_, value: unknown) => {
    if (typeof value === 'bigint') return { bigint: String(value) };
    // JSON has no NaN, infinity or negative zero.
    if (Object.is(value, -0)) return { number: '-0' };
    if (typeof value === 'number' && !Number.isFinite(value)) return { number: String(value) };
    return value;
  });
}
