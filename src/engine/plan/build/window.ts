import { windowFunction } from '../../aggregates/window-functions.js';
import { QueryError } from '../../errors.js';
import { invalid } from '../../options.js';
import { type Expression, column, columnsOf, fingerprint } from '../expressions.js';
import type { FunctionColumn, Plan, SortKey, WindowNode } from '../nodes.js';
import type { CallTerm, WindowFrame, WindowTerm } from '../terms.js';
import { expressionsOf } from '../traverse.js';
import { formatType, isNumeric } from '../types.js';
import type { Resolver } from './resolver.js';

/** Adds a window function to the resolver's plan, and returns its column. */
export function resolveWindow(term: WindowTerm, resolver: Resolver): Expression {
  const partitionBy = resolver.resolveAll(term.partitionBy);
  const orderBy = resolver.resolveOrder(term.orderBy);
  const { name, kind } = term.function;
  const framed = kind === 'aggregate' || windowFunction(name).framed;
  if (!framed && orderBy.length === 0) throw invalid(`${name} needs a window with orderBy.`);
  if (!framed && term.frame) throw invalid(`${name} takes no frame.`);

  const call =
    term.function.kind === 'aggregate'
      ? resolver.resolveAggregate(term.function)
      : resolveWindowFunction(term.function, resolver);
  if (call.distinct) {
    throw new QueryError('UNSUPPORTED', `${name} of distinct values cannot be used over a window.`);
  }
  const functions = [framed ? { ...call, frame: checkedFrame(term.frame, orderBy) } : call];
  resolver.plan = merged({ kind: 'window', input: resolver.plan, partitionBy, orderBy, functions });
  return column(call);
}

function resolveWindowFunction(
  { name, args: terms, options = {} }: CallTerm,
  resolver: Resolver,
): FunctionColumn {
  const { type } = windowFunction(name);
  const args = resolver.resolveAll(terms);
  const arity = type ? 0 : 1;
  if (args.length !== arity)
    throw invalid(`${name} takes ${arity} argument(s), not ${args.length}.`);
  const count = (name === 'ntile' ? options.buckets : (options.offset ?? 0)) as number;
  if (!Number.isInteger(count) || Math.abs(count) >= 2 ** 31 || (name === 'ntile' && count < 1)) {
    throw invalid(
      `${name} needs a whole number${name === 'ntile' ? ' above 0' : ''}, not ${count}.`,
    );
  }
  return {
    name: resolver.newName(name),
    type: type ?? args[0]!.type,
    function: name,
    args,
    options,
  };
}

/** With no frame given, an ordered window reaches to the row's last peer, as in SQL. */
function checkedFrame(frame: WindowFrame | undefined, orderBy: readonly SortKey[]): WindowFrame {
  if (!frame) return { unit: 'range', start: null, end: orderBy.length > 0 ? 0 : null };
  const { unit, start, end } = frame;
  const offsets = [start, end].filter((bound) => bound !== null && bound !== 0) as number[];
  if (!offsets.every(unit === 'rows' ? Number.isSafeInteger : Number.isFinite)) {
    throw invalid(
      `The bounds of a ${unit} frame must be ${unit === 'rows' ? 'whole ' : ''}numbers or null.`,
    );
  }
  if (start !== null && end !== null && start > end) {
    throw invalid(`A frame cannot start at ${start} and end before that, at ${end}.`);
  }
  if (unit === 'range' && offsets.length > 0) {
    const type = orderBy.length === 1 ? orderBy[0]!.expression.type : undefined;
    if (!type || !(isNumeric(type) || type.kind === 'date' || type.kind === 'timestamp')) {
      const found = type ? formatType(type) : `${orderBy.length} keys`;
      throw invalid(
        `A range frame with an offset needs one number, date or timestamp to order by, not ${found}.`,
      );
    }
  }
  return frame;
}

/** Joins a window to one below it with the same partitions and order, so that they share a sort. */
export function merged(node: WindowNode): Plan {
  const { input } = node;
  if (input.kind !== 'window' || dependsOn(node, input)) return node;
  const specification = (window: WindowNode): string =>
    fingerprint([window.partitionBy, window.orderBy]);
  if (specification(node) !== specification(input)) return node;
  return { ...input, functions: [...input.functions, ...node.functions] };
}

export function dependsOn(upper: WindowNode, lower: WindowNode): boolean {
  const read = columnsOf(...expressionsOf(upper));
  return lower.functions.some((call) => read.has(call.name));
}
