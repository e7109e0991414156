import { AccumulationList } from './accumulation-list.js';
import type { Lowering } from './definitions.js';
import { castTo } from '../functions/coercion.js';
import type { Semantics } from '../functions/function.js';
import { resolveCall } from '../functions/registry.js';
import { type Accumulation, stateType } from '../plan/accumulations.js';
import { type Expression, column, fingerprint, literal } from '../plan/expressions.js';
import { nameMaker, namesOf } from '../plan/names.js';
import {
  type AggregateNode,
  type FunctionColumn,
  type NamedExpression,
  type Plan,
  fieldsOf,
  schemaOf,
} from '../plan/nodes.js';
import { FLOAT64, INT32, INT64 } from '../plan/types.js';

/** Restates an aggregate as accumulations, and a projection that makes the results from them. */
export function lowerAggregate(node: AggregateNode, semantics: Semantics): Plan {
  return new AggregateLowering(node, semantics).plan();
}

/**
 * Beside a distinct aggregate there would be a sketch for every distinct value, which costs far more
 * than counting exactly.
 */
function exactly(call: FunctionColumn): FunctionColumn {
  return call.function === 'approxCountDistinct'
    ? { ...call, function: 'count', distinct: true }
    : call;
}

function reference({ name, expression }: NamedExpression): NamedExpression {
  return { name, expression: column({ name, type: expression.type }) };
}

class AggregateLowering {
  private input: Plan;
  private readonly newName: (stem: string) => string;
  /** The arguments of distinct aggregates, by fingerprint. */
  private readonly distinctValues = new Map<string, NamedExpression>();
  private readonly ranks = new Map<string, ReturnType<Lowering['rank']>>();

  constructor(
    private readonly node: AggregateNode,
    private readonly semantics: Semantics,
  ) {
    this.input = node.input;
    this.newName = nameMaker(namesOf([...schemaOf(node.input), ...schemaOf(node)]));
  }

  plan(): Plan {
    const { keys, aggregates } = this.node;
    const overRows = new AccumulationList(this.newName, this.semantics);
    const overDistinct = new AccumulationList(this.newName, this.semantics);
    const hasDistinct = aggregates.some((call) => call.distinct);
    const results = aggregates.map(hasDistinct ? exactly : (call) => call).map((call) => ({
      name: call.name,
      expression: call.distinct
        ? overDistinct.lower({ ...call, args: [this.distinctValue(call)], filter: undefined })
        : overRows.lower(call, (value) => this.rank(this.nullUnless(call.filter, value))),
    }));
    const input: Plan =
      this.distinctValues.size === 0
        ? { kind: 'accumulate', input: this.input, keys, accumulations: overRows.accumulations }
        : this.twoLevels(overRows.accumulations, overDistinct.accumulations);
    return { kind: 'project', input, columns: [...keys.map(reference), ...results] };
  }

  private nullUnless(condition: Expression | undefined, value: Expression): Expression {
    return condition
      ? resolveCall('case', [condition, value, literal(null, value.type)], this.semantics)
      : value;
  }

  private distinctValue({ args, filter }: FunctionColumn): Expression {
    const expression = this.nullUnless(filter, args[0]!);
    const key = fingerprint(expression);
    if (!this.distinctValues.has(key))
      this.distinctValues.set(key, { name: this.newName('distinct'), expression });
    return reference(this.distinctValues.get(key)!).expression;
  }

  private rank(value: Expression): ReturnType<Lowering['rank']> {
    const key = fingerprint(value);
    if (!this.ranks.has(key)) {
      const number = { name: this.newName('number'), type: INT32 };
      const total = { name: this.newName('total'), type: INT64 };
      this.input = {
        kind: 'window',
        input: this.input,
        partitionBy: this.node.keys.map((each) => each.expression),
        orderBy: [{ expression: value, descending: false, nullsFirst: false }],
        functions: [
          { ...number, function: 'rowNumber', args: [], options: {} },
          {
            ...total,
            function: 'count',
            args: [value],
            options: {},
            frame: { unit: 'rows', start: null, end: null },
          },
        ],
      };
      this.ranks.set(key, {
        place: resolveCall('subtract', [column(number), literal(1, FLOAT64)], this.semantics),
        total: castTo(column(total), FLOAT64, this.semantics),
      });
    }
    return this.ranks.get(key)!;
  }

  /**
   * Groups first by the keys and the distinct values, which removes repeats, and then by the keys.
   * The other accumulations pass between the levels as states. Both levels spread over every thread
   * and can spill, however many values one group has.
   */
  private twoLevels(
    overRows: readonly Accumulation[],
    overDistinct: readonly Accumulation[],
  ): Plan {
    const { keys } = this.node;
    const values = [...this.distinctValues.values()];
    const toStates = overRows.map((each) => ({ ...each, type: stateType(each), toStates: true }));
    const inner: Plan =
      values.length === 1
        ? {
            kind: 'accumulate',
            input: this.input,
            keys: [...keys, ...values],
            accumulations: toStates,
          }
        : this.expanded(values, toStates);
    const fromStates = overRows.map((each, index) => ({
      ...each,
      input: column(toStates[index]!),
      filter: undefined,
      fromStates: true,
    }));
    const accumulations = [...fromStates, ...overDistinct];
    return { kind: 'accumulate', input: inner, keys: keys.map(reference), accumulations };
  }

  /** With several distinct values, each row is repeated with all but one of them null. */
  private expanded(
    values: readonly NamedExpression[],
    accumulations: readonly Accumulation[],
  ): Plan {
    const { keys } = this.node;
    const inputs = accumulations.map(({ input, filter }) => ({
      name: this.newName('input'),
      expression: this.nullUnless(filter, input),
    }));
    const only = (
      columns: readonly NamedExpression[],
      isKept: (index: number) => boolean,
    ): NamedExpression[] =>
      columns.map(({ name, expression }, index) => ({
        name,
        expression: isKept(index) ? expression : literal(null, expression.type),
      }));
    const projections = values.map((_, copy) => [
      ...keys,
      ...only(values, (index) => index === copy),
      ...only(inputs, () => copy === 0),
    ]);
    return {
      kind: 'accumulate',
      input: { kind: 'expand', input: this.input, projections },
      keys: [...keys, ...values].map(reference),
      accumulations: fieldsOf(inputs).map((field, index) => ({
        ...accumulations[index]!,
        input: column(field),
        filter: undefined,
      })),
    };
  }
}
