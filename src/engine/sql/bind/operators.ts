import type { TimeUnit } from '../../functions/times/units.js';
import { type Expression, literal } from '../../plan/expressions.js';
import { INT64, isInteger } from '../../plan/types.js';
import { type Expr, type Operation, spelling, tagOf, variant } from '../parse/syntax.js';
import { unsupported } from '../refusals.js';
import type { Binder } from './binder.js';
import { alike, constantOf } from './expressions.js';

interface Operator {
  readonly name: string;
  readonly symbol: string;
  /** Spark's. A higher one binds more tightly. */
  readonly precedence: number;
}

const OPERATORS = new Map<string, Operator>(
  [
    [['Or', 'or', 'OR']],
    [['And', 'and', 'AND']],
    [
      ['Eq', 'eq', '='],
      ['NotEq', 'ne', '!='],
      ['Lt', 'lt', '<'],
      ['LtEq', 'le', '<='],
      ['Gt', 'gt', '>'],
      ['GtEq', 'ge', '>='],
      ['Spaceship', 'eqNullSafe', '<=>'],
    ],
    [['BitwiseOr', 'bitOr', '|']],
    [['BitwiseXor', 'bitXor', '^']],
    [['BitwiseAnd', 'bitAnd', '&']],
    [
      ['Plus', 'add', '+'],
      ['Minus', 'subtract', '-'],
      ['StringConcat', 'concat', '||'],
    ],
    [
      ['Multiply', 'multiply', '*'],
      ['Divide', 'divide', '/'],
      ['Modulo', 'remainder', '%'],
      ['MyIntegerDivide', 'integerDivide', 'div'],
    ],
  ].flatMap((level, precedence) =>
    level.map(
      ([tag, name, symbol]) => [tag!, { name: name!, symbol: symbol!, precedence }] as const,
    ),
  ),
);

export function operatorOf({ op }: Operation): Operator {
  const operator = OPERATORS.get(tagOf(op));
  if (!operator) throw unsupported(`The operator ${spelling(tagOf(op))}`);
  return operator;
}

/** Operations by Spark's precedence. The parser's differs: it binds `||` as tightly as `*`. */
export function regrouped(operation: Operation): Operation {
  const { left, op, right } = operation;
  const node = (body: Operation): Expr => ({ BinaryOp: body }) as unknown as Expr;
  const { precedence } = operatorOf(operation);
  const [before, after] = [left, right].map((side) => {
    const inner = variant(side, 'BinaryOp');
    return inner && regrouped(inner);
  });
  const [first, second] = [before ? node(before) : left, after ? node(after) : right];
  if (before && operatorOf(before).precedence < precedence) {
    return regrouped({ ...before, right: node({ left: before.right, op, right: second }) });
  }
  if (after && operatorOf(after).precedence <= precedence) {
    return regrouped({ ...after, left: node({ left: first, op, right: after.left }) });
  }
  return { left: first, op, right: second };
}

export function bindOperation(written: Operation, binder: Binder): Expression {
  return bindGrouped(regrouped(written), binder);
}

function bindGrouped(operation: Operation, binder: Binder): Expression {
  const { left, right } = operation;
  const { name } = operatorOf(operation);
  const { call } = binder;
  const bind = (side: Expr): Expression => {
    const inner = variant(side, 'BinaryOp');
    return inner ? bindGrouped(inner, binder) : binder.bind(side);
  };
  const shift = (time: Expr, interval: Interval): Expression =>
    interval.reduce(
      (value, { amount, unit }) => call('addTime', [value, amount], { unit }),
      bind(time),
    );

  const after = name === 'add' || name === 'subtract' ? intervalOf(right, binder) : undefined;
  if (after) return shift(left, name === 'add' ? after : negated(after, binder));
  const before = name === 'add' ? intervalOf(left, binder) : undefined;
  if (before) return shift(right, before);
  return call(name, alike([bind(left), bind(right)], binder));
}

/** There is no type for intervals, so they exist only on their way into `addTime`. */
export type Interval = readonly { readonly amount: Expression; readonly unit: TimeUnit }[];

function negated(interval: Interval, { call }: Binder): Interval {
  return interval.map(({ amount, unit }) => ({ amount: call('negate', [amount]), unit }));
}

function intervalOf(node: Expr, binder: Binder): Interval | undefined {
  const constant = constantOf(node);
  if (constant?.kind === 'interval') {
    return constant.parts.map(({ amount, unit }) => ({ amount: literal(amount, INT64), unit }));
  }
  const nested = variant(node, 'Nested');
  if (nested) return intervalOf(nested, binder);
  const signed = variant(node, 'UnaryOp');
  if (signed && tagOf(signed.op) === 'Minus') {
    const interval = intervalOf(signed.expr, binder);
    return interval && negated(interval, binder);
  }
  const product = variant(node, 'BinaryOp');
  if (!product || tagOf(product.op) !== 'Multiply') return undefined;
  const onLeft = intervalOf(product.left, binder);
  const interval = onLeft ?? intervalOf(product.right, binder);
  if (!interval) return undefined;
  const factor = binder.bind(onLeft ? product.right : product.left);
  if (!isInteger(factor.type)) throw unsupported('An interval times anything but an integer');
  return interval.map(({ amount, unit }) => ({
    amount: binder.call('multiply', [amount, factor]),
    unit,
  }));
}
