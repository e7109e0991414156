import { isAggregate } from '../../../engine/aggregates/definitions.js';
import {
  type WindowFunctionName,
  windowFunction,
} from '../../../engine/aggregates/window-functions.js';
import { scaleOf } from '../../../engine/functions/numbers/exact.js';
import { type Expression, call as callOf } from '../../../engine/plan/expressions.js';
import { type FunctionColumn, type WindowNode, schemaOf } from '../../../engine/plan/nodes.js';
import type { WindowFrame } from '../../../engine/plan/terms.js';
import {
  FLOAT64,
  INT32,
  INT64,
  MAX_DECIMAL_PRECISION,
  decimalType,
  isFloat,
} from '../../../engine/plan/types.js';
import { aggregateSql } from './aggregates.js';
import { comparable } from './comparable.js';
import { expressionSql } from './expressions.js';
import { orderTerms, withTiesBroken } from './ordering.js';
import { columnNames } from './relation.js';
import { quoteName } from './spelling.js';
import { type Steps, aliased, select } from './steps.js';
import { bare, choose, invoke, isPresent } from './syntax.js';

/** Spark counts a frame's rows in an int32, and adds the row's own place to that. */
const MOST_ROWS_AWAY = 2 ** 30;

type Translation = (value: string, options: FunctionColumn['options']) => string;

const FUNCTIONS: Readonly<Record<WindowFunctionName, Translation>> = {
  rowNumber: () => 'row_number()',
  rank: () => 'rank()',
  denseRank: () => 'dense_rank()',
  percentRank: () => 'percent_rank()',
  cumeDist: () => 'cume_dist()',
  ntile: (_, { buckets }) => `ntile(${buckets as number})`,
  lag: (value, { offset = 0 }) => invoke('lag', value, String(offset)),
  lead: (value, { offset = 0 }) => invoke('lead', value, String(offset)),
  first: (value, { ignoreNulls }) => invoke('first', value, ignoreNulls ? 'TRUE' : 'FALSE'),
  last: (value, { ignoreNulls }) => invoke('last', value, ignoreNulls ? 'TRUE' : 'FALSE'),
};

/** Adds the steps that compute a window node, and returns the name of the last. */
export function windowSteps(node: WindowNode, input: string, steps: Steps): string {
  const columns = columnNames(schemaOf(node.input));
  const place = steps.ownColumn('place');
  const numbering = aliased(`row_number() ${over(node, untiedOrder(node))}`, place);
  const from = node.functions.some((call) => picksAmongPeers(node, call))
    ? steps.add('numbered', select([...columns, numbering], input))
    : input;
  const results = node.functions.map((call) => aliased(callSql(node, call, place), call.name));
  return steps.add('window', select([...columns, ...results], from));
}

function isWhole({ orderBy }: WindowNode, { unit, start, end }: WindowFrame): boolean {
  return (start === null && end === null) || (unit === 'range' && orderBy.length === 0);
}

/** Whether a call needs ties both kept, to find its frame, and broken, to pick a row of that. */
function picksAmongPeers(node: WindowNode, { function: name, frame }: FunctionColumn): boolean {
  return !isAggregate(name) && frame?.unit === 'range' && !isWhole(node, frame);
}

function callSql(node: WindowNode, call: FunctionColumn, place: string): string {
  const { function: name, args, options, frame } = call;
  if (isAggregate(name))
    return aggregateSql(call, isWhole(node, frame!) ? over(node, []) : overFrame(node, frame!));
  const value = args[0] ? expressionSql(args[0]) : '';
  if (picksAmongPeers(node, call)) {
    const by = options.ignoreNulls ? choose(isPresent(value), quoteName(place)) : quoteName(place);
    return `${invoke(name === 'first' ? 'min_by' : 'max_by', value, by)} ${overFrame(node, frame!)}`;
  }
  const order = windowFunction(name).splitsTies ? untiedOrder(node) : orderTerms(node.orderBy);
  const window = frame ? overFrame(node, frame) : over(node, order);
  return `${FUNCTIONS[name as WindowFunctionName](value, options)} ${window}`;
}

function untiedOrder({ input, partitionBy, orderBy }: WindowNode): string[] {
  const shared = partitionBy.map((key) => key.kind === 'column' && key.name);
  const others = schemaOf(input).filter((field) => !shared.includes(field.name));
  const terms = orderTerms(withTiesBroken(orderBy, others));
  // Spark wants an order even where all rows are alike.
  return terms.length > 0 ? terms : ['NULL'];
}

function over({ partitionBy }: WindowNode, order: readonly string[], frame?: string): string {
  const keys = partitionBy.map((key) => bare(comparable(expressionSql(key), key.type)));
  const parts = [
    keys.length > 0 && `PARTITION BY ${keys.join(', ')}`,
    order.length > 0 && `ORDER BY ${order.join(', ')}`,
    frame,
  ];
  return `OVER (${parts.filter(Boolean).join(' ')})`;
}

function overFrame(node: WindowNode, frame: WindowFrame): string {
  if (frame.unit === 'rows' || isWhole(node, frame)) {
    const rows = isWhole(node, frame) ? { start: null, end: null } : frame;
    const count = (distance: number): string => String(Math.min(distance, MOST_ROWS_AWAY));
    return over(node, untiedOrder(node), `ROWS ${between(rows, count)}`);
  }
  if (!frame.start && !frame.end)
    return over(node, orderTerms(node.orderBy), `RANGE ${between(frame, String)}`);
  const key = node.orderBy[0]!;
  const [expression, amount] = measured(key.expression, frame);
  return over(node, orderTerms([{ ...key, expression }]), `RANGE ${between(frame, amount)}`);
}

type Spell = (distance: number) => string;

function between({ start, end }: Omit<WindowFrame, 'unit'>, spell: Spell): string {
  const bound = (distance: number | null, side: string): string => {
    if (distance === null) return `UNBOUNDED ${side}`;
    if (distance === 0) return 'CURRENT ROW';
    return `${spell(Math.abs(distance))} ${distance < 0 ? 'PRECEDING' : 'FOLLOWING'}`;
  };
  return `BETWEEN ${bound(start, 'PRECEDING')} AND ${bound(end, 'FOLLOWING')}`;
}

/**
 * A range's key as a number, and how to spell a distance from it. Spark casts the distance to the
 * key's type and adds them in that, so the type must have room for both.
 */
function measured(key: Expression, { start, end }: WindowFrame): [Expression, Spell] {
  if (isFloat(key.type)) return [callOf('cast', [key], FLOAT64), (distance) => `${distance}D`];
  const { kind } = key.type;
  const digits: Spell = (distance) =>
    (kind === 'timestamp' ? Math.round(distance * 1e6) : distance).toLocaleString('en-US', {
      useGrouping: false,
      maximumFractionDigits: 18,
    });
  const places = [start, end].map((distance) => digits(distance ?? 0).split('.')[1]?.length ?? 0);
  let number = key;
  if (kind === 'date') number = callOf('epochDays', [key], INT32);
  if (kind === 'timestamp') number = callOf('epochMicros', [key], INT64);
  const type = decimalType(MAX_DECIMAL_PRECISION, Math.max(scaleOf(key.type), ...places));
  return [callOf('cast', [number], type), (distance) => `${digits(distance)}BD`];
}
