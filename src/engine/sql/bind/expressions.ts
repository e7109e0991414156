import { invalid } from '../../options.js';
import { type Expression, literal } from '../../plan/expressions.js';
import { BOOLEAN, INT32, NULL, STRING } from '../../plan/types.js';
import { type Constant, numberLiteral } from '../parse/constants.js';
import {
  type Access,
  type Case,
  type Expr,
  type Expressions,
  type Value,
  match,
  partsOf,
  variant,
} from '../parse/syntax.js';
import { unsupported } from '../refusals.js';
import type { Binder } from './binder.js';
import { argumentsOf, bindCall } from './calls.js';
import { columnName } from './default-names.js';
import { bindOperation } from './operators.js';
import { bindExists, bindInSubquery, bindScalarSubquery } from './subqueries.js';
import { dataTypeOf } from './type-names.js';

const NOTHING = literal(null, NULL);
const TRIMS = { Both: 'trim', Leading: 'ltrim', Trailing: 'rtrim' };

export function bindExpression(node: Expr, binder: Binder): Expression {
  const { bind, call } = binder;
  const of = (name: string, ...args: Expr[]): Expression => call(name, args.map(bind));
  const not = (value: Expression, negated = true): Expression =>
    negated ? call('not', [value]) : value;
  const is = (value: Expr, truth: boolean): Expression =>
    call('eqNullSafe', [binder.condition(value, 'IS'), literal(truth, BOOLEAN)]);

  return match(node, 'expression', {
    Identifier: ({ value }) => binder.name([value]),
    CompoundIdentifier: (parts) => binder.name(parts.map((part) => part.value)),
    CompoundFieldAccess: ({ root, access_chain: chain }) => bindAccess(root, chain, binder),
    Value: ({ value }) => bindValue(value, binder),
    TypedString: ({ data_type: type, value }) =>
      call('cast', [bindValue(value.value, binder)], { to: dataTypeOf(type) }),
    Nested: bind,
    Tuple: (values) => bindStruct(values, binder),
    Struct: ({ values }) => bindStruct(values, binder),
    UnaryOp: ({ op, expr }) =>
      match(op, 'operator', {
        Not: () => of('not', expr),
        Plus: () => bind(expr),
        Minus() {
          const digits = digitsOf(expr);
          return digits === undefined ? of('negate', expr) : numberLiteral(`-${digits}`);
        },
        BitwiseNot: () => call('bitXor', [bind(expr), literal(-1, { kind: 'int8' })]),
      }),
    BinaryOp: (operation) => bindOperation(operation, binder),
    IsNull: (value) => of('isNull', value),
    IsNotNull: (value) => of('isNotNull', value),
    IsUnknown: (value) => of('isNull', value),
    IsNotUnknown: (value) => of('isNotNull', value),
    IsTrue: (value) => is(value, true),
    IsNotTrue: (value) => not(is(value, true)),
    IsFalse: (value) => is(value, false),
    IsNotFalse: (value) => not(is(value, false)),
    IsDistinctFrom: (sides) => not(of('eqNullSafe', ...sides)),
    IsNotDistinctFrom: (sides) => of('eqNullSafe', ...sides),
    Between: ({ expr, low, high, negated }) => not(of('between', expr, low, high), negated),
    In: ({ expr, target, negated }) =>
      match(target, 'operand of IN', {
        List: (items) => not(call('in', alike([expr, ...items].map(bind), binder)), negated),
        Subquery: (query) => bindInSubquery(expr, query, negated, binder),
      }),
    Like: (test) => bindPatternTest('like', test, binder),
    ILike: (test) => bindPatternTest('ilike', test, binder),
    RLike: (test) => bindPatternTest('rlike', test, binder),
    Case: (body) => bindCase(body, binder),
    Cast: ({ kind, expr, data_type: type }) =>
      call(/Try|Safe/.test(kind) ? 'tryCast' : 'cast', [bind(expr)], { to: dataTypeOf(type) }),
    Substring: ({ expr, substring_from: from, substring_for: length }) =>
      call('substring', [
        bind(expr),
        from ? bind(from) : literal(1, INT32),
        ...(length ? [bind(length)] : []),
      ]),
    Trim: ({ expr, trim_where: side = 'Both', trim_what: characters }) =>
      call(TRIMS[side], [bind(expr), characters ? bind(characters) : literal(' ', STRING)]),
    Position: (body) => of('instr', body.in, body.expr),
    Function: (body) => bindCall(body, binder),
    Exists: ({ subquery, negated }) => not(bindExists(subquery, binder), negated),
    Subquery: (query) => bindScalarSubquery(query, binder),
  });
}

/** The digits of an expression that is just a number. */
export function digitsOf(node: Expr): string | undefined {
  const value = variant(node, 'Value')?.value;
  return value && variant(value, 'Number')?.[0];
}

export function constantOf(node: Expr): Constant | undefined {
  const value = variant(node, 'Value')?.value;
  return value && variant(value, 'Constant');
}

function bindValue(value: Value, { context }: Binder): Expression {
  return match(value, 'value', {
    Number: ([digits]) => numberLiteral(digits),
    Boolean: (truth) => literal(truth, BOOLEAN),
    Null: () => NOTHING,
    Constant(constant) {
      if (constant.kind === 'literal') return constant;
      if (constant.kind === 'interval') {
        throw unsupported(
          'An interval as a value',
          'Add it to a date or timestamp, or subtract it.',
        );
      }
      const { name } = constant;
      const given = context.parameters.get(name);
      if (given) return given;
      const shown = typeof name === 'string' ? `:${name}` : `? number ${name + 1}`;
      throw invalid(`No value was given for the parameter ${shown}.`);
    },
  });
}

function bindAccess(root: Expr, chain: readonly Access[], binder: Binder): Expression {
  const nameOf = (node: Expr | undefined): string | undefined =>
    node && variant(node, 'Identifier')?.value;
  const names = [root, ...chain.map((access) => variant(access, 'Dot'))].map(nameOf);
  const leading = [...names, undefined].indexOf(undefined);
  const start = leading > 0 ? binder.name(names.slice(0, leading) as string[]) : binder.bind(root);
  return chain.slice(Math.max(0, leading - 1)).reduce((value, access) => {
    const name = nameOf(variant(access, 'Dot'));
    if (name !== undefined) return binder.field(value, name);
    const subscript = variant(access, 'Subscript');
    if (!subscript) throw unsupported('A call or a constant after a dot');
    const index = match(subscript, 'subscript', { Index: (body) => binder.bind(body.index) });
    return bindSubscript(value, index, binder);
  }, start);
}

function bindSubscript(value: Expression, index: Expression, { call }: Binder): Expression {
  if (value.type.kind === 'map') return call('get', [value, index]);
  if (index.kind === 'literal' && typeof index.value === 'string') {
    return call('field', [value], { name: index.value });
  }
  const item = call('get', [value, index]);
  const isOutside = call('or', [
    call('lt', [index, literal(0, INT32)]),
    call('ge', [index, call('size', [value])]),
  ]);
  const message = 'An index is outside its list. Use get(list, index) to get null for such rows.';
  return call('case', [isOutside, call('raiseError', [literal(message, STRING)]), item]);
}

function bindStruct(values: readonly Expr[], { bind, call }: Binder): Expression {
  const fields = values.map((value, index) => {
    const named = variant(value, 'Named');
    const name = named?.name.value ?? columnName(value) ?? `col${index + 1}`;
    return { name, value: bind(named?.expr ?? value) };
  });
  const names = fields.map((field) => field.name);
  return call(
    'struct',
    fields.map((field) => field.value),
    { names },
  );
}

/** Rows compare by position, so those that are written out take the first one's field names. */
export function alike(values: readonly Expression[], { call }: Binder): Expression[] {
  const { type } = values[0]!;
  if (type.kind !== 'struct') return [...values];
  const names = type.fields.map((field) => field.name);
  return values.map((value) =>
    value.kind === 'call' && value.name === 'struct'
      ? call('struct', value.args, { names })
      : value,
  );
}

function bindPatternTest(name: string, test: Expressions['Like'], binder: Binder): Expression {
  const { bind, call } = binder;
  const { pattern, negated, escape_char: escapeNode } = test;
  const escape = escapeNode && bind(escapeNode);
  if (escape && escape.kind !== 'literal') throw invalid('ESCAPE takes a constant.');
  // The parser reads `ALL (…)` and `SOME (…)` as calls.
  const asCall = variant(pattern, 'Function');
  const word = test.any ? 'any' : asCall && partsOf(asCall.name).join('.').toLowerCase();
  const isList = word === 'any' || word === 'some' || word === 'all';
  const patterns = isList ? (asCall ? argumentsOf(asCall) : variant(pattern, 'Tuple')) : undefined;
  const value = bind(test.expr);
  return (patterns ?? [pattern])
    .map((each) => call(name, [value, bind(each)], { escape: escape?.value }))
    .map((matches) => (negated ? call('not', [matches]) : matches))
    .reduce((left, right) => call(word === 'all' ? 'and' : 'or', [left, right]));
}

function bindCase({ operand, conditions, else_result: rest }: Case, binder: Binder): Expression {
  const { bind, call } = binder;
  const value = operand && bind(operand);
  const branches = conditions.flatMap(({ condition, result }) => [
    value ? call('eq', [value, bind(condition)]) : binder.condition(condition, 'WHEN'),
    bind(result),
  ]);
  return call('case', [...branches, rest ? bind(rest) : NOTHING]);
}
