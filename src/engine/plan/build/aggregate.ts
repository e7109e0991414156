import { QueryError } from '../../errors.js';
import type { Semantics } from '../../functions/function.js';
import { fingerprint } from '../expressions.js';
import { findField, matchName, namesOf } from '../names.js';
import type { FunctionColumn, Plan } from '../nodes.js';
import type { Term } from '../terms.js';
import { type NamedTerm, columnTerms, select } from './columns.js';
import { Resolver } from './resolver.js';
import { assertUnique } from './rows.js';

/** Gives the keys, then the outputs, each of which may combine aggregates, keys and windows over them. */
export function aggregate(
  input: Plan,
  keyTerms: readonly NamedTerm[],
  outputs: readonly NamedTerm[],
  semantics: Semantics,
): Plan {
  const keyNames = namesOf(keyTerms);
  assertUnique(keyNames);
  const resolver = new Resolver(input, semantics, keyNames);
  const keys = keyTerms.map(({ name, term }) => ({ name, expression: resolver.resolve(term) }));
  const aggregates = new Map<string, FunctionColumn>();

  const identity = (term: Term): string =>
    fingerprint(term.kind === 'column' ? findField(resolver.schema, term.name).name : term);

  /** The same term, in the columns that the aggregate node gives. */
  const afterGrouping = (term: Term): Term => {
    if (term.kind === 'literal') return term;
    if (term.kind === 'column' && matchName(namesOf(resolver.schema), term.name) === undefined) {
      if (matchName(keyNames, term.name) !== undefined) return term;
    }
    const id = identity(term);
    const key = keyTerms.find((each) => identity(each.term) === id);
    if (key) return { kind: 'column', name: key.name };
    switch (term.kind) {
      case 'column':
        throw ungrouped(term.name);
      case 'aggregate':
        if (!aggregates.has(id)) aggregates.set(id, resolver.resolveAggregate(term));
        return { kind: 'column', name: aggregates.get(id)!.name };
      case 'window': {
        const filter = term.function.kind === 'aggregate' && term.function.filter;
        const args = term.function.args.map(afterGrouping);
        return {
          ...term,
          function: {
            ...term.function,
            args,
            ...(filter ? { filter: afterGrouping(filter) } : {}),
          },
          partitionBy: term.partitionBy.map(afterGrouping),
          orderBy: term.orderBy.map((order) => ({ ...order, value: afterGrouping(order.value) })),
        };
      }
      default:
        return { ...term, args: term.args.map(afterGrouping) };
    }
  };

  const results = outputs.map(({ name, term }) => ({ name, term: afterGrouping(term) }));
  const grouped: Plan = {
    kind: 'aggregate',
    input: resolver.plan,
    keys,
    aggregates: [...aggregates.values()],
  };
  return select(grouped, [...columnTerms(keyNames), ...results], semantics);
}

function ungrouped(name: string): QueryError {
  return new QueryError(
    'INVALID_ARGUMENT',
    `The column "${name}" has many values in a group. Group by it, or put it in an aggregate such as min or max.`,
    { column: name },
  );
}
