// The verbs that choose, order and combine rows.
import { QueryError } from '../../errors.js';
import { castTo, commonType } from '../../functions/coercion.js';
import type { Semantics } from '../../functions/function.js';
import { column, literal } from '../expressions.js';
import { findField, matchColumn, namesOf } from '../names.js';
import { type Plan, schemaOf } from '../nodes.js';
import type { SortTerm, Term } from '../terms.js';
import { type Field, INT32, type Schema, formatType, isNested } from '../types.js';
import { Resolver } from './resolver.js';

export function filter(input: Plan, term: Term, semantics: Semantics): Plan {
  const resolver = new Resolver(input, semantics);
  const condition = resolver.resolveCondition(term, "A filter's condition");
  return resolver.withoutAdditions({ kind: 'filter', input: resolver.plan, condition });
}

export function sort(input: Plan, terms: readonly SortTerm[], semantics: Semantics): Plan {
  const resolver = new Resolver(input, semantics);
  const keys = resolver.resolveOrder(terms);
  return resolver.withoutAdditions({ kind: 'sort', input: resolver.plan, keys });
}

export function distinct(input: Plan): Plan {
  const keys = schemaOf(input).map((field) => ({ name: field.name, expression: column(field) }));
  if (keys.length === 0) return { kind: 'limit', input, count: 1, offset: 0 };
  return { kind: 'aggregate', input, keys, aggregates: [] };
}

export interface ExplodeSettings {
  readonly keepEmpty: boolean;
  readonly position: string | undefined;
}

/** Replaces a list column by its items, or a map column by its entries. */
export function explode(
  input: Plan,
  name: string,
  settings: ExplodeSettings,
  semantics: Semantics,
): Plan {
  const { keepEmpty, position } = settings;
  const { schema, newName } = new Resolver(
    input,
    semantics,
    position === undefined ? [] : [position],
  );
  const list = findField(schema, name);
  if (list.type.kind !== 'list' && list.type.kind !== 'map') {
    const message = `Only a list or a map can be exploded, and "${list.name}" is ${formatType(list.type)}.`;
    throw new QueryError('TYPE_MISMATCH', message, { column: list.name });
  }
  if (position !== undefined) assertUnique([...namesOf(schema), position]);
  const itemName = newName('item');
  const exploded: Plan = {
    kind: 'explode',
    input,
    list: column(list),
    itemName,
    positionName: position,
    keepEmpty,
  };
  const fields = schemaOf(exploded);
  const item = findField(fields, itemName);
  const columns = fields
    .filter((field) => field !== item)
    .map((field) => ({
      name: field.name,
      expression: column(field.name === list.name ? item : field),
    }));
  return { kind: 'project', input: exploded, columns };
}

/** Stacks plans, matching their columns by name and widening their types. */
export function unionByName(
  plans: readonly Plan[],
  allowMissing: boolean,
  semantics: Semantics,
): Plan {
  const schemas = plans.map(schemaOf);
  const merged: Field[] = [];
  const places = schemas.map((schema) => {
    const earlier = namesOf(merged);
    const own = namesOf(schema);
    const placed = new Map<number, Field>();
    for (const field of schema) {
      const index = matchColumn(earlier, field.name, own) ?? merged.length;
      merged[index] = merged[index] ? widen(merged[index], field) : field;
      placed.set(index, field);
    }
    return placed;
  });
  const inputs = plans.map((input, planIndex): Plan => {
    const columns = merged.map(({ name, type }, index) => {
      const field = places[planIndex]!.get(index);
      if (!field && !allowMissing) throw missingFromUnion(name, schemas[planIndex]!);
      return {
        name,
        expression: field ? castTo(column(field), type, semantics) : literal(null, type),
      };
    });
    return { kind: 'project', input, columns };
  });
  return { kind: 'union', inputs };
}

function widen(known: Field, other: Field): Field {
  const type = commonType(known.type, other.type);
  const isText = (field: Field): boolean => field.type.kind === 'string';
  const mixesText =
    isText(known) !== isText(other) && known.type.kind !== 'null' && other.type.kind !== 'null';
  if (type && (isNested(type) || !mixesText)) return { name: known.name, type };
  throw new QueryError(
    'TYPE_MISMATCH',
    `The column "${known.name}" is ${formatType(known.type)} in one frame of a union and ` +
      `${formatType(other.type)} in another. Cast one of them first.`,
    { column: known.name },
  );
}

function missingFromUnion(name: string, schema: Schema): QueryError {
  return new QueryError(
    'UNKNOWN_COLUMN',
    `One frame of a union has no column "${name}"; it has ${namesOf(schema).join(', ')}. ` +
      'Set allowMissingColumns to fill it with nulls.',
    { column: name },
  );
}

export function assertUnique(names: readonly string[]): void {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name)) {
      const message = `Two columns would be named "${name}". Rename one of them.`;
      throw new QueryError('DUPLICATE_COLUMN', message, { column: name });
    }
    seen.add(name);
  }
}

/** Keeps one row for each key: the first in some order. */
export function firstPerKey(
  input: Plan,
  keys: readonly string[],
  orderBy: readonly SortTerm[],
  semantics: Semantics,
): Plan {
  const number: Term = {
    kind: 'window',
    function: { kind: 'call', name: 'rowNumber', args: [] },
    partitionBy: keys.map((name) => ({ kind: 'column', name })),
    orderBy,
  };
  return filter(input, { kind: 'call', name: 'eq', args: [number, literal(1, INT32)] }, semantics);
}
