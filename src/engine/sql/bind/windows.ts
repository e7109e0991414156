import { windowFunction } from '../../aggregates/window-functions.js';
import { castTo } from '../../functions/coercion.js';
import { TIME_UNITS, microsIn } from '../../functions/times/units.js';
import { MICROS_A_DAY, MICROS_A_SECOND } from '../../functions/times/calendar.js';
import { foldExpression } from '../../optimizer/fold-constants.js';
import { invalid } from '../../options.js';
import { suggestName } from '../../plan/names.js';
import type { WindowFrame, WindowTerm } from '../../plan/terms.js';
import { type DataType, FLOAT64, isNumeric } from '../../plan/types.js';
import { findKey } from '../context.js';
import {
  type Expr,
  type FrameBound,
  type Window,
  type WindowSpecification,
  match,
  tagOf,
} from '../parse/syntax.js';
import { unsupported } from '../refusals.js';
import type { Binder } from './binder.js';
import { constantOf } from './expressions.js';

/** Binds an OVER clause, and returns what applies it to a function. */
export function bindWindow(
  window: Window,
  binder: Binder,
): (callee: WindowTerm['function']) => WindowTerm {
  const { deferred } = binder;
  const specification = specificationOf(window, binder);
  const partitionBy = specification.partition_by.map((key) => deferred.termOf(binder.bind(key)));
  const keys = specification.order_by.map((key) => binder.sortKey(key));
  const orderBy = keys.map(({ expression, ...direction }) => ({
    value: deferred.termOf(expression),
    ...direction,
  }));
  const written = specification.window_frame;
  const frame = written && frameOf(written, keys[0]?.expression.type, binder);
  // Spark lets a ranking function spell out the frame that it has anyway.
  const isImplied = frame?.unit === 'rows' && frame.start === null && frame.end === 0;
  return (callee) => {
    const ranks = callee.kind === 'call' && windowFunction(callee.name).type !== undefined;
    return {
      kind: 'window',
      function: callee,
      partitionBy,
      orderBy,
      frame: ranks && isImplied ? undefined : frame,
    };
  };
}

function specificationOf(window: Window, { windows }: Binder): WindowSpecification {
  const checked = (specification: WindowSpecification): WindowSpecification => {
    if (specification.window_name) throw unsupported('A window that extends another');
    return specification;
  };
  return match(window, 'window', {
    WindowSpec: checked,
    NamedWindow({ value: name }) {
      const key = findKey(windows, name);
      if (key !== undefined) return match(windows.get(key)!, 'window', { WindowSpec: checked });
      throw invalid(`There is no window "${name}". ${suggestName(name, [...windows.keys()])}`);
    },
  });
}

function frameOf(
  { units, start_bound: start, end_bound: end }: NonNullable<WindowSpecification['window_frame']>,
  keyType: DataType | undefined,
  binder: Binder,
): WindowFrame {
  if (units === 'Groups') throw unsupported('A GROUPS frame');
  const distance = (node: Expr): number =>
    units === 'Rows' ? binder.integer(node, "A frame's bound") : rangeOf(node, keyType, binder);
  const offsetOf = (bound: FrameBound, openSide: string): number | null => {
    const offset = match(bound, 'bound', {
      CurrentRow: () => 0,
      Preceding: (node) => (node ? 0 - distance(node) : null),
      Following: (node) => (node ? distance(node) : null),
    });
    if (offset !== null || tagOf(bound) === openSide) return offset;
    throw invalid('A frame cannot start at UNBOUNDED FOLLOWING, nor end at UNBOUNDED PRECEDING.');
  };
  return {
    unit: units === 'Rows' ? 'rows' : 'range',
    start: offsetOf(start, 'Preceding'),
    end: end ? offsetOf(end, 'Following') : 0,
  };
}

/** A range frame counts days for dates, and seconds for timestamps. */
function rangeOf(node: Expr, keyType: DataType | undefined, binder: Binder): number {
  const interval = constantOf(node);
  if (interval?.kind !== 'interval') {
    const amount = binder.bind(node);
    const constant =
      isNumeric(amount.type) && foldExpression(castTo(amount, FLOAT64, binder.context.semantics));
    if (constant && constant.kind === 'literal' && constant.value !== null)
      return constant.value as number;
    throw invalid("A frame's bound must be a constant number or an interval.");
  }
  if (keyType?.kind !== 'date' && keyType?.kind !== 'timestamp') {
    throw invalid('A frame with an interval needs a date or timestamp to order by.');
  }
  const micros = interval.parts.reduce((total, { amount, unit }) => {
    if (TIME_UNITS[unit].of === 'months') throw unsupported('A frame of months or years');
    return total + amount * microsIn(TIME_UNITS[unit]);
  }, 0n);
  return Number(micros) / Number(keyType.kind === 'date' ? MICROS_A_DAY : MICROS_A_SECOND);
}
