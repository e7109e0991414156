// The names that Spark gives to columns that have no alias.
import { formatExpression } from '../../plan/explain.js';
import { formatType } from '../../plan/types.js';
import { numberLiteral } from '../parse/constants.js';
import {
  type Expr,
  type Expressions,
  type FunctionCall,
  type Handlers,
  type Value,
  match,
  partsOf,
  spelling,
  tagOf,
  variant,
} from '../parse/syntax.js';
import { argumentsOf, isDistinct } from './calls.js';
import { operatorOf, regrouped } from './operators.js';
import { dataTypeOf, simpleTypeName } from './type-names.js';

/** The last name of an expression that is a column or a field. */
export function columnName(node: Expr): string | undefined {
  const access = variant(node, 'CompoundFieldAccess')?.access_chain.at(-1);
  const inner = variant(node, 'Nested') ?? (access && variant(access, 'Dot'));
  if (inner) return columnName(inner);
  return (variant(node, 'Identifier') ?? variant(node, 'CompoundIdentifier')?.at(-1))?.value;
}

export function defaultName(node: Expr): string {
  const cast = variant(node, 'Cast');
  return columnName(cast?.expr ?? node) ?? textOf(node);
}

function textOf(node: Expr): string {
  if (!Object.hasOwn(TEXTS, tagOf(node))) return spelling(tagOf(node)).toLowerCase();
  return match(node, 'expression', TEXTS);
}

function listOf(nodes: readonly Expr[]): string {
  return nodes.map(textOf).join(', ');
}

function not(text: string, negated: boolean): string {
  return negated ? `(NOT ${text})` : text;
}

const TEXTS: Handlers<Expressions, string> = {
  Identifier: ({ value }) => value,
  CompoundIdentifier: (parts) => parts.at(-1)!.value,
  CompoundFieldAccess: ({ root, access_chain: chain }) =>
    chain.reduce(
      (text, access) =>
        match(access, 'access', {
          Dot: (name) => `${text}.${textOf(name)}`,
          Subscript: (body) => `${text}[${textOf(variant(body, 'Index')!.index)}]`,
        }),
      textOf(root),
    ),
  Value: ({ value }) => valueText(value),
  TypedString: ({ data_type: type, value }) =>
    `${spelling(tagOf(type))} '${valueText(value.value)}'`,
  Nested: textOf,
  UnaryOp({ op, expr }) {
    const symbol = { Not: 'NOT', Minus: '-', Plus: '+' }[tagOf(op)];
    if (symbol === '-' && variant(expr, 'Value')) return `-${textOf(expr)}`;
    return symbol ? `(${symbol} ${textOf(expr)})` : `~${textOf(expr)}`;
  },
  BinaryOp(written) {
    const operation = regrouped(written);
    const [left, right] = [textOf(operation.left), textOf(operation.right)];
    const { symbol } = operatorOf(operation);
    if (symbol === '||') return `concat(${left}, ${right})`;
    return symbol === '!=' ? not(`(${left} = ${right})`, true) : `(${left} ${symbol} ${right})`;
  },
  IsNull: (value) => `(${textOf(value)} IS NULL)`,
  IsNotNull: (value) => `(${textOf(value)} IS NOT NULL)`,
  Between: ({ expr, low, high, negated }) => not(`between(${listOf([expr, low, high])})`, negated),
  In({ expr, target, negated }) {
    const items = variant(target, 'List');
    return not(`(${textOf(expr)} IN (${items ? listOf(items) : 'listquery()'}))`, negated);
  },
  Like: ({ expr, pattern, negated }) => not(`${textOf(expr)} LIKE ${textOf(pattern)}`, negated),
  Case({ operand, conditions, else_result: rest }) {
    const branches = conditions.map(({ condition, result }) => {
      const test = operand ? `(${textOf(operand)} = ${textOf(condition)})` : textOf(condition);
      return `WHEN ${test} THEN ${textOf(result)}`;
    });
    return `CASE ${branches.join(' ')}${rest ? ` ELSE ${textOf(rest)}` : ''} END`;
  },
  Cast({ kind, expr, data_type: node }) {
    const type = dataTypeOf(node);
    const name = (simpleTypeName(type.kind) ?? formatType(type)).toUpperCase();
    return `${kind === 'TryCast' ? 'TRY_CAST' : 'CAST'}(${textOf(expr)} AS ${name})`;
  },
  Function: callText,
  Subquery: () => 'scalarsubquery()',
};

function valueText(value: Value): string {
  return match(value, 'value', {
    Number: ([digits]) => formatExpression(numberLiteral(digits)),
    Boolean: String,
    Null: () => 'NULL',
    Constant(constant) {
      if (constant.kind === 'interval') return `INTERVAL '${constant.text}'`;
      if (constant.kind === 'parameter')
        return typeof constant.name === 'string' ? `:${constant.name}` : '?';
      return typeof constant.value === 'string' ? constant.value : formatExpression(constant);
    },
  });
}

function callText(call: FunctionCall): string {
  const name = partsOf(call.name).join('.').toLowerCase();
  if (name === 'extract') return `extract(${argumentsOf(call).map(textOf).join(' FROM ')})`;
  const args = listOf(argumentsOf(call)) || (name === 'count' ? '1' : '');
  return `${name}(${isDistinct(call) ? 'DISTINCT ' : ''}${args})`;
}
