import { AccumulationList } from '../aggregates/accumulation-list.js';
import { isAggregate } from '../aggregates/definitions.js';
import { type WindowFunctionName, windowFunction } from '../aggregates/window-functions.js';
import { castTo, commonType } from '../functions/coercion.js';
import type { Semantics } from '../functions/function.js';
import { resolveCall } from '../functions/registry.js';
import type { Frame, FrameBound, WindowColumn, WindowPass } from '../operators/window/pass.js';
import { dependsOn } from '../plan/build/window.js';
import { type Expression, column, fingerprint, literal } from '../plan/expressions.js';
import { nameMaker, namesOf } from '../plan/names.js';
import {
  type FunctionColumn,
  type Plan,
  type SortKey,
  type WindowNode,
  schemaOf,
} from '../plan/nodes.js';
import type { WindowFrame } from '../plan/terms.js';
import { FLOAT64, type Field, STRING, decimalType, isFloat } from '../plan/types.js';
import { Pipeline } from './pipeline.js';
import { levelOf, tieBreakers } from './plan-sort.js';

type PositionOf = (expression: Expression) => number;

/** A window, after those below it that have the same partitions and so can share its exchange. */
function stackOf(node: WindowNode, above: readonly WindowNode[] = []): WindowNode[] {
  const stack = [node, ...above];
  const { input } = node;
  const shares =
    input.kind === 'window' &&
    fingerprint(input.partitionBy) === fingerprint(node.partitionBy) &&
    !stack.some((upper) => dependsOn(upper, input));
  return shares ? stackOf(input, stack) : stack;
}

export async function planWindow(
  node: WindowNode,
  open: (plan: Plan) => Promise<Pipeline>,
): Promise<Pipeline> {
  const stack = stackOf(node);
  const input = await open(stack[0]!.input);
  const { query } = input;
  const planner = new PassPlanner(
    input.schema.length,
    nameMaker(namesOf(schemaOf(node))),
    query.settings,
  );
  const [keyed, passes] = input.withComputed((positionOf) =>
    stack.map((each) => planner.pass(each, positionOf)),
  );
  const keys = passes[0]!.levels[0]!.columns;
  // The windows below this one need every row.
  const leaders = stack.length === 1 ? node.leaders : undefined;
  const order = passes[0]!.levels[1]!;
  const wanted = leaders
    ? keyed.through({ kind: 'leaders', types: keyed.types, keys, order, leaders }, keyed.schema)
    : keyed;
  const { spools, types, owners } = await wanted.exchange(
    keys,
    keys.length === 0 ? 1 : keyed.partitionsFor(),
  );
  const feed = {
    source: { kind: 'window', spools, types, passes },
    morsels: Pipeline.partitionsOf(spools),
  } as const;
  return Pipeline.from(feed, [...keyed.schema, ...planner.added], 'window', query, owners).project(
    [...input.schema.map(column), ...planner.results],
    schemaOf(node),
  );
}

class PassPlanner {
  /** The columns that the passes add, in order. */
  readonly added: Field[] = [];
  /** Each window function's value, in terms of those. */
  readonly results: Expression[] = [];

  constructor(
    private readonly inputColumns: number,
    private readonly newName: (stem: string) => string,
    private readonly semantics: Semantics,
  ) {}

  pass({ partitionBy, orderBy, functions }: WindowNode, positionOf: PositionOf): WindowPass {
    const levels = [
      { columns: partitionBy.map(positionOf), directions: [] },
      levelOf(orderBy, positionOf),
    ];
    const columns = functions.flatMap((call) => {
      const frame = this.frameOf(call, orderBy[0], positionOf);
      return isAggregate(call.function)
        ? this.aggregateColumns(call, frame, positionOf)
        : [this.functionColumn(call, frame, positionOf)];
    });
    const traits = functions.map((call) =>
      isAggregate(call.function)
        ? { splitsTies: countsRows(call.frame!), streams: false }
        : windowFunction(call.function),
    );
    if (traits.some((each) => each.splitsTies)) levels.push(tieBreakers(this.inputColumns, levels));
    return { levels, columns, streams: traits.every((each) => each.streams) };
  }

  private functionColumn(call: FunctionColumn, frame: Frame, positionOf: PositionOf): WindowColumn {
    const { name, type, args, options } = call;
    this.added.push({ name, type });
    this.results.push(column(call));
    return {
      function: call.function as WindowFunctionName,
      type,
      options,
      frame,
      input: args[0] ? positionOf(args[0]) : -1,
    };
  }

  private aggregateColumns(
    call: FunctionColumn,
    frame: Frame,
    positionOf: PositionOf,
  ): WindowColumn[] {
    const list = new AccumulationList(this.newName, this.semantics);
    this.results.push(list.lower(call));
    return list.accumulations.map((accumulation) => {
      const { name, type, input, filter } = accumulation;
      this.added.push({ name, type });
      const values = filter
        ? resolveCall('case', [filter, input, literal(null, input.type)], this.semantics)
        : input;
      return { function: 'accumulate', accumulation, type, frame, input: positionOf(values) };
    });
  }

  private frameOf(call: FunctionColumn, order: SortKey | undefined, positionOf: PositionOf): Frame {
    const offset = ((call.options.offset ?? 0) as number) * (call.function === 'lag' ? -1 : 1);
    const { unit, start, end } = call.frame ?? { unit: 'rows', start: offset, end: offset };
    const bound = (distance: number | null): FrameBound => {
      if (distance === null) return { kind: 'partition' };
      if (unit === 'rows') return { kind: 'rows', offset: distance };
      if (distance === 0) return { kind: 'peers' };
      const { expression, descending, nullsFirst } = order!;
      const [key, shifted] = this.shift(expression, descending ? -distance : distance);
      return {
        kind: 'value',
        key: positionOf(key),
        bound: positionOf(shifted),
        direction: { descending, nullsFirst },
      };
    };
    return { start: bound(start), end: bound(end) };
  }

  /** A key as a number, and that number plus an offset, in one type that holds both exactly. */
  private shift(key: Expression, offset: number): [Expression, Expression] {
    const { semantics } = this;
    const { kind } = key.type;
    const number =
      kind === 'date' || kind === 'timestamp'
        ? resolveCall(kind === 'date' ? 'epochDays' : 'epochMicros', [key], semantics)
        : key;
    const amount = kind === 'timestamp' ? Math.round(offset * 1e6) : offset;
    const digits = amount.toLocaleString('en-US', {
      useGrouping: false,
      maximumFractionDigits: 18,
    });
    const exact = decimalType(digits.replace(/\D/g, '').length, digits.split('.')[1]?.length ?? 0);
    const step = isFloat(key.type)
      ? literal(amount, FLOAT64)
      : castTo(literal(digits, STRING), exact, semantics);
    const sum = resolveCall('add', [number, step], semantics);
    const type = commonType(number.type, sum.type)!;
    return [castTo(number, type, semantics), castTo(sum, type, semantics)];
  }
}

/** Whether a frame's ends fall between rows that tie. */
function countsRows({ unit, start, end }: WindowFrame): boolean {
  return unit === 'rows' && (start !== null || end !== null);
}
