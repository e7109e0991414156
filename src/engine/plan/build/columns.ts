// The verbs that choose, compute and name columns.
import type { Semantics } from '../../functions/function.js';
import { column } from '../expressions.js';
import { findField, matchColumn, namesOf } from '../names.js';
import { type Plan, schemaOf } from '../nodes.js';
import type { Term } from '../terms.js';
import { Resolver, keepColumns } from './resolver.js';
import { assertUnique } from './rows.js';

export interface NamedTerm {
  readonly name: string;
  readonly term: Term;
}

export function columnTerms(names: readonly string[]): NamedTerm[] {
  return names.map((name) => ({ name, term: { kind: 'column', name } }));
}

export function select(input: Plan, terms: readonly NamedTerm[], semantics: Semantics): Plan {
  assertUnique(namesOf(terms));
  const resolver = new Resolver(input, semantics);
  const columns = terms.map(({ name, term }) => ({ name, expression: resolver.resolve(term) }));
  return { kind: 'project', input: resolver.plan, columns };
}

/** Adds columns at the end. One that has an existing column's name takes that column's place. */
export function withColumns(input: Plan, terms: readonly NamedTerm[], semantics: Semantics): Plan {
  const existing = namesOf(schemaOf(input));
  const columns = columnTerms(existing);
  const given = namesOf(terms);
  for (const term of terms)
    columns[matchColumn(existing, term.name, given) ?? columns.length] = term;
  return select(input, columns, semantics);
}

export function drop(input: Plan, names: readonly string[]): Plan {
  const schema = schemaOf(input);
  const dropped = names.map((name) => findField(schema, name));
  return keepColumns(
    input,
    schema.filter((field) => !dropped.includes(field)),
  );
}

export function rename(input: Plan, changes: readonly (readonly [string, string])[]): Plan {
  const schema = schemaOf(input);
  const newNames = new Map(changes.map(([from, to]) => [findField(schema, from), to]));
  const columns = schema.map((field) => ({
    name: newNames.get(field) ?? field.name,
    expression: column(field),
  }));
  assertUnique(namesOf(columns));
  return { kind: 'project', input, columns };
}
