import { toJs } from '../frame/js-values.js';
import { type CallOptions, type Expression, type Literal, fingerprint } from './expressions.js';
import { namesOf } from './names.js';
import {
  type FunctionColumn,
  type NamedExpression,
  type NodeHandlers,
  type Plan,
  type SortKey,
  visit,
} from './nodes.js';
import type { WindowFrame } from './terms.js';
import { inputsOf } from './traverse.js';
import { type DataType, type Schema, formatName, formatType } from './types.js';

const OPERATORS = new Map(
  Object.entries({
    and: 'and',
    or: 'or',
    eq: '=',
    ne: '!=',
    lt: '<',
    le: '<=',
    gt: '>',
    ge: '>=',
    eqNullSafe: '<=>',
    add: '+',
    subtract: '-',
    multiply: '*',
    divide: '/',
  }),
);

export function formatExpression(expression: Expression): string {
  if (expression.kind === 'column') return formatName(expression.name);
  if (expression.kind === 'literal') return formatLiteral(expression);
  const { name, args, type, options } = expression;
  const operator = OPERATORS.get(name);
  if (operator) {
    const needsBrackets = (arg: Expression): boolean =>
      arg.kind === 'call' &&
      OPERATORS.has(arg.name) &&
      !(arg.name === name && (name === 'and' || name === 'or'));
    const operands = args.map((arg) =>
      needsBrackets(arg) ? `(${formatExpression(arg)})` : formatExpression(arg),
    );
    return operands.join(` ${operator} `);
  }
  if (name === 'field')
    return `${formatExpression(args[0]!)}.${formatName(options!.name as string)}`;
  if (name === 'cast' || name === 'tryCast')
    return `${name}(${formatExpression(args[0]!)} as ${formatType(type)})`;
  return `${name}(${formatArguments(args, options)})`;
}

function formatArguments(args: readonly Expression[], options: CallOptions = {}): string {
  const settings = Object.entries(options)
    .filter(([key, value]) => value !== undefined && !(key === 'timeZone' && value === 'UTC'))
    .map(
      ([key, value]) =>
        `${key}: ${key === 'type' ? formatType(value as DataType) : fingerprint(value)}`,
    );
  return [...args.map(formatExpression), ...settings].join(', ');
}

function formatLiteral({ value, type }: Literal): string {
  if (value === null) return 'null';
  if (type.kind === 'string') return `'${(value as string).replaceAll("'", "''")}'`;
  if (type.kind !== 'decimal' && type.kind !== 'date' && type.kind !== 'timestamp') {
    return Array.isArray(value) ? `[${String(value)}]` : String(value);
  }
  const shown = toJs(type)(value);
  if (!(shown instanceof Date)) return String(shown);
  return `${type.kind} '${type.kind === 'date' ? shown.toISOString().split('T')[0] : shown.toISOString()}'`;
}

function formatColumns(columns: readonly NamedExpression[]): string {
  return list(columns, ({ name, expression }) =>
    expression.kind === 'column' && expression.name === name
      ? formatName(name)
      : `${formatExpression(expression)} as ${formatName(name)}`,
  );
}

function formatOrder(keys: readonly SortKey[]): string {
  return list(keys, ({ expression, descending, nullsFirst }) => {
    const nulls = nullsFirst === descending ? ` nulls ${nullsFirst ? 'first' : 'last'}` : '';
    return `${formatExpression(expression)}${descending ? ' desc' : ''}${nulls}`;
  });
}

function formatFrame({ unit, start, end }: WindowFrame): string {
  return ` ${unit} ${start ?? 'start'} to ${end ?? 'end'}`;
}

function formatCalls(calls: readonly FunctionColumn[]): string {
  return list(calls, ({ name, function: callee, args, options, distinct, filter, frame }) => {
    const call = `${callee}(${distinct ? 'distinct ' : ''}${formatArguments(args, options)})`;
    const where = filter ? ` where ${formatExpression(filter)}` : '';
    return `${call}${where}${frame ? formatFrame(frame) : ''} as ${formatName(name)}`;
  });
}

/** Column names, with the fields that are read of a struct. */
function formatFields(schema: Schema): string {
  const text = ({ name, type }: Schema[number]): string =>
    formatName(name) + (type.kind === 'struct' ? `{${type.fields.map(text).join(', ')}}` : '');
  return list(schema, text);
}

function list<Item>(items: readonly Item[], format: (item: Item) => string): string {
  return `[${items.map((item) => format(item)).join(', ')}]`;
}

function clause(words: string, items: readonly unknown[], text: string): string {
  return items.length > 0 ? ` ${words} ${text}` : '';
}

const LINES: NodeHandlers<string> = {
  scan: ({ label, schema, filters, copies = [] }) =>
    `Scan ${label} ${formatFields(schema)}${clause('skipping by', filters, list(filters, formatExpression))}` +
    clause(
      'copying where it can',
      copies,
      list(copies, ({ path }) => path.map(formatName).join('.')),
    ),
  persisted: ({ level, schema, computation }) =>
    `Persisted (${level}, ${computation ? 'to be computed' : 'cached'}) ${formatFields(schema)}`,
  shared: ({ id }) => `Shared input ${id}`,
  filter: (node) => `Filter ${formatExpression(node.condition)}`,
  project: (node) => `Project ${formatColumns(node.columns)}`,
  aggregate: ({ keys, aggregates }) =>
    `Aggregate ${formatCalls(aggregates)}${clause('by', keys, formatColumns(keys))}`,
  window: ({ functions, partitionBy, orderBy, leaders }) =>
    `Window ${formatCalls(functions)}` +
    clause('partition by', partitionBy, list(partitionBy, formatExpression)) +
    clause('order by', orderBy, formatOrder(orderBy)) +
    (leaders ? ` top ${leaders.count}` : ''),
  sort: (node) => `Sort ${formatOrder(node.keys)}`,
  limit: ({ input, count, offset }) =>
    `${input.kind === 'sort' ? 'Top' : 'Limit'} ${count}${offset > 0 ? ` after ${offset}` : ''}`,
  join: ({ how, keys, condition }) =>
    `Join ${how}` +
    clause(
      'on',
      keys,
      list(
        keys,
        (key) =>
          `${formatExpression(key.left)} ${key.nullsMatch ? '<=>' : '='} ${formatExpression(key.right)}`,
      ),
    ) +
    (condition ? ` where ${formatExpression(condition)}` : ''),
  union: () => 'Union',
  explode: ({ list: items, itemName, keepEmpty }) =>
    `Explode ${formatExpression(items)} as ${formatName(itemName)}${keepEmpty ? ', keeping empty' : ''}`,
  sample: ({ fraction, seed }) => `Sample ${fraction} with seed ${seed}`,
  userFunction: (node) =>
    `User function ${node.function.exportName}(${formatArguments(node.args)}) as ${formatName(node.name)}`,
  accumulate: ({ keys, accumulations }) =>
    `Accumulate ${list(namesOf(accumulations), formatName)}${clause('by', keys, formatColumns(keys))}`,
  expand: (node) => `Expand ${list(node.projections, formatColumns)}`,
};

/** One node as a line, without its inputs. */
export function describeNode(node: Plan): string {
  return visit(LINES, node);
}

/** A plan as text: one line a node, with its inputs indented below it. */
export function explain(plan: Plan, indent: string = ''): string {
  const below = plan.kind === 'persisted' && plan.computation ? [plan.computation] : inputsOf(plan);
  return [indent + describeNode(plan), ...below.map((input) => explain(input, `${indent}  `))].join(
    '\n',
  );
}
