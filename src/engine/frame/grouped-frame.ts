import { invalid } from '../options.js';
import { aggregate } from '../plan/build/aggregate.js';
import type { NamedTerm } from '../plan/build/columns.js';
import type { Term } from '../plan/terms.js';
import { type OfColumns, namedTerms } from './arguments.js';
import type { DataFrame } from './data-frame.js';
import { termOf } from './expressions/expr.js';
import type { Recipe } from './recipe.js';
import type {
  ColumnName,
  Extended,
  NamedInputs,
  PivotValue,
  Pivoted,
  SchemaOf,
} from './schema-types.js';

/** A frame of schema `S` whose rows are grouped by `Keys`, waiting for its aggregates. */
export class GroupedFrame<S, Keys> {
  /** @internal */
  constructor(
    private readonly recipe: Recipe,
    private readonly keys: readonly NamedTerm[],
    private readonly wrap: <Result>(recipe: Recipe) => DataFrame<Result>,
  ) {}

  /**
   * One row for each group: its keys, and then these columns. Each may combine several aggregates.
   *
   * @example
   * ```ts
   * events.groupBy('shop').agg((c) => ({ sales: count(), perUser: sum(c.price).divide(countDistinct(c.user)) }));
   * ```
   */
  agg<const Outputs extends NamedInputs>(
    outputs: OfColumns<S, Outputs>,
  ): DataFrame<Extended<Keys, SchemaOf<Outputs>>> {
    return this.aggregated(namedTerms(outputs, 'agg'));
  }

  /**
   * Aggregates the rows with each of some values of a column into a column named after that value.
   * With several aggregates the names are `value_aggregate`. Rows with other values add nothing.
   *
   * @example
   * ```ts
   * events.groupBy('product').pivot('type', ['view', 'purchase'], () => ({ n: count() }));
   * ```
   */
  pivot<const Value extends PivotValue, const Outputs extends NamedInputs>(
    column: ColumnName<S>,
    values: readonly Value[],
    outputs: OfColumns<S, Outputs>,
  ): DataFrame<Extended<Keys, Pivoted<Value, SchemaOf<Outputs>>>> {
    if (!Array.isArray(values))
      throw invalid('pivot needs the list of values that are to become columns.');
    const terms = namedTerms(outputs, 'pivot');
    return this.aggregated(
      values.flatMap((value) => {
        const condition: Term = {
          kind: 'call',
          name: 'eqNullSafe',
          args: [{ kind: 'column', name: column }, termOf(value)],
        };
        return terms.map(({ name, term }) => ({
          name: terms.length === 1 ? `${value}` : `${value}_${name}`,
          term: restricted(term, condition),
        }));
      }),
    );
  }

  private aggregated<Result>(outputs: readonly NamedTerm[]): DataFrame<Result> {
    return this.wrap(
      this.recipe.derive((input, semantics) => aggregate(input, this.keys, outputs, semantics)),
    );
  }
}

/** A term whose aggregates take only the rows where a condition holds. */
function restricted(term: Term, condition: Term): Term {
  if (term.kind === 'aggregate') {
    return {
      ...term,
      filter: term.filter
        ? { kind: 'call', name: 'and', args: [condition, term.filter] }
        : condition,
    };
  }
  if (term.kind === 'window') throw invalid('pivot cannot use a window. Add it to the result.');
  return 'args' in term
    ? { ...term, args: term.args.map((arg) => restricted(arg, condition)) }
    : term;
}
