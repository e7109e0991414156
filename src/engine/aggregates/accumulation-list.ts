import { QueryError } from '../errors.js';
import { castTo } from '../functions/coercion.js';
import type { Semantics } from '../functions/function.js';
import { resolveCall } from '../functions/registry.js';
import type { Accumulation } from '../plan/accumulations.js';
import { type Expression, allOf, column, fingerprint } from '../plan/expressions.js';
import type { FunctionColumn } from '../plan/nodes.js';
import { type AccumulatorUse, type Lowering, aggregateFunction } from './definitions.js';

/** Breaks aggregates down into accumulations. Those that several aggregates need are made once. */
export class AccumulationList {
  private readonly byFingerprint = new Map<string, Accumulation>();

  constructor(
    private readonly newName: (stem: string) => string,
    private readonly semantics: Semantics,
  ) {}

  get accumulations(): Accumulation[] {
    return [...this.byFingerprint.values()];
  }

  /** The aggregate's value, in terms of the accumulations' columns. */
  lower(call: FunctionColumn, rank?: Lowering['rank']): Expression {
    return aggregateFunction(call.function).lower(call, {
      accumulate: (use) => this.add(use, call.filter),
      rank: rank ?? (() => refuse(call)),
      call: (name, args, options) => resolveCall(name, args, this.semantics, options),
      cast: (value, to) => castTo(value, to, this.semantics),
    });
  }

  private add(use: AccumulatorUse, outerFilter: Expression | undefined): Expression {
    const filters = [outerFilter, use.filter].filter((filter) => filter !== undefined);
    const unnamed = {
      ...use,
      valueType: use.input.type,
      filter: filters.length > 0 ? allOf(filters) : undefined,
    };
    const key = fingerprint(unnamed);
    const accumulation = this.byFingerprint.get(key) ?? {
      ...unnamed,
      name: this.newName(use.kind),
    };
    this.byFingerprint.set(key, accumulation);
    return column(accumulation);
  }
}

function refuse(call: FunctionColumn): never {
  const form = call.frame ? 'over a window' : 'with distinct values';
  throw new QueryError('UNSUPPORTED', `${call.function} cannot be used ${form}.`);
}
